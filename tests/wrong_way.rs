//! Each class of `std` used the wrong way round is invalid with a hint, or warns.

#[path = "support/folder.rs"]
mod folder;

use fam::{Model, Status};
use folder::Folder;

/// A plate with a wall along its left and a pocket, so that it has edges of both kinds.
const PART: &str = "use std
let base = Block(80mm, 40mm, 10mm)
let up = Pad(base, 0mm, 0mm, 5mm, 40mm, 25mm)
let p = Pocket(base, 45mm, 5mm, 30mm, 30mm, 6mm)
";

/// Each plane of a call, by its role, as it should be written.
type Planes<'a> = &'a [(&'a str, &'a str)];

const ON_TOP: Planes = &[("top", "base.top"), ("left", "base.left"), ("front", "base.front")];
const ON_FLOOR: Planes = &[("top", "flip(p.bottom)"), ("left", "p.left"), ("front", "p.front")];

fn flipped(plane: &str) -> String {
    match plane.strip_prefix("flip(") {
        Some(rest) => rest.trim_end_matches(')').to_owned(),
        None => format!("flip({plane})"),
    }
}

/// The part, with an instance `it` of a class that is given these planes and sizes.
fn source(class: &str, planes: &[(&str, String)], sizes: &str) -> String {
    let written = |planes: &[(&str, String)]| -> String {
        planes.iter().map(|(role, plane)| format!("{role}: {plane}, ")).collect()
    };
    let (site, others) = planes.split_at(if planes[0].0 == "top" { 3 } else { 0 });
    let site = if site.is_empty() { String::new() } else { format!("Site({}), ", written(site)) };
    format!("{PART}let it = {class}({site}{}{sizes})", written(others))
}

/// What `fam solve` says besides its result; nothing for a part that is valid and sound.
fn complaint(source: &str) -> String {
    let done = Folder::with(&[("it.fam", source)]).run(&["solve", "it.fam"], "");
    let said = String::from_utf8(done.stderr).unwrap();
    assert!(done.status.code() == Some(0) || said.contains("Invalid"), "{source}\n{said}");
    said
}

/// Flips each subset of the planes. The hints alone must lead back to the right call.
fn assert_hints_mend(class: &str, right: Planes, sizes: &str) {
    let right: Vec<_> = right.iter().map(|&(role, plane)| (role, plane.to_owned())).collect();
    assert_eq!(complaint(&source(class, &right, sizes)), "", "{class}");
    for subset in 1..1 << right.len() {
        let mut planes = right.clone();
        for (_, (_, plane)) in planes.iter_mut().enumerate().filter(|(i, _)| subset >> i & 1 == 1) {
            *plane = flipped(plane);
        }
        while planes != right {
            let text = source(class, &planes, sizes);
            let (said, before) = (complaint(&text), planes.clone());
            for ((role, plane), (_, wanted)) in planes.iter_mut().zip(&right) {
                if said.contains(&format!("write `{role}: {}`", flipped(plane))) {
                    *plane = flipped(plane);
                    assert_eq!(plane, wanted, "a wrong hint for\n{text}\n{said}");
                }
            }
            assert_ne!(planes, before, "no hint for\n{text}\n{said}");
        }
    }
}

const ROUND: &str = "x: 15mm, y: 15mm, diameter: 6mm";
const SQUARE: &str = "x: 12mm, y: 12mm, length: 8mm, width: 6mm";

#[test]
fn a_feature_on_a_site_is_told_which_planes_to_flip() {
    for site in [ON_TOP, ON_FLOOR] {
        for (class, outline, size) in [
            ("Pad", SQUARE, "height: 3mm"),
            ("Boss", ROUND, "height: 3mm"),
            // The wrong way round, this one comes out of the underside.
            ("Boss", ROUND, "height: 14mm"),
            ("Dome", ROUND, "height: 2mm"),
            ("Pocket", SQUARE, "depth: 2mm"),
            ("Recess", ROUND, "depth: 2mm"),
            ("Obround", SQUARE, "depth: 2mm"),
            ("BlindHole", ROUND, "depth: 2mm"),
        ] {
            let sizes = format!("{outline}, {size}");
            if site == ON_TOP {
                assert_hints_mend(class, site, &sizes);
                continue;
            }
            // Beside a pocket there is more of the part, so only its floor has a wrong side.
            let mut planes: Vec<_> = site.iter().map(|&(role, it)| (role, it.to_owned())).collect();
            assert_eq!(complaint(&source(class, &planes, &sizes)), "", "{class}");
            planes[0].1 = flipped(&planes[0].1);
            let said = complaint(&source(class, &planes, &sizes));
            assert!(said.contains("write `top: flip(p.bottom)`"), "{class}: {said}");
        }
    }
}

#[test]
fn a_feature_that_runs_to_a_plane_is_told_which_planes_to_flip() {
    let through = [ON_TOP, &[("exit", "base.bottom")]].concat();
    assert_hints_mend("ThroughHole", &through, ROUND);
    assert_hints_mend("Window", &through, SQUARE);
    assert_hints_mend("Counterbore", &through, &format!("{ROUND}, head: 9mm, depth: 3mm"));
    assert_hints_mend("BoltCircle", &through, &format!("{ROUND}, pitch: 12mm, count: 3"));
    let grid = format!("{ROUND}, columns: 2, rows: 2, x_pitch: 8mm, y_pitch: 8mm");
    assert_hints_mend("HoleGrid", &through, &grid);
    let across = [ON_TOP, &[("far", "base.back")]].concat();
    assert_hints_mend("Slot", &across, "x: 20mm, length: 6mm, depth: 3mm");
}

#[test]
fn a_rib_is_told_which_planes_to_flip() {
    // A rib does not read its site's `left`.
    let sizes = "y: 10mm, length: 8mm, thickness: 3mm, height: 8mm";
    for (wrong, hint) in [
        ("Site(flip(base.top), base.left, base.front), up.right", "`top: base.top`"),
        ("Site(base.top, base.left, flip(base.front)), up.right", "`front: base.front`"),
        ("base, flip(up.right)", "`wall: up.right`"),
        ("base, up.left", "rises from the site"),
    ] {
        let said = complaint(&format!("{PART}let it = Rib({wrong}, {sizes})"));
        assert!(said.contains(hint), "{wrong}: {said}");
    }
}

const fn edge(planes: [&str; 4]) -> [(&str, &str); 4] {
    [("a", planes[0]), ("b", planes[1]), ("start", planes[2]), ("end", planes[3])]
}

const CONVEX: [[(&str, &str); 4]; 2] = [
    edge(["base.top", "base.right", "base.front", "base.back"]),
    edge(["base.top", "flip(p.left)", "p.front", "p.back"]),
];
const CONCAVE: [[(&str, &str); 4]; 2] = [
    edge(["base.top", "up.right", "base.front", "base.back"]),
    edge(["flip(p.left)", "flip(p.front)", "p.top", "p.bottom"]),
];

#[test]
fn a_blend_is_told_which_planes_to_flip() {
    for planes in CONVEX {
        assert_hints_mend("Round", &planes, "radius: 2mm");
        assert_hints_mend("Chamfer", &planes, "size: 2mm");
    }
    for planes in CONCAVE {
        assert_hints_mend("Fillet", &planes, "radius: 2mm");
    }
}

#[test]
fn a_blend_of_the_wrong_convexity_names_the_right_class() {
    for (class, size, edges, right) in [
        ("Round", "radius: 2mm", CONCAVE, "`Fillet`"),
        ("Chamfer", "size: 2mm", CONCAVE, "`Fillet`"),
        ("Fillet", "radius: 2mm", CONVEX, "`Round`"),
    ] {
        for planes in edges {
            // However its two faces are turned, it does not pass in silence.
            for subset in 0..4 {
                let turned = |(i, (role, it)): (usize, (&'static str, &str))| {
                    (role, if subset >> i & 1 == 1 { flipped(it) } else { it.to_owned() })
                };
                let planes: Vec<_> = planes.into_iter().enumerate().map(turned).collect();
                let said = complaint(&source(class, &planes, size));
                assert!(said.contains("Help"), "{class} {planes:?}: {said}");
                assert!(subset > 0 || said.contains("Invalid") && said.contains(right), "{said}");
            }
        }
    }
}

fn warnings(more: &str) -> Vec<String> {
    let solved = Model::from_source(&format!("{PART}{more}"), "it.fam").unwrap().solve().unwrap();
    assert_eq!(solved.status(), Status::Solved, "{more}");
    solved.warnings()
}

#[test]
fn a_feature_that_does_nothing_or_undercuts_is_warned_of() {
    for (more, words) in [
        ("let it = Block(5mm, 5mm, 5mm)", "it adds nothing: it lies within material"),
        ("sphere s at (0, 0, 99) radius 1mm; volume v = inside(s); subtractive(v)", "v removes nothing"),
        ("let it = Boss(Site(flip(xy), base.left, base.front), 9mm, 9mm, 2mm, 3mm)", ""),
        ("let it = Boss(Site(xy, base.left, base.front), 9mm, 9mm, 2mm, 3mm)", "`top: flip(xy)`"),
        ("let it = Fillet(p.left, p.front, p.top, p.bottom, 2mm)", "`b: flip(p.front)`"),
        ("let it = Round(base.top, base.front, base.left, base.right, 2mm)", "it cuts a groove"),
        // A bar that crosses the pocket from below is meant.
        (
            "let it = Pad(Site(flip(base.bottom), base.left, base.front), 50mm, 0mm, 4mm, 40mm, 12mm)
             filled(it.body)",
            "",
        ),
    ] {
        let warnings = warnings(more);
        assert_eq!(warnings.len(), usize::from(!words.is_empty()), "{more}: {warnings:?}");
        assert!(warnings.concat().contains(words), "{more}: {warnings:?}");
    }
}

#[test]
fn a_mistake_in_a_pattern_is_warned_of_a_few_times() {
    let warnings = warnings(
        "for i in 0..25 { let it[i] = Boss(Site(p.bottom, p.left, p.front), 2mm + i * 1mm, 9mm, 0.5mm, 1mm) }",
    );
    assert!(warnings.len() < 10 && warnings.last().unwrap().contains("not listed"), "{warnings:?}");
}
