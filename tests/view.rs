//! The server of `fam view`. The page is tested in a browser, by `.ci/viewer`.

use std::f64::consts::PI;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Output, Stdio};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

const PLATE: &str = "use std
/// How far it goes in.
param depth = 6mm within [0mm, 30mm]
param across = 20mm
let base = Block(length: 80mm, width: 40mm, height: 10mm)
let hole = BlindHole(site: base, x: across, y: 20mm, diameter: 8mm, depth: depth)
";

const TRIANGLE: &str = "space 2d
param side = 5mm
point a at (0, 0)
point b at (4, 0)
point c near (4, 3)
distance(b, c) = 3mm
long: distance(a, c) = side
";

struct Viewer {
    child: Child,
    /// `127.0.0.1:PORT`.
    host: String,
    folder: TempDir,
}

struct Reply {
    status: u16,
    head: String,
    body: Vec<u8>,
}

fn fam(folder: &TempDir) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fam"));
    command.current_dir(folder.path());
    command
}

fn folder(model: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("part.fam"), model).unwrap();
    folder
}

impl Viewer {
    fn of(model: &str, arguments: &[&str]) -> Self {
        let folder = folder(model);
        let mut command = fam(&folder);
        command.args(["view", "part.fam"]).args(arguments);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let host = line.trim_start_matches("http://").trim_end_matches("/\n").to_owned();
        let viewer = Self { child, host, folder };
        assert!(line.starts_with("http://127.0.0.1:") && line.ends_with("/\n"), "{line}");
        viewer
    }

    fn save(&self, name: &str, text: &str) {
        fs::write(self.folder.path().join(name), text).unwrap();
    }

    fn send(&self, request: &str, headers: &str) -> Reply {
        let (mut stream, mut bytes) = (TcpStream::connect(&self.host).unwrap(), Vec::new());
        let text = format!("{request} HTTP/1.1\r\n{headers}Connection: close\r\n\r\n");
        stream.write_all(text.as_bytes()).unwrap();
        stream.read_to_end(&mut bytes).unwrap();
        let end = bytes.windows(4).position(|it| it == b"\r\n\r\n").unwrap();
        let head = String::from_utf8(bytes[..end].to_vec()).unwrap();
        Reply { status: head[9..12].parse().unwrap(), head, body: bytes[end + 4..].to_vec() }
    }

    fn get(&self, path: &str) -> Reply {
        self.send(&format!("GET {path}"), &format!("Host: {}\r\n", self.host))
    }

    #[track_caller]
    fn json(&self, path: &str, status: u16) -> Value {
        let reply = self.get(path);
        assert_eq!(reply.status, status, "{}", String::from_utf8_lossy(&reply.body));
        assert!(reply.head.contains("Content-Type: application/json"));
        serde_json::from_slice(&reply.body).unwrap()
    }

    #[track_caller]
    fn outcome(&self, query: &str) -> Value {
        let mut member = self.json(&format!("/member?{query}"), 200);
        assert_eq!(member["errors"], json!([]));
        member["outcome"].take()
    }
}

impl Drop for Viewer {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn numbers(value: &Value) -> Vec<f64> {
    list(value).iter().map(|it| it.as_f64().unwrap()).collect()
}

fn column(rows: &Value, key: &str) -> Value {
    list(rows).iter().map(|row| row[key].clone()).collect()
}

fn triangles(faces: &Value) -> Vec<[[f64; 3]; 3]> {
    let of_face = |face: &Value| {
        let points = numbers(&face["points"]);
        let point = |index: f64| points.as_chunks::<3>().0[index as usize];
        let corners = numbers(&face["triangles"]);
        corners.as_chunks::<3>().0.iter().map(|it| it.map(point)).collect::<Vec<_>>()
    };
    list(faces).iter().flat_map(of_face).collect()
}

fn volume(scene: &Value) -> f64 {
    let determinant = |[a, b, c]: [[f64; 3]; 3]| -> f64 {
        (0..3)
            .map(|i| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]))
            .sum()
    };
    triangles(&scene["faces"]).into_iter().map(determinant).sum::<f64>() / 6.0
}

/// Where a point of a sketch is, in the world.
fn position(scene: &Value, name: &str) -> Vec<f64> {
    let stroke = list(&scene["sketch"]).iter().find(|it| it["text"] == name).unwrap();
    numbers(&stroke["at"]).iter().zip(numbers(&scene["origin"])).map(|(a, b)| a + b).collect()
}

#[track_caller]
fn assert_within(got: f64, wanted: f64, slack: f64) {
    assert!((got - wanted).abs() <= slack, "wanted {wanted}, got {got}");
}

#[test]
fn every_file_of_the_page_is_served_and_none_reaches_out() {
    let viewer = Viewer::of(PLATE, &["--port", "0"]);
    let page = viewer.get("/");
    assert!(page.head.contains("text/html") && page.head.contains("default-src 'self'"));
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/viewer/page")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        if !name.ends_with(".d.ts") && !name.starts_with('.') {
            let text = fs::read_to_string(&path).unwrap();
            assert_eq!(viewer.get(&format!("/page/{name}")).body, text.as_bytes(), "{name}");
            assert!(!text.replace("http://www.w3.org/2000/svg", "").contains("://"), "{name}");
        }
    }
    let head = viewer.send("HEAD /", "Host: localhost\r\n");
    assert!(head.body.is_empty() && head.head == page.head);
}

#[test]
fn nothing_is_served_but_this_model() {
    let viewer = Viewer::of(PLATE, &[]);
    viewer.save("other.fam", "param secret = 1mm");
    let paths = "/part.fam /other.fam /../other.fam /page/../other.fam /page/%2e%2e/other.fam \
                 /page/ /page/../package.json /member.fam /member./../other.fam //other.fam";
    for path in paths.split(' ') {
        assert_eq!(viewer.get(path).status, 404, "{path}");
    }
    assert_eq!(viewer.get("/member?file=other.fam").body, viewer.get("/member").body);
    let smuggled = viewer.json("/member?set=depth=1%0Ause+%22other.fam%22", 400);
    assert!(!smuggled.to_string().contains("secret"));
    assert_eq!(viewer.send("POST /member", "Host: localhost\r\n").status, 405);
}

#[test]
fn only_local_names_and_the_page_itself_are_answered() {
    let viewer = Viewer::of(PLATE, &[]);
    let status = |path: &str, headers: &str| viewer.send(&format!("GET {path}"), headers).status;
    for host in [&viewer.host, "localhost", "LocalHost:8000", "[::1]", "[::1]:8000"] {
        assert_eq!(status("/model", &format!("Host: {host}\r\n")), 200, "{host}");
    }
    let strangers = ["a.test", "localhost.a.test", "127.0.0.1.a.test:80", "localhost:a.test", ""];
    for host in strangers {
        assert_eq!(status("/", &format!("Host: {host}\r\n")), 403, "{host}");
    }
    assert_eq!(status("/", ""), 403);
    assert_eq!(status("/", "Host: localhost\r\nHost: a.test\r\n"), 403);
    for header in ["Origin: http://a.test", "Origin: null", "Sec-Fetch-Site: same-site"] {
        assert_eq!(status("/member", &format!("Host: localhost\r\n{header}\r\n")), 403, "{header}");
    }
    assert_eq!(status("/", "Host: localhost\r\nSec-Fetch-Site: cross-site\r\n"), 200);
}

#[test]
fn an_over_long_request_is_answered_and_its_connection_closed() {
    let viewer = Viewer::of(PLATE, &[]);
    // Each reply is read to its end, which comes only when the server lets go.
    for length in [2_u64 << 20, 1 << 60] {
        let headers = format!("Host: localhost\r\nContent-Length: {length}\r\n");
        assert_eq!(viewer.send("POST /member", &headers).status, 405);
    }
    assert_eq!(viewer.get(&format!("/{}", "a".repeat(1100 << 10))).status, 431);
    assert_eq!(viewer.send("no such request", "").status, 400);
    viewer.json("/model", 200);
    #[cfg(target_os = "linux")]
    {
        let open = || fs::read_dir(format!("/proc/{}/fd", viewer.child.id())).unwrap();
        let is_socket = |it: &fs::DirEntry| {
            fs::read_link(it.path()).is_ok_and(|it| it.to_string_lossy().starts_with("socket"))
        };
        let only_listens = || {
            thread::sleep(Duration::from_millis(20));
            let own = open()
                .flatten()
                .filter(|it| !["0", "1", "2"].map(Into::into).contains(&it.file_name()));
            own.filter(is_socket).count() == 1
        };
        assert!((0..3000).any(|_| only_listens()));
    }
}

#[test]
fn text_from_the_model_is_only_ever_data() {
    let markup = "</script><img src=x onerror=alert(1)>";
    let viewer = Viewer::of(&format!("/// {markup}\nparam size = 1mm\n"), &[]);
    assert_eq!(viewer.json("/member", 200)["parameters"][0]["doc"], markup);
    assert!(viewer.get("/member").head.contains("X-Content-Type-Options: nosniff"));
    assert!(!String::from_utf8(viewer.get("/").body).unwrap().contains("onerror"));
    let refusal = viewer.json("/range?param=%3Cb%3E%0D%0AX:+1", 400);
    assert!(refusal["errors"][0]["text"].as_str().unwrap().contains("<b>\r\nX: 1"));
}

#[test]
fn a_member_has_the_shape_of_its_values_and_faces_by_feature() {
    let viewer = Viewer::of(PLATE, &["--set", "depth=2"]);
    for (query, depth) in [("", 2.0), ("set=depth%3D0.25in", 6.35)] {
        let scene = &viewer.outcome(query)["scene"];
        let hole = PI * 16.0 * depth;
        assert_within(volume(scene), 32_000.0 - hole, 0.01 * hole);
        assert_eq!(scene["features"], json!(["base", "hole"]));
        assert_eq!(list(&scene["faces"]).len(), 8);
        for face in list(&scene["faces"]) {
            assert_eq!(face["name"].as_str().unwrap().starts_with("hole."), face["feature"] == 1);
        }
    }
    assert_eq!(viewer.json("/member?set=depth=3deg", 400)["param"], "depth");
    assert_eq!(viewer.json("/member?unset=width", 400)["param"], "width");
    viewer.json("/member?realisation=-1", 400);
}

#[test]
fn an_invalid_member_has_the_nearest_shape_and_its_faults() {
    let viewer = Viewer::of(PLATE, &[]);
    let outcome = viewer.outcome("set=depth=12");
    assert_eq!(outcome["status"], "invalid");
    assert!(outcome["conflict"]["text"].as_str().unwrap().contains("hole"));
    let scene = &outcome["scene"];
    assert_within(volume(scene), 32_000.0 - PI * 160.0, 5.0);
    assert_eq!(column(&scene["fault_faces"], "name"), json!(["hole.bottom"]));
    let level = numbers(&scene["origin"])[2];
    let corners = triangles(&scene["fault_faces"]).concat();
    corners.iter().for_each(|corner| assert_within(corner[2] + level, -2.0, 1e-5));
    assert_eq!(outcome["formats"], json!(["png"]));
    viewer.json("/member.stl?set=depth=12", 400);

    let scene = &viewer.outcome("set=depth=0&near=depth=1")["scene"];
    assert_eq!(scene["stand_in"], "neighbour");
    assert_eq!(list(&scene["fault_faces"]).len(), 3);
}

#[test]
fn a_sketch_without_a_solution_is_drawn_at_its_neighbour() {
    let viewer = Viewer::of(TRIANGLE, &[]);
    assert_within(position(&viewer.outcome("")["scene"], "c")[1], 3.0, 1e-9);
    let scene = &viewer.outcome("set=side=9&near=side=7")["scene"];
    assert_within(position(scene, "c")[0], 7.0, 1e-6);
    let bar = list(&scene["sketch"]).iter().find(|it| it["text"] == "long = 9").unwrap();
    assert_eq!(bar["ink"], "conflict");
    assert_eq!(viewer.outcome("set=side=9")["scene"]["stand_in"], "prototype");
}

#[test]
fn regions_are_coloured_by_feature() {
    let model = "space 2d
circle big at (1e4, 0) radius 3\ncircle small at (1e4 + 10, 0) radius 1
region one = inside(big)\nregion two = inside(small)\nadditive(one); additive(two)";
    let scene = &Viewer::of(model, &[]).outcome("")["scene"];
    assert_eq!(column(&scene["faces"], "name"), json!(["one", "two"]));
    for (face, radius) in list(&scene["faces"]).iter().zip([3.0, 1.0]) {
        let twice = |[a, b, c]: [[f64; 3]; 3]| {
            (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
        };
        let area = triangles(&json!([face])).into_iter().map(twice).sum::<f64>() / 2.0;
        assert_within(area / (radius * radius), PI, 0.03);
    }
}

#[test]
fn each_stable_interval_has_a_member() {
    let viewer = Viewer::of(PLATE, &[]);
    let depth = viewer.json("/range?param=depth", 200);
    assert_eq!(depth["words"], "valid in (0, 10) mm");
    assert_eq!(column(&depth["stretches"], "words"), json!(["(0, 10) mm", "(10, 30] mm"]));
    assert_eq!(column(&depth["stretches"], "value"), json!([5.0, 20.0]));
    assert_eq!(column(&depth["stretches"], "valid"), json!([true, false]));

    let across = viewer.json("/range?param=across", 200);
    let stretches = list(&across["stretches"]);
    assert_eq!(stretches.len(), list(&across["range"]["critical"]).len() + 1);
    for stretch in stretches {
        let value = stretch["value"].as_f64().unwrap();
        assert!(stretch["lo"].as_f64().is_none_or(|lo| lo < value));
        assert!(stretch["hi"].as_f64().is_none_or(|hi| value < hi));
        let status = &viewer.outcome(&format!("set=across={value}&coarse=1"))["status"];
        assert_eq!(status == "solved", stretch["valid"] == true, "{stretch}");
    }
}

#[test]
fn parameters_of_every_kind_are_described_even_where_the_model_cannot_be_built() {
    let model = "param count = 4 within [0, 6]\nparam on = true\nparam lean = 30deg
param twice = 2 * lean\nparam gap: Length near 1mm\ngap = 12mm / count\non or count < 3\nparam loose = 2";
    let viewer = Viewer::of(model, &[]);
    let parameters = &viewer.json("/member", 200)["parameters"];
    assert_eq!(column(parameters, "name"), json!(["count", "on", "lean", "twice", "gap", "loose"]));
    assert_eq!(column(parameters, "value"), json!([4.0, 1.0, 30.0, 60.0, 3.0, 2.0]));
    let sources = json!(["given", "given", "given", "follows", "solver", "given"]);
    assert_eq!(column(parameters, "source"), sources);

    let failed = viewer.json("/member?set=count=0", 200);
    assert!(failed["errors"][0]["text"].as_str().unwrap().contains("zero"), "{failed}");
    assert_eq!(failed["parameters"][0]["value"], 0.0);
    assert_eq!(failed["parameters"][0]["domain"], json!([0.0, 6.0]));
    let stretches = |name| viewer.json(&format!("/range?param={name}"), 200)["stretches"].take();
    assert_eq!(column(&stretches("on"), "valid"), json!([false, true]));
    assert_eq!(column(&stretches("count"), "words"), json!(["0", "[1, 6]"]));
    assert_eq!(stretches("loose"), Value::Null);
}

#[test]
fn each_realisation_is_shown_and_downloaded_as_solve_exports_it() {
    let model = "use std\nlet base = Block(10mm, 10mm, 10mm)
sphere ball at (5, 5, 5) radius 2\nvolume void = inside(ball)\nsubtractive(void)";
    let viewer = Viewer::of(model, &["--tolerance", "0.1"]);
    for (number, wanted) in [(1, 1000.0 - PI * 32.0 / 3.0), (2, 1000.0)] {
        let outcome = viewer.outcome(&format!("realisation={number}"));
        assert_eq!(outcome["realisations"], 2);
        assert_within(volume(&outcome["scene"]), wanted, 0.5);
        let arguments =
            format!("solve part.fam --tolerance 0.1 -o part.stl --realisation {number}");
        assert!(fam(&viewer.folder).args(arguments.split(' ')).output().unwrap().status.success());
        let exported = fs::read(viewer.folder.path().join("part.stl")).unwrap();
        assert_eq!(viewer.get(&format!("/member.stl?realisation={number}")).body, exported);
    }
    assert_eq!(viewer.outcome("realisation=9")["realisation"], 2);
    viewer.json("/member.stl?realisation=9", 400);
    viewer.json("/member.dxf", 400);
}

#[test]
fn saving_any_file_of_the_model_reloads_it() {
    let viewer = Viewer::of("use \"sizes.fam\"\nparam side = size\n", &[]);
    let error = viewer.json("/member", 200)["errors"][0].take();
    assert!(error["excerpt"].as_str().unwrap().contains("part.fam:1:5"), "{error}");

    viewer.save("sizes.fam", "let size = 1mm");
    while viewer.json("/model", 200)["defaults"].is_null() {
        thread::sleep(Duration::from_millis(20));
    }
    let before = viewer.json("/model", 200);
    assert_eq!(viewer.json("/model", 200), before);
    viewer.save("sizes.fam", "let size = 2mm");
    let after = viewer.json("/model", 200);
    viewer.json(&format!("/member?revision={}", before["revision"]), 409);
    assert_ne!(after["revision"], before["revision"]);
    assert_eq!([&before, &after].map(|it| &it["defaults"]["side"]), [1.0, 2.0]);

    viewer.save("sizes.fam", "let size = 2mm + 1deg");
    let error = viewer.json("/member", 200)["errors"][0].take();
    assert!(error["excerpt"].as_str().unwrap().contains("sizes.fam:1:"), "{error}");
}

#[test]
fn what_saving_cannot_mend_ends_the_command() {
    let running = Viewer::of(PLATE, &[]);
    let port = running.host.rsplit(':').next().unwrap();
    for (arguments, words) in [
        (&["missing.fam"][..], "no such file"),
        (&["."], "folder"),
        (&["part.fam", "--set", "dept=3"], "depth"),
        (&["part.fam", "--port", port], "in use"),
    ] {
        let Output { status, stdout, stderr } =
            fam(&running.folder).arg("view").args(arguments).output().unwrap();
        assert_eq!((status.code(), stdout.len()), (Some(2), 0));
        assert!(String::from_utf8(stderr).unwrap().contains(words), "{arguments:?}");
    }
}
