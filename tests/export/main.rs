//! Exports, read back and held against closed forms. tools/check_exports.py uses other readers.

mod command;
mod drawings;
mod meshes;
mod step;

use fam::{Model, Solved};

const PLATE: &str = "
use std
param depth = 6mm
let base = Block(length: 80mm, width: 40mm, height: 10mm)
let hole = BlindHole(site: base, x: 20mm, y: 20mm, diameter: 8mm, depth: depth)
";

const TRIANGLE: &str = "
space 2d
param side = 5mm
point a near (0, 0)
point b near (5, 0)
point c near (2, 2)
point tail near (0, 4)
ab: distance(a, b) = side
ac: distance(a, c) = 4mm
bc: distance(b, c) = 3mm
distance(a, tail) = 2mm
corner: angle(b, a, tail) = 100deg
";

fn solved(source: &str) -> Solved {
    Model::from_source(source, "part.fam").unwrap().solve().unwrap()
}

fn bytes(solved: &Solved, ending: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("out.{ending}"));
    solved.export(&path, 1, None).unwrap();
    std::fs::read(path).unwrap()
}

fn text(source: &str, ending: &str) -> String {
    String::from_utf8(bytes(&solved(source), ending)).unwrap()
}

/// An additive box between two corners.
fn block(name: &str, low: [i32; 3], high: [i32; 3]) -> String {
    let (mut source, mut planes) = (String::new(), Vec::new());
    for (axis, (sign, [x, y, z])) in (0..3).flat_map(|it| [(it, (-1, low)), (it, (1, high))]) {
        let [u, v, w] = [0, 1, 2].map(|it| if it == axis { sign } else { 0 });
        let plane = format!("{name}{}", planes.len());
        source += &format!("plane {plane} at ({x}, {y}, {z}) toward ({u}, {v}, {w})\n");
        planes.push(plane);
    }
    source + &format!("volume {name} = inside({})\nadditive({name})\n", planes.join(", "))
}

/// Takes away all that is inside these carriers.
fn cut(name: &str, carriers: &str) -> String {
    format!("volume {name} = inside({carriers})\nsubtractive({name})\nno_obstruction({name})\n")
}

#[test]
fn the_order_of_statements_changes_no_byte() {
    for (source, endings) in
        [(PLATE, &["stl", "3mf", "obj", "step", "png"][..]), (TRIANGLE, &["svg", "dxf"])]
    {
        let backwards: Vec<&str> = source.lines().rev().collect();
        let (first, second) = (solved(source), solved(&backwards.join("\n")));
        for ending in endings {
            assert!(bytes(&first, ending) == bytes(&second, ending), "{ending}");
        }
    }
}

#[test]
fn a_name_stays_text() {
    let named = |source| Model::from_source(source, "<b>&'ü\n#.fam").unwrap().solve().unwrap();
    let text = |source, ending| String::from_utf8(bytes(&named(source), ending)).unwrap();
    assert!(text(TRIANGLE, "svg").contains("<title>&lt;b&gt;&amp;'ü #</title>"));
    assert!(text(PLATE, "step").contains(r"PRODUCT('<b>&''\X2\00FC\X0\ #',"));
    assert!(text(PLATE, "obj").contains("\no <b>&'ü__\n"));
    let models = threemf::read(std::io::Cursor::new(bytes(&named(PLATE), "3mf"))).unwrap();
    assert_eq!(models[0].resources.object[0].name.as_deref(), Some("<b>&'ü #"));
    let drawing = text("space 2d\npoint α at (0, 0)", "dxf");
    assert!(drawing.is_ascii() && drawing.contains("\n\\U+03B1\n"));
}
