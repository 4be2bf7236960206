//! What a designer is told of a conflict or a contest, and that following the advice works.

use assert_cmd::cargo::cargo_bin_cmd;

use crate::solve;

const PLATE: &str = "use std\nlet base = Block(40mm, 40mm, 10mm)\n";

/// A bar crosses a pocket, and a hole keeps the bar from being wholly filled.
const CROSSING: &str = "
let pocket = Pocket(base, 5mm, 10mm, 30mm, 20mm, 5mm)
let bar = Pad(Site(top: flip(base.bottom), left: base.left, front: base.front), 18mm, 0mm, 4mm, 40mm, 10mm)
let nick = BlindHole(bar, 2mm, 5mm, 2mm, 2mm)
";

#[test]
fn a_conflict_names_the_face_and_the_feature_in_its_way() {
    let hole = "let hole = BlindHole(base, 20mm, 20mm, 8mm, 6mm)\n";
    let cases = [
        (
            "let hole = BlindHole(base, 20mm, 20mm, 8mm, 12mm)".to_owned(),
            "hole.floor needs hole.bottom on the boundary, but it lies outside the material",
        ),
        (
            format!("{hole}let pin = ThroughHole(base, base.bottom, 20mm, 20mm, 2mm)"),
            "hole.floor needs hole.bottom on the boundary, but part of it is cut away by pin.body",
        ),
        (
            format!("{hole}let cap = Boss(base, 20mm, 20mm, 12mm, 2mm)"),
            "hole.mouth needs hole.top off the boundary, but it lies against cap.body",
        ),
        (
            "let boss = Boss(base, 60mm, 20mm, 8mm, 5mm)".to_owned(),
            "boss.attached needs boss.body attached, but it shares no face with other material",
        ),
        (
            "let pocket = Pocket(base, 10mm, 10mm, 5mm, 5mm, 5mm)\n\
             let lid = Pad(base, 0mm, 0mm, 40mm, 40mm, 1mm)"
                .to_owned(),
            "pocket.open needs pocket.body open to the outside, but it is shut in by base.body and lid.body",
        ),
        (
            format!("{CROSSING}a: filled(bar.body & pocket.body)\nb: no_splitting(pocket.body)"),
            "a and b cannot hold together: they disagree over 1 cell of bar.body and pocket.body",
        ),
    ];
    for (text, because) in cases {
        assert_eq!(solve(&format!("{PLATE}{text}"))["because"], because);
    }
}

#[test]
fn each_suggested_constraint_settles_the_contest() {
    let (text, folder) = (format!("{PLATE}{CROSSING}"), tempfile::tempdir().unwrap());
    let file = folder.path().join("crossing.fam");
    std::fs::write(&file, &text).unwrap();
    let output = cargo_bin_cmd!("fam").arg("solve").arg(file).output().unwrap();
    let summary = String::from_utf8(output.stdout).unwrap();
    let line =
        summary.lines().find(|line| line.contains("bar.body and pocket.body contest 1 cell"));
    let suggestions: Vec<_> = line.unwrap().split('`').skip(1).step_by(2).collect();

    let hollowed = 16000.0 - 3000.0 - 2.0 * std::f64::consts::PI;
    assert_eq!(suggestions.len(), 2);
    for (suggestion, volume) in suggestions.into_iter().zip([hollowed + 400.0, hollowed]) {
        let reply = solve(&format!("{text}{suggestion}"));
        let realisations = reply["solutions"][0]["realisations"].as_array().unwrap();
        assert_eq!(realisations.len(), 1, "{suggestion}");
        assert!(
            (realisations[0]["volume"].as_f64().unwrap() - volume).abs() < 1e-6,
            "{suggestion}"
        );
    }
}
