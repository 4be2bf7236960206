//! Files as people save them, inputs past the limits, and the manners of a command.

#[path = "support/folder.rs"]
mod folder;

use std::process::{Command, Stdio};

use folder::{Folder, assert_near};

const PLATE: &str =
    "// Größe\nuse std\nparam tilt = 60°\nlet base = Block(8 mm, 500µm, -2 * -cos(tilt) * 1mm)\n";

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let utf16 = |order: fn(u16) -> [u8; 2], text: &str| -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    };
    let marked = format!("\u{feff}{PLATE}");
    let folder = Folder::with(&[]);
    for bytes in [
        marked.clone().into_bytes(),
        utf16(u16::to_le_bytes, &marked),
        utf16(u16::to_be_bytes, &marked),
        utf16(u16::to_le_bytes, PLATE),
        PLATE.chars().map(|it| it as u8).collect(),
        PLATE.replace('\n', "\r\n").into(),
        PLATE.replace('\n', "\r").into(),
        PLATE.trim_end().replace(' ', "\t").into(),
        PLATE.replace(' ', "\u{a0}").replace('-', "\u{2212}").into(),
    ] {
        folder.write("mes pièces/la plaque.fam", &bytes);
        assert_near(
            &folder.json(&["solve", "mes pièces/la plaque.fam"], 0)["solutions"][0]["realisations"]
                [0]["volume"],
            4.0,
        );
    }
}

#[test]
fn places_count_lines_and_characters_in_any_encoding() {
    let folder = Folder::with(&[]);
    folder.write("a.fam", b"let a = 1\xb0\r\r\tlet \xe9 = 2\xb5m + a\r");
    folder.refuses(&["check", "a.fam"], &["a.fam:3:16"]);
}

#[test]
fn each_limit_is_a_clear_refusal() {
    let doubling: String = (0..60)
        .map(|it| format!("feature C{}() {{ let a = C{it}(); let b = C{it}() }}\n", it + 1))
        .collect();
    let nested: String =
        (0..200).map(|it| format!("feature C{}() {{ let a = C{it}() }}\n", it + 1)).collect();
    let conditions: String =
        (0..60).map(|it| format!("let b{} = b{it} and b{it}\n", it + 1)).collect();
    let folder = Folder::with(&[]);
    (0..100).for_each(|it| {
        folder.write(&format!("{it}.fam"), format!("use \"{}.fam\"", it + 1).as_bytes())
    });
    for (text, words) in [
        (format!("let x = {}1{}", "(".repeat(100_000), ")".repeat(100_000)), "brackets are nested"),
        (format!("let x = {}1", "-".repeat(100_000)), "expression is nested"),
        (format!("let x = 1{}", " + 1".repeat(100_000)), "expression is nested"),
        (format!("{}{}", "if true {".repeat(10_000), "}".repeat(10_000)), "blocks are nested"),
        (format!("{}{{}}", "if false {} else ".repeat(10_000)), "blocks are nested"),
        (format!("feature C0() {{}}\n{nested}let c = C200()"), "instances are nested"),
        (format!("feature C0() {{ point p }}\n{doubling}let c = C60()"), "too large"),
        (format!("param b0 = true\n{conditions}b60"), "too large"),
        ("for i in 0..10^12 { point p[i] }".to_owned(), "too large"),
        ("for i in 0..10^6 { for j in 0..10^6 {} }".to_owned(), "too large"),
        (
            "sphere s at (1e200, 0, 0) radius 1; volume v = inside(s)".to_owned(),
            "s reaches farther",
        ),
        ("use \"0.fam\"".to_owned(), "imports are nested"),
    ] {
        folder.write("big.fam", text.as_bytes());
        folder.refuses(&["solve", "big.fam"], &[words, "limit"]);
    }
    std::fs::File::create(folder.path("big.fam")).unwrap().set_len(1 << 32).unwrap();
    folder.refuses(&["check", "big.fam"], &["larger than the limit"]);
}

#[test]
fn long_chains_of_definitions_are_within_the_limits() {
    let chain: String = (0..10_000).map(|it| format!("let a{it} = a{} + 1\n", it + 1)).collect();
    let text = chain
        + "param a10000 = 0\nfor i in 0..10000 { let x[i] = x[i + 1] + 1 }\nlet x[10000] = a0\n";
    let solved = fam::Model::from_source(&text, "chain.fam").unwrap().solve().unwrap();
    assert_eq!(solved.solutions()[0].value("x[0]"), Some(20_000.0));
}

#[test]
fn a_scene_past_a_limit_of_the_kernel_is_refused_for_the_right_reason() {
    let bolts = "use std\nlet base = Block(80mm, 80mm, 5mm)\n\
                 let bolts = BoltCircle(base, base.bottom, 40mm, 40mm, 20mm, 1000, 30mm)";
    let discs = "space 2d\nfor i in 0..1000 { circle c[i] at (i * 1um, i * i * 0.001um) \
                 radius 3; region r[i] = inside(c[i]) }";
    let chain = "sphere s at (0, 0, 0) radius 1; volume v[0] = inside(s)\n\
                 for i in 1..900 { sphere t[i] at (i * 1mm, 0, 0) radius 1\n\
                 volume v[i] = v[i - 1] | inside(t[i]) }";
    for (text, words) in
        [(bolts, "cross each other"), (discs, "cross each other"), (chain, "ends a chain of")]
    {
        Folder::with(&[("a.fam", text)]).refuses(&["solve", "a.fam"], &[words, "limit"]);
    }
}

#[test]
fn a_name_may_be_of_any_length() {
    let name = "a".repeat(70_000);
    let folder = Folder::with(&[("a.fam", &format!("let {name} = 1\nlet b = 2"))]);
    assert!(folder.output(&["solve", "a.fam"]).contains(&format!("{name} = 1\n  b = 2")));
}

#[test]
fn a_measure_without_a_value_says_why() {
    for (value, cause) in [
        ("1mm / distance(a, origin)", "a division by zero"),
        ("distance(xy, yz)", "a distance between things that are not parallel"),
        ("angle(a, origin, b)", "an angle at points that coincide"),
    ] {
        let text = format!("point a at (0, 0, 0); point b at (1, 0, 0)\nlet v = {value}");
        let (_, errors) = Folder::with(&[("a.fam", &text)]).exits(&["solve", "a.fam"], 1);
        assert!(errors.contains(&format!("has no value: {cause}")), "{errors}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder =
        Folder::with(&[("many.fam", "for i in 0..5000 { point p[i] at (i * 1mm, 0, 0) }")]);
    let mut command = Command::new(env!("CARGO_BIN_EXE_fam"));
    command
        .arg("solve")
        .arg(folder.path("many.fam"))
        .arg("--json")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    drop(child.stdout.take());
    let done = child.wait_with_output().unwrap();
    assert_eq!((done.status.code(), done.stderr), (Some(0), Vec::new()));
}

#[test]
fn every_command_has_an_example_and_a_completion() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.output(&["--version"]), format!("fam {}\n", env!("CARGO_PKG_VERSION")));
    let script = folder.output(&["completions", "bash"]);
    for command in [
        "check",
        "solve",
        "range",
        "map",
        "explain",
        "member",
        "table",
        "build",
        "doc",
        "repl",
        "view",
        "completions",
    ] {
        assert!(
            folder.output(&[command, "--help"]).contains(&format!("\n  fam {command} ")),
            "{command}"
        );
        assert!(script.contains(command), "{command}");
    }
}

#[test]
fn a_bad_call_says_what_to_write() {
    let folder = Folder::with(&[("a.fam", PLATE)]);
    folder.refuses(&["solve", "b.fam"], &["b.fam", "no such file"]);
    folder.refuses(&["solve", "."], &["folder"]);
    folder.refuses(&["solve", "a.fam", "--set", "tilt"], &["NAME=VALUE"]);
    folder.refuses(&["solve", "a.fam", "--set", "tilt=1,5"], &["write 1.5"]);
    folder.refuses(&["solve", "a.fam", "--set", "tilt=30DEG"], &["write 30deg"]);
    folder.refuses(&["solve", "a.fam", "--tolerance", "0"], &["greater than zero"]);
    folder.refuses(&["solve", "a.fam", "--realisation", "2"], &["1 realisation"]);
}

#[test]
fn the_order_of_statements_changes_nothing() {
    let source = include_str!("../examples/bracket.fam");
    let mut statements = vec![String::new()];
    for line in source.lines().filter(|line| !line.trim_start().starts_with("//")) {
        let last = statements.last_mut().unwrap();
        *last += &format!("{line}\n");
        if last.matches(['(', '{']).count() == last.matches([')', '}']).count() {
            statements.push(String::new());
        }
    }
    statements.reverse();
    let folder = Folder::with(&[("a.fam", source), ("b.fam", &statements.concat())]);
    let [a, b] = ["a", "b"].map(|it| {
        folder.output(&["solve", &format!("{it}.fam"), "--json", "-o", &format!("{it}.stl")])
    });
    assert_eq!(a, b);
    assert!(folder.read("a.stl") == folder.read("b.stl"));
}

#[test]
fn a_sketch_beyond_the_limit_is_not_drawn() {
    let folder = Folder::with(&[("far.fam", "point a at (0, 0, 0)\npoint b at (9, 1e200, 0)")]);
    folder.refuses(&["solve", "far.fam", "-o", "far.svg"], &["b reaches farther", "far.fam:2"]);
}
