//! Values as people write them, in a file and from outside it, and the warnings that they get.

#[path = "support/folder.rs"]
mod folder;

use fam::Model;
use folder::Folder;

fn value(model: &mut Model, name: &str) -> f64 {
    model.solve().unwrap().solutions()[0].value(name).unwrap()
}

fn warnings(source: &str) -> Vec<String> {
    Model::from_source(source, "test.fam").unwrap().solve().unwrap().warnings()
}

#[test]
fn a_fraction_is_of_an_inch_where_a_length_is_required() {
    for (declaration, inches) in [
        ("param x: Length = 7/16in", 0.4375),
        ("let x: Length = -3/4in", -0.75),
        ("let x: Length = 1/2in + (1/4in)", 0.75),
        ("let x = 1/8in + 2in", 2.125),
        ("let x = max(1/2in, 1mm)", 0.5),
        ("let x = -1 1/4in", -1.25),
        ("let x = 2 * 1 1/4 in", 2.5),
        ("let x = 2in * 3/4in * 1in", 1.5),
        ("param x = 1in within [1/8in, 1 1/2in]\n1/2in < x", 1.0),
    ] {
        let mut model = Model::from_source(declaration, "test.fam").unwrap();
        assert!((value(&mut model, "x") - inches * 25.4).abs() < 1e-12, "{declaration}");
        assert_eq!(warnings(declaration), [""; 0]);
    }
}

#[test]
fn a_fraction_without_a_type_divides_and_warns() {
    for keyword in ["let", "param"] {
        let source = format!("{keyword} x = 3/4in");
        assert_eq!(value(&mut Model::from_source(&source, "test.fam").unwrap(), "x"), 3.0 / 101.6);
        assert!(warnings(&source)[0].contains(&format!("`{keyword} x: Length = 3/4in`")));
    }
}

#[test]
fn a_setting_takes_feet_inches_and_fractions() {
    let mut model = Model::from_source("param x = 1mm", "test.fam").unwrap();
    for (text, inches) in [
        ("7/16in", 0.4375),
        ("7/16\"", 0.4375),
        ("3 1/2\"", 3.5),
        ("3 1/2 in", 3.5),
        ("3½ inches", 3.5),
        ("1-1/4in", 1.25),
        ("2'", 24.0),
        ("1/2ft", 6.0),
        ("5' 6\"", 66.0),
        ("5'6''", 66.0),
        ("5′-6 1/2″", 66.5),
        ("5’ 6”", 66.0),
        ("1 ft 2 in", 14.0),
        ("1 ft. 2 in.", 14.0),
        ("-1' 1/2\"", -12.5),
        ("− 3 1/2\"", -3.5),
        ("+.5\"", 0.5),
        ("5ft-6in", 54.0),
        ("12 7/10", 0.5),
    ] {
        model.set("x", text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert!((value(&mut model, "x") - inches * 25.4).abs() < 1e-12, "{text}");
    }
    for text in
        ["5' 6", "6\" 5'", "1/0\"", "1 3/2\"", "1 2\"", "1/2deg", "4mm+-0.2mm", "\"", "1.2.3\""]
    {
        assert!(model.set("x", text).is_err(), "{text}");
    }
}

#[test]
fn plus_minus_subtracts_and_warns() {
    for source in ["let t = 4mm +- 0.2mm", "let t = 4+-2*1", "param t = +-0.2mm"] {
        assert!(matches!(&warnings(source)[..], [only] if only.contains('±')), "{source}");
    }
    assert_eq!(warnings("let t = 4mm + -0.2mm - -1mm // +-"), [""; 0]);
    let folder = Folder::with(&[("a.fam", "let t = 4mm +- 0.2mm")]);
    assert!(folder.exits(&["check", "a.fam"], 0).1.contains("a.fam:1:13"));
    assert_eq!(folder.json(&["check", "a.fam"], 0)["warnings"][0]["column"], 13);
}

#[test]
fn a_count_that_a_setting_takes_past_its_limit_is_refused() {
    let mut model = Model::from_source("param k = 33\nlet odd = 3^k % 2", "test.fam").unwrap();
    assert_eq!(value(&mut model, "odd"), 1.0);
    model.set("k", "34").unwrap();
    assert!(model.solve().unwrap_err().to_string().contains("limit of a Count"));
}

#[test]
fn a_count_far_outside_its_domain_is_refused_without_being_built() {
    // Built, it would be past the limit on a model's size.
    let source = "param n = 6 within [3, 24]\nparam gap = 1mm within [0mm, 5mm]
        for i in 0..n { point p[i] at (i * gap, 0, 0); for j in 0..i { distance(p[i], p[j]) > 0.5mm } }";
    let mut model = Model::from_source(source, "test.fam").unwrap();
    model.set("n", "3000").unwrap();
    assert_eq!(model.solve().unwrap().conflict(), ["n within [3, 24]"]);
    let valid = &model.range("n").unwrap().intervals[0];
    assert_eq!((valid.lo, valid.hi), (3.0, 24.0));
    assert!(model.range("gap").unwrap().intervals.is_empty());
    model.set("n", "4").unwrap();
    assert_eq!(model.solve().unwrap().solutions()[0].position("p[3]"), Some([3.0, 0.0, 0.0]));
}

#[test]
fn a_length_far_outside_its_domain_still_has_its_range() {
    let source = "param pitch = 10mm within [5mm, 20mm]
        for i in 0..floor(100mm / pitch) { point p[i] at (i * pitch, 0, 0) }\npitch < 15mm";
    let mut model = Model::from_source(source, "test.fam").unwrap();
    model.set("pitch", "0.001mm").unwrap();
    let valid = &model.range("pitch").unwrap().intervals[..];
    assert!(matches!(valid, [only] if (only.lo, only.hi) == (5.0, 15.0)), "{valid:?}");
}

#[test]
fn a_long_chain_of_definitions_is_read_in_any_order() {
    let links = (1..=60_000).map(|i| format!("let x{i} = x{} + 1mm", i - 1));
    let mut lines: Vec<String> = links.collect();
    lines.extend(["param x0 = 1mm".into(), "point p at (x60000, 0, 0)".into()]);
    for _ in 0..2 {
        let mut model = Model::from_source(&lines.join("\n"), "test.fam").unwrap();
        assert_eq!(value(&mut model, "x60000"), 60_001.0);
        lines.reverse();
    }
    let cycle = lines[..5000].join("\n") + "\nlet x0 = x5000";
    assert!(Model::from_source(&cycle, "test.fam").unwrap_err().to_string().contains("cyclic"));
    let entries =
        "for i in 0..60000 { let x[i] = x[i + 1] + 1mm }\nlet first = x[0]\nlet x[60000] = ";
    assert_eq!(
        value(&mut Model::from_source(&format!("{entries}1mm"), "a").unwrap(), "first"),
        60_001.0
    );
    let mut cycle =
        Model::from_source(&format!("{entries}x[7] + y\nlet y = 1mm\nlet x[-1] = y"), "a").unwrap();
    assert!(cycle.solve().unwrap_err().to_string().contains("cyclic"));
}
