//! Tuples, functions, `if` and `for` as values, choices and sketches, through the binary.

#[path = "support/folder.rs"]
mod folder;

use std::f64::consts::PI;

use folder::{Folder, assert_near};
use serde_json::{Value, json};

fn solved(text: &str, flags: &[&str]) -> Value {
    Folder::with(&[("m.fam", text)]).json(&[&["solve", "m.fam"], flags].concat(), 0)
}

#[track_caller]
fn assert_values(reply: &Value, wanted: &[(&str, f64)]) {
    for (name, value) in wanted {
        assert_near(&reply["solutions"][0]["values"][name], *value);
    }
}

fn volume(reply: &Value) -> &Value {
    &reply["solutions"][0]["realisations"][0]["volume"]
}

fn replies(input: &str) -> Vec<Value> {
    let done = Folder::with(&[]).run(&["repl", "--json"], input);
    String::from_utf8(done.stdout).unwrap().lines().map(|it| it.parse().unwrap()).collect()
}

#[test]
fn tuples_are_points_and_vectors() {
    let text = "param w = 4mm
        let centre = (3, w, 12)
        let up = (0, sin(30deg), 0)
        point p at centre
        plane wall at centre toward up
        let far = distance(origin, p)
        let same = distance((0, 0, 0), centre)
        let sum = (2 * (1, 1, 1) + p - centre / 2).y
        let scaled = (-up * 10mm).y
        let behind = offset(wall, origin)
        let turned = rotate((w, 1), (1, 1), 90deg).y
        let mirrored = mirror((w, 1), y_axis).x
        let inch = (3/4in, 0).x";
    let wanted = [("far", 13.0), ("same", 13.0), ("sum", 4.0), ("scaled", -5.0), ("behind", -4.0)];
    let reply = solved(text, &[]);
    assert_values(&reply, &wanted);
    assert_values(&reply, &[("turned", 4.0), ("mirrored", -4.0), ("inch", 19.05)]);
}

#[test]
fn only_the_chosen_branch_is_evaluated() {
    let text = "param n = 0
        let share =
            if n > 0 {
                12mm / n
            }
            else if n < 0 { 1 } else {
                2 }
        for i in 0..4 { let x[i] = if i = 0 { 1mm } else { 2 * x[i - 1] } }
        let last = x[3]
        if n > if n = 0 { 5 } else { 1 } { let big = 1 } else { let big = 0 }
        let most = max(for i in 1..4 { for j in 0..i { i * j }, 0 }, n)";
    assert_values(
        &solved(text, &[]),
        &[("share", 2.0), ("last", 8.0), ("big", 0.0), ("most", 6.0)],
    );
    assert_values(&solved(text, &["--set", "n=8"]), &[("share", 1.5), ("big", 1.0), ("most", 8.0)]);
}

const LIBRARY: &str = "/// Half of it.
    let half(x: Length) = x / 2
    let wall = half(6mm)
    let centre = (1, 2)
    let two = max(for i in 0..3 { i })
    let bore = disc(2 * wall, centre + (1, 0))
    let holes(n: Count, pitch: Length = wall) = union(for i in 0..n { disc(1mm, (i * pitch - 9mm, 7)) })
    let plate(side: Length, n: Count) = rectangle(side, side) - bore - holes(n)
    let long(a: Point, b: Point, length: Length) = distance(a, b) = length
    feature Plate(side: Length) { volume body = extrude(plate(side, two), xy, 0mm, wall); additive(body) }";

#[test]
fn functions_and_constant_outlines_come_from_libraries() {
    let model = "use \"kit.fam\"\nparam n = 3
        let bore = 1mm
        volume body = extrude(union(for k in 0..1 { plate(n: n, side: 30mm) }), xy, 0mm, half(wall))
        additive(body)
        point p near (1, 0, 0); coincident(p, x_axis); long(origin, p, 7mm)
        let x = p.x + centre.y";
    let folder = Folder::with(&[
        ("kit.fam", LIBRARY),
        ("source.fam", model),
        ("built.fam", &model.replace("kit.fam", "kit.famlib")),
        (
            "class.fam",
            "use \"kit.famlib\" as kit\nlet p = kit.Plate(kit.half(60mm))\nlet y = kit.centre.y",
        ),
        ("flat.fam", "space 2d\nuse \"kit.famlib\"\nregion r = plate(30mm, 1)\nadditive(r)"),
    ]);
    assert!(folder.output(&["build", "kit.fam"]).contains("4 constants, 4 functions"));
    assert!(
        folder
            .output(&["doc", "kit.famlib"])
            .contains("let half(x: Length) = x / 2\n```\n\nHalf of it.")
    );
    let area = |holes: f64| 900.0 - PI * (9.0 + holes / 4.0);
    for file in ["source.fam", "built.fam"] {
        let reply = folder.json(&["solve", file], 0);
        assert_near(volume(&reply), 1.5 * area(3.0));
        assert_values(&reply, &[("x", 9.0)]);
    }
    assert_near(volume(&folder.json(&["solve", "class.fam"], 0)), 3.0 * area(2.0));
    assert_near(
        &folder.json(&["solve", "flat.fam"], 0)["solutions"][0]["realisations"][0]["area"],
        area(1.0),
    );
}

#[test]
fn a_files_own_names_hide_the_new_ones() {
    let text = "let disc(x: Length) = 2 * x
        let path = disc(3mm); let xz = 1mm; let among[0] = 2mm
        param sketch = among[0]
        sphere ball at (0, 0, 0) radius among[0]
        let sum = path + xz + sketch";
    assert_values(&solved(text, &[]), &[("sum", 9.0)]);
}

#[test]
fn functions_that_double_at_each_step_meet_a_limit() {
    let steps = (1..40).map(|n| format!("let f{n}(x: Length) = f{0}(f{0}(x))\n", n - 1));
    let text = steps.collect::<String>() + "let f0(x: Length) = x + x";
    Folder::with(&[("m.fam", &text)]).refuses(&["check", "m.fam"], &["the limit of"]);
}

#[test]
fn values_nest_as_deeply_as_any_expression() {
    let nested =
        |open: &str, inner: &str, close: &str| open.repeat(1900) + inner + &close.repeat(1900);
    let text = format!(
        "param n = 1mm\nlet a = {}\nlet f(x: Length) = x + 1mm\nlet b = {}\nlet c = {}.x\nlet d = {}",
        nested("if n = 0 { 1mm } else ", "{ 2mm }", ""),
        nested("f(", "n", ")"),
        nested("move(", "(n, 0)", ", (1, 0))"),
        nested("move(", "disc(n)", ", (1, 0))"),
    );
    assert_values(&solved(&text, &[]), &[("a", 2.0), ("b", 1901.0), ("c", 1901.0)]);
}

#[test]
fn a_plane_of_the_world_or_its_copy_is_a_site() {
    let centroid = |site: &str| {
        let text = format!(
            "param up = true\nlet site = {site}\nvolume v = extrude(disc(2mm, (3, 4)), site, 0mm, 2mm)\nadditive(v)"
        );
        solved(&text, &[])["solutions"][0]["realisations"][0]["centroid"].clone()
    };
    for (site, wanted) in [
        ("xz", [3.0, -1.0, 4.0]),
        ("move(xy, (0, 1, 5))", [3.0, 5.0, 6.0]),
        ("rotate(xy, z_axis, 90deg)", [-4.0, 3.0, 1.0]),
        ("mirror(shift(xy, 1mm, 0mm), yz)", [-4.0, 4.0, 1.0]),
        ("if up { yz } else { xy }", [1.0, 3.0, 4.0]),
    ] {
        let got = centroid(site);
        (0..3).for_each(|axis| assert_near(&got[axis], wanted[axis]));
    }
}

const SCREWS: &str = "interface Screw { diameter: Length; head: Length }
    let M3 = Screw(3mm, 5.5mm); let M4 = Screw(4mm, 7mm); let M5 = Screw(5mm, 8.5mm)
    let M2 = Screw(2mm, 3.8mm)
    param screw = M4 among [M3, M4, M5, M2]
    feature Washer(screw: Screw) {
        volume body = extrude(disc(screw.head) - disc(screw.diameter), xy, 0mm, 1mm); additive(body)
    }
    let washer = Washer(screw)
    fits: screw.head < 8mm";

#[test]
fn a_choice_goes_by_its_name() {
    let folder = Folder::with(&[
        ("m.fam", SCREWS),
        ("small.fam", "extends \"m.fam\"\nset screw = M2"),
        ("t.csv", "name,screw\na,M3\nb,\nc,M5\nd,M6\n"),
    ]);
    let reply = folder.json(&["solve", "m.fam", "--set", "screw=M3"], 0);
    assert_eq!(reply["solutions"][0]["values"]["screw"], "M3");
    assert_near(volume(&reply), PI / 4.0 * (5.5 * 5.5 - 9.0));
    assert!(folder.output(&["solve", "small.fam"]).contains("screw = M2"));
    folder.refuses(
        &["solve", "m.fam", "--set", "screw=1"],
        &["expected M3, M4, M5 or M2, found `1`"],
    );
    assert!(
        folder
            .exits(&["solve", "m.fam", "--set", "screw=M5"], 1)
            .1
            .contains("valid for M3, M4 and M2")
    );

    let range = folder.json(&["range", "m.fam", "screw"], 0);
    assert_eq!(range["ranges"][0]["valid"], json!(["M3", "M4", "M2"]), "{range}");

    let done = folder.run(&["table", "m.fam", "t.csv", "--json"], "");
    let table: Value = serde_json::from_slice(&done.stdout).unwrap();
    let row =
        |index: usize| [&table["rows"][index]["values"]["screw"], &table["rows"][index]["status"]];
    assert_eq!([0, 1, 2].map(row), [["M3", "solved"], ["M4", "solved"], ["M5", "invalid"]]);
    assert!(table["rows"][3]["error"].as_str().unwrap().contains("found `M6`"));
}

#[test]
fn the_repl_takes_the_new_forms_over_several_lines() {
    let replies = replies(
        "let side(n: Count) = n * 1mm
        let shape = path(
            for i in 0..2 {
                (i * side(4), 0)
            }, top: (4, 3)
        )
        let thick = if side(1) > 0mm { 2mm }
        else { 1mm }
        volume v = extrude(shape, xy, 0mm, thick); additive(v)
        let side(n: Count) = n * 0.5mm
        show side(4)
        remove side
        let a = 1mm; let b = 2mm; param c among [a, b]
        set c = b
        show c + thick
        help revolve
        show -(c, thick)
        help c\n",
    );
    let errors: Vec<usize> =
        (0..replies.len()).filter(|&it| replies[it].get("error").is_some()).collect();
    assert_eq!((replies.len(), errors), (16, vec![7]), "{replies:?}");
    assert_near(&replies[6]["value"], 2.0);
    assert_near(&replies[12]["value"], 4.0);
    assert_eq!(replies[14]["text"], "(-2 mm, -2 mm)\n");
    assert_eq!(replies[15]["text"], "c: a choice among a and b\n");
    assert!(replies[13].to_string().contains("revolve(outline, site, from = 0deg, to = 360deg)"));
}

#[test]
fn completion_knows_shapes_and_labels() {
    let mut session = fam::Session::default();
    session.add("let s = path((0, 0), rim: (4, 0), roof: (4, 3))").unwrap();
    session.add("sketch web { point b, a }").unwrap();
    assert_eq!(session.complete("web.").1, ["a", "b"]);
    assert_eq!(session.complete("extr").1, ["extrude"]);
    assert_eq!(session.complete("face(v, s.r").1, ["rim", "roof"]);
}

/// The statements solve alike as a 2D model, and as a sketch in a 3D one.
#[track_caller]
fn assert_sketch_is_2d(statements: &str, flags: &[&str]) {
    let flat = solved(&format!("space 2d\n{statements}"), flags);
    let sketched = solved(&format!("sketch s {{\n{statements}\n}}"), flags);
    let counts = |it: &Value| {
        let lengths = ["solutions", "redundant"].map(|key| it[key].as_array().unwrap().len());
        (it["status"].clone(), it["dof"].clone(), lengths)
    };
    assert_eq!(counts(&flat), counts(&sketched), "{statements}");
    if flat["dof"] != 0 || !flags.is_empty() {
        return;
    }
    for (name, wanted) in flat["solutions"][0]["elements"].as_object().unwrap() {
        let got = &sketched["solutions"][0]["elements"][format!("s.{name}")];
        assert_eq!(got["kind"], wanted["kind"]);
        let key = if wanted["kind"] == "line" { "toward" } else { "at" };
        (0..2).for_each(|axis| assert_near(&got[key][axis], wanted[key][axis].as_f64().unwrap()));
    }
}

#[test]
fn a_sketch_solves_as_a_2d_model_does() {
    let base = "point a at (0, 0); point b at (40, 0)\n";
    let apex = "distance(a, c) = 30mm; distance(b, c) = 20mm";
    for statements in [
        &format!("point c near (20, -9); {apex}"),
        &format!("point c; {apex}; clockwise(a, b, c)"),
        &format!("point c; {apex}; counterclockwise(a, b, c); line l; through(l, c, a)"),
        "point c near (9, 9); distance(a, c) = 30mm",
        "point c near (9, 9); angle(b, a, c) = 30deg; c.y = 5mm; point m; midpoint(m, b, c); point n; symmetric(m, n, x_axis)",
        "line l near (0, 5) toward (1, 1); coincident(b, l); angle(l, x_axis) = 30deg; point p; coincident(p, l); coincident(p, y_axis)",
        "line l near (0, 5) toward (-1, 0); aligned(l, flip(x_axis)); inset(l, a) = 4mm",
        "circle k near (5, 5) radius 3mm; tangent(k, x_axis); tangent(k, y_axis); circle j radius 1mm; concentric(j, k)",
        "circle k at (0, 0) radius 9mm; circle j near (9, 9) radius 2mm; tangent(k, j); inset(x_axis, j) = 5mm",
        "circle k at (0, 0) radius 9mm; line l near (0, 9) toward (-1, 0.2); tangent(l, k); coincident(b, l)",
        "line l near (1, 1) toward (1, 0); circle k near (1, 1) radius near 2mm",
        "point c near (9, 0); coincident(c, x_axis); c.x = 9mm; distance(b, c) = 31mm",
    ] {
        for flags in [&[][..], &["--all"]] {
            assert_sketch_is_2d(&format!("{base}{statements}"), flags);
        }
    }
}

#[test]
fn a_sketch_in_a_class_gives_outlines_and_measures() {
    let text = "feature Ring(outer: Length) {
            sketch plan {
                circle rim at (0, 0) radius outer
                circle bore near (2, 0) radius outer / 2
                tangent(bore, rim); coincident(centre, x_axis)
                point centre; concentric(centre, bore)
                region face = inside(rim) - disc(2mm, centre)
                let shift = centre.x
            }
            volume body = extrude(plan.face, yz, 0mm, plan.shift); additive(body)
        }
        let ring = Ring(8mm)
        let r = radius(ring.plan.bore) + ring.plan.centre.x";
    let reply = solved(text, &[]);
    assert_near(volume(&reply), PI * 63.0 * 4.0);
    assert_values(&reply, &[("r", 8.0)]);
}
