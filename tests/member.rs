//! `fam member`.

#[path = "support/folder.rs"]
mod folder;

use folder::Folder;

#[track_caller]
fn assert_verdict(family: &str, candidate: &str, verdict: &str, because: &[&str]) {
    let folder = Folder::with(&[("family.fam", family), ("candidate.fam", candidate)]);
    let reply =
        folder.json(&["member", "family.fam", "candidate.fam"], i32::from(verdict == "neither"));
    assert_eq!(reply["verdict"], verdict, "{reply}");
    because.iter().for_each(|word| {
        assert!(reply["because"].as_str().unwrap().contains(word), "{word}: {reply}")
    });
}

const TRIANGLE: &str = "space 2d
param side = 5mm within [2mm, 6mm]
point a near (0, 0); point b near (5, 0); point c near (3, 3)
ab: distance(a, b) = side; ac: distance(a, c) = 4mm; bc: distance(b, c) = 3mm
counterclockwise(a, b, c)
side > 1mm
";

fn rewritten(base: &str, more: &str) -> String {
    format!(
        "space 2d\npoint r near (3, 3); point q near (5, 0); point p near (0, 0)\n1mm < base\nclockwise(q, p, r)\n\
         0.3cm = distance(r, q); distance(r, p) = 4000um; base = distance(q, p)\nparam base{base}\n{more}"
    )
}

#[test]
fn names_order_and_spelling_make_no_difference() {
    assert_verdict(
        TRIANGLE,
        &rewritten(" = 4mm", "let span = distance(p, r)"),
        "member",
        &["other names"],
    );
    assert_verdict(TRIANGLE, TRIANGLE, "member", &["same names"]);
}

#[test]
fn a_direction_may_be_of_any_length() {
    let plane = |toward: &str| format!("plane p at (0, 0, 0) toward {toward}");
    assert_verdict(&plane("(0, 0.6, 0.8)"), &plane("(0, 3, 4)"), "member", &[]);
    assert_verdict(&plane("(0, 0.6, 0.8)"), &plane("(0, -3, -4)"), "neither", &["lacks"]);
}

#[test]
fn values_must_be_inside_the_domains() {
    assert_verdict(
        TRIANGLE,
        &rewritten(" = 6.5mm", ""),
        "neither",
        &["base = 6.5 mm", "side within"],
    );
    assert_verdict(
        TRIANGLE,
        &rewritten(": Length near 4mm", ""),
        "neither",
        &["base", "not kept inside"],
    );
    assert_verdict(
        TRIANGLE,
        &rewritten(": Length near 4mm within [3mm, 5mm]", ""),
        "subfamily",
        &["1 freedom"],
    );
    assert_verdict(
        TRIANGLE,
        &rewritten(": Length near 4mm", "angle(p, r, q) = 90deg"),
        "member",
        &[],
    );
    assert_verdict(
        TRIANGLE,
        &rewritten(": Length near 4mm", "angle(p, r, q) = 170deg"),
        "neither",
        &["outside"],
    );
}

#[test]
fn neither_names_the_cause() {
    assert_verdict(
        TRIANGLE,
        &rewritten(" = 4mm", "point extra at (0, 0)"),
        "neither",
        &["point", "extra"],
    );
    assert_verdict(
        TRIANGLE,
        &TRIANGLE.replace("= 3mm", "= 3.1mm"),
        "neither",
        &["`bc`", "family.fam:4"],
    );
    assert_verdict(
        TRIANGLE,
        &rewritten(" = 4mm", "").replace("clockwise(q, p, r)", "clockwise(p, q, r)"),
        "neither",
        &["lacks"],
    );
    assert_verdict(TRIANGLE, &rewritten(" = 4mm", "tight: base < 3mm"), "neither", &["tight"]);
}

#[test]
fn two_solutions_make_a_subfamily() {
    let family = "space 2d\npoint a at (0, 0); point b at (6, 0); point c\ndistance(a, c) = 5mm; distance(b, c) = 5mm";
    assert_verdict(family, family, "subfamily", &["2 realisations"]);
    assert_verdict(family, "extends \"family.fam\"\nc.y > 0mm", "member", &[]);
}

#[test]
fn the_family_takes_the_structure_of_the_candidates_values() {
    let row = |count: &str, spare: &str, holes: usize| {
        format!(
            "use std\nparam {spare} = 1\nparam {count} = {holes}\nlet base = Block(200mm, 20mm, {spare} * 5mm)\n\
             for i in 0..{count} {{ let {count}_hole[i] = ThroughHole(base, base.bottom, 5mm + i * 6mm, 10mm, 4mm) }}"
        )
    };
    let family = row("holes", "layers", 3) + "\nholes <= 30";
    assert_verdict(&family, "extends \"family.fam\"\nset holes = 7", "member", &["same names"]);
    assert_verdict(&family, &(row("z", "a", 25) + "\n30 >= z"), "member", &["other names"]);
    assert_verdict(&family, &row("z", "a", 25), "neither", &["holes <= 30"]);
}

/// Each point is on two bars in both, so only the connections tell them apart.
#[test]
fn a_ring_is_not_two_rings() {
    let ring = |name: &str, next: &str| {
        format!("for i in 0..12 {{ point {name}[i]; distance({name}[i], {name}[{next}]) = 1mm }}")
    };
    assert_verdict(&ring("p", "(i + 1) % 12"), &ring("q", "(i + 5) % 12"), "subfamily", &[]);
    assert_verdict(&ring("p", "(i + 1) % 12"), &ring("q", "(i + 2) % 12"), "neither", &["lacks"]);
}

#[test]
fn natures_keep_the_meaning_that_dependence_gives_them() {
    let ball = |name: &str, of: &str, nature: &str, radius: usize| {
        format!(
            "feature {name}({of}) {{ sphere skin at (0, 0, 0) radius {radius}mm; volume body = inside(skin); {nature}(body) }}\n"
        )
    };
    let outer = ball("Outer", "", "additive", 2) + "let outer = Outer()\n";
    let family = outer.clone()
        + &ball("Inner", "host: Outer", "subtractive", 1)
        + "let inner = Inner(outer)";
    let loose = outer + &ball("Inner", "", "subtractive", 1) + "let inner = Inner()\n";
    assert_verdict(&family, &(loose.clone() + "no_obstruction(inner.body)"), "member", &[]);
    assert_verdict(&family, &(loose + "filled(inner.body)"), "neither", &["inner.body", "natures"]);
}

#[test]
fn outlines_and_copies_are_compared_by_what_they_are_made_of() {
    let family = "param high = 10mm within [5mm, 20mm]
let section = path((0, 0), (20, 0), arc(radius: 30mm), (20mm, high), round((0, 10), 2mm))
volume plate = mirror(extrude(section - disc(2mm, (5, 5)), xy, 0mm, 3mm), yz)
additive(plate)";
    let renamed = family.replace("section", "shape").replace("high = 10mm", "high = 12mm");
    assert_verdict(family, &renamed, "member", &[]);
    for (ours, theirs) in [
        ("round(", "chamfer("),
        ("30mm", "-30mm"),
        (" - disc", " | disc"),
        ("xy,", "zx,"),
        ("3mm", "4mm"),
        ("yz)", "zx)"),
    ] {
        assert_verdict(family, &family.replace(ours, theirs), "neither", &["plate"]);
    }
}
