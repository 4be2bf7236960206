//! What all commands promise: nothing is lost or chosen in silence.

#[path = "support/folder.rs"]
mod folder;

use std::fs;

use folder::Folder;
use serde_json::{Value, json};

/// Nothing decides whether the ball is cut out.
const CONTESTED: &str = "use std\nparam size = 10mm\nlet base = Block(size, size, size)
sphere ball at (5, 5, 5) radius 2mm\nvolume void = inside(ball)\nsubtractive(void)\n";

const CUBE_STL_BYTES: usize = 84 + 12 * 50;

fn errors(folder: &Folder, arguments: &[&str], input: &str) -> String {
    String::from_utf8(folder.run(arguments, input).stderr).unwrap()
}

#[test]
fn an_export_that_is_not_told_which_realisation_warns() {
    let folder = Folder::with(&[("part.fam", CONTESTED), ("sizes.csv", "size\n10\n")]);
    for command in [&["solve", "part.fam"][..], &["table", "part.fam", "sizes.csv"]] {
        let warnings = |more: &[&str]| folder.json(&[command, more].concat(), 0)["warnings"].take();
        assert_eq!(warnings(&[]), json!([]));
        assert!(warnings(&["-o", "a.stl"]).to_string().contains("2 realisations"));
        assert!(warnings(&["-o", "a.stl", "--limit", "1"]).to_string().contains("may have other"));
        assert!(errors(&folder, &[command, &["-o", "a.stl"]].concat(), "").contains("Warning"));
        assert_eq!(warnings(&["-o", "a.stl", "--realisation", "2"]), json!([]));
        assert_eq!(folder.read("a.stl").len(), CUBE_STL_BYTES);
    }
    let input = "export b.stl\nexport b.stl --realisation 2\n";
    assert_eq!(errors(&folder, &["repl", "part.fam"], input).matches("Warning").count(), 1);
    assert_eq!(folder.read("b.stl").len(), CUBE_STL_BYTES);
    let out = folder.run(&["repl", "part.fam", "--json"], input).stdout;
    let replies = serde_json::Deserializer::from_slice(&out).into_iter::<Value>();
    let counts = replies.map(|it| it.unwrap()["warnings"].as_array().unwrap().len());
    assert_eq!(counts.collect::<Vec<_>>(), [1, 0]);
}

#[test]
fn a_warning_of_the_model_reaches_the_repl_ranges_and_tables() {
    let model = "param a = 1mm\nlet b = a +- 1mm\n";
    let folder = Folder::with(&[("part.fam", model), ("sizes.csv", "a\n1\n2\n")]);
    let count = |input| errors(&folder, &["repl", "part.fam"], input).matches("Warning").count();
    assert_eq!([count("set a = 2mm\nlet c = a\n"), count("solve\n")], [1, 2]);
    let out = folder.run(&["repl", "part.fam", "--json"], "set a = 2mm\n").stdout;
    assert!(String::from_utf8(out).unwrap().contains("subtracts"));
    assert!(errors(&folder, &["range", "part.fam"], "").contains("subtracts"));
    assert!(folder.json(&["range", "part.fam"], 0)["warnings"].to_string().contains("subtracts"));
    let arguments = ["table", "part.fam", "sizes.csv"];
    assert_eq!(errors(&folder, &arguments, "").matches("Warning").count(), 1);
    assert!(folder.json(&arguments, 0)["rows"][1]["warnings"].to_string().contains("subtracts"));
}

#[test]
fn json_has_every_hint_of_the_report() {
    let model = "space 2d\nparam h = 9mm\npoint a at (0, 0)\npoint b at (4, 0)\npoint c near (4, 3)
distance(b, c) = 3mm\ndistance(a, c) = 5mm\nlow: c.y < h";
    let folder = Folder::with(&[("part.fam", model), ("contested.fam", CONTESTED)]);
    let arguments = ["solve", "part.fam", "--set", "h=0"];
    let (report, reply) = (folder.exits(&arguments, 1).1, folder.json(&arguments, 1));
    let hints: Vec<&str> =
        reply["hints"].as_array().unwrap().iter().filter_map(Value::as_str).collect();
    assert!(hints[0].contains("--all") && hints[1].contains("(3, ∞)"), "{hints:?}");
    assert_eq!(report.matches("Help").count(), hints.len(), "{report}");
    assert!(hints.iter().all(|hint| report.contains(hint)), "{report}");
    // The range is sought once the verdict is out.
    assert!(report.ends_with(&format!("╯\nHelp: {}\n", hints[1])), "{report}");
    let contests = &folder.json(&["solve", "contested.fam"], 0)["solutions"][0]["contests"];
    assert!(folder.output(&["solve", "contested.fam"]).contains(contests[0].as_str().unwrap()));
}

#[test]
fn a_read_only_file_is_never_replaced() {
    let folder = Folder::with(&[("part.fam", CONTESTED), ("old.stl", "old"), ("old.fam", "old")]);
    for path in ["old.stl", "old.fam"].map(|name| folder.path(name)) {
        let mut permissions = path.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(path, permissions).unwrap();
    }
    folder.refuses(&["solve", "part.fam", "-o", "old.stl"], &["read-only"]);
    let refusals = errors(&folder, &["repl", "part.fam"], "save old.fam\nexport old.stl\n");
    assert_eq!(refusals.matches("read-only").count(), 2, "{refusals}");
    assert_eq!([folder.read("old.stl"), folder.read("old.fam")], [b"old"; 2]);
}

#[cfg(unix)]
#[test]
fn a_signal_during_an_export_leaves_no_draft() {
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    use nix::sys::signal::{Signal, kill};

    let sheet = format!("size\n{}", "10\n".repeat(50_000));
    for signal in [Signal::SIGTERM, Signal::SIGHUP, Signal::SIGINT] {
        let folder = Folder::with(&[("part.fam", CONTESTED), ("sizes.csv", &sheet), ("out/a", "")]);
        let mut child = Command::new(env!("CARGO_BIN_EXE_fam"))
            .args(["table", "part.fam", "sizes.csv", "-o", "out/{row}.obj"])
            .current_dir(folder.path(""))
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        let has_draft = || {
            let mut entries = fs::read_dir(folder.path("out")).unwrap();
            entries.any(|it| it.unwrap().file_name().as_encoded_bytes().starts_with(b"."))
        };
        while !has_draft() {
            assert!(child.try_wait().unwrap().is_none());
        }
        let id = nix::unistd::Pid::from_raw(child.id() as i32);
        // A test that runs in the background may have been told to ignore the first.
        kill(id, signal).and_then(|()| kill(id, Signal::SIGTERM)).unwrap();
        assert!(child.wait().unwrap().signal().is_some());
        assert!(!has_draft(), "{signal}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_repl_that_cannot_print_says_so_and_still_saves() {
    let folder = Folder::with(&[("edits", "param a = 1mm\nsave a.fam\n")]);
    let done = std::process::Command::new(env!("CARGO_BIN_EXE_fam"))
        .current_dir(folder.path(""))
        .stdin(fs::File::open(folder.path("edits")).unwrap())
        .stdout(fs::File::create("/dev/full").unwrap())
        .output()
        .unwrap();
    assert_eq!(done.status.code(), Some(2));
    assert_eq!(String::from_utf8(done.stderr).unwrap().matches("cannot write").count(), 1);
    assert_eq!(folder.read("a.fam"), b"param a = 1mm\n");
}

#[test]
fn a_reference_has_no_html_and_whole_signatures() {
    let library =
        "/// <script>one()</script>\n/// <img src=x>\n///\n/// Keeps `a<b>`, and a < b <i>.
feature Tab(/// <b>Wide</b>\n x: Length, /* see http://a/b */ y: Length, // z\n w: Length) {
/// `<u>` <u>\nok: x > 0mm and // why\n y > 0mm }\n/// <br>\nlet k = 1mm";
    let out = Folder::with(&[("lib.fam", library)]).output(&["doc", "lib.fam"]);
    for kept in [
        "&lt;script>one()&lt;/script>",
        "`a<b>`, and a < b &lt;i>",
        "feature Tab(x: Length, y: Length, w: Length)",
        "`ok: x > 0mm and y > 0mm` | `<u>` &lt;u>",
    ] {
        assert!(out.contains(kept), "{kept} is not in\n{out}");
    }
    assert_eq!(out.matches('<').count(), 3, "{out}");
}
