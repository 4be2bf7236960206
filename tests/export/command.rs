//! `fam solve -o`.

use std::fs;

use assert_cmd::Command;

use super::{PLATE, TRIANGLE};

struct Run {
    exit: i32,
    errors: String,
    /// The names of the files that it made or changed.
    written: Vec<String>,
}

/// In a folder that holds an `old.stl`.
fn solve(source: &str, arguments: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("part.fam"), source).unwrap();
    fs::write(folder.path().join("old.stl"), "old").unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_fam"));
    command.current_dir(&folder).args(["solve", "part.fam"]).args(arguments.split(' '));
    let done = command.output().unwrap();
    let files = fs::read_dir(&folder).unwrap().map(Result::unwrap);
    let mut written: Vec<String> = files
        .filter(|it| ![b"old", source.as_bytes()].contains(&&*fs::read(it.path()).unwrap()))
        .map(|it| it.file_name().into_string().unwrap())
        .collect();
    written.sort();
    let errors = String::from_utf8(done.stderr).unwrap();
    Run { exit: done.status.code().unwrap(), errors, written }
}

#[test]
fn endings_choose_formats_in_any_case() {
    let run = solve(PLATE, "-o a.STP -o b.3MF -o old.stl");
    assert_eq!(run.exit, 0, "{}", run.errors);
    assert_eq!(run.written, ["a.STP", "b.3MF", "old.stl"]);
}

#[test]
fn a_refusal_comes_before_any_file() {
    let hollow = "sphere s at (0, 0, 0) radius 1mm\nvolume v = inside(s)\nsubtractive(v)";
    for (source, arguments, words) in [
        (PLATE, "-o old.stl -o a.iges", "cannot tell the format of a.iges"),
        (PLATE, "-o old.stl -o part", "end it in .stl, .3mf"),
        (PLATE, "-o old.stl -o a.dxf", "cannot write a 3D part as DXF"),
        (PLATE, "--set depth=12 -o a.png -o a.svg", "cannot write a 3D part as SVG"),
        (PLATE, "-o a.step -o old.stl --tolerance 1e-14mm", "triangles"),
        (PLATE, "-o old.stl --realisation 2", "there is no realisation 2"),
        (PLATE, "-o missing/a.step", "its folder does not exist"),
        (TRIANGLE, "-o a.svg -o old.stl", "write .svg, .dxf or .png"),
        ("point p at (0, 0, 0)", "-o old.stl", "a 3D model without volumes"),
        (hollow, "-o old.stl", "there is no material"),
    ] {
        let run = solve(source, arguments);
        assert!(run.errors.contains(words), "{arguments}: {}", run.errors);
        assert_eq!((run.exit, run.written), (2, Vec::new()), "{arguments}");
    }
}

#[test]
fn an_invalid_model_is_drawn_but_not_made() {
    for (source, arguments, picture, withheld) in [
        (PLATE, "--set depth=12 -o old.stl -o a.png -o a.step", "a.png", "old.stl or a.step"),
        (PLATE, "--set depth=-1 -o a.png -o old.stl --json", "a.png", "old.stl"),
        (TRIANGLE, "--set side=9 -o a.svg -o a.dxf", "a.svg", "a.dxf"),
    ] {
        let run = solve(source, arguments);
        assert!(run.errors.contains(&format!("did not write {withheld}:")), "{}", run.errors);
        assert_eq!((run.exit, run.written), (1, vec![picture.to_owned()]), "{arguments}");
    }
}
