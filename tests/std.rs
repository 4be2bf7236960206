//! The examples of `std` and of `examples/`, against closed forms.

use std::f64::consts::PI;
use std::path::Path;

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::Value;

const STD: &str = concat!(
    include_str!("../std/solids.fam"),
    include_str!("../std/hollows.fam"),
    include_str!("../std/edges.fam"),
    include_str!("../std/outlines.fam"),
    include_str!("../std/turned.fam")
);

fn solve(file: &Path) -> Value {
    let output = cargo_bin_cmd!("fam").arg("solve").arg(file).arg("--json").output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{errors}"))
}

fn solve_text(text: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("example.fam");
    std::fs::write(&file, text).unwrap();
    solve(&file)
}

/// The model has one solution, with one realisation, in one piece of this volume (area, in 2D).
fn assert_size(name: &str, reply: &Value, expected: f64) {
    assert_eq!(reply["status"], "solved", "{name}: {}", reply["conflict"]);
    assert_eq!(reply["warnings"], serde_json::json!([]), "{name}");
    assert_eq!(reply["solutions"].as_array().unwrap().len(), 1, "{name}");
    let [realisation] = &reply["solutions"][0]["realisations"].as_array().unwrap()[..] else {
        panic!("{name} has several realisations");
    };
    assert_eq!(realisation["pieces"], 1, "{name}");
    let size = realisation.get("volume").unwrap_or(&realisation["area"]).as_f64().unwrap();
    assert!((size - expected).abs() < 1e-9 * expected, "{name}: {size}, not {expected}");
}

fn disc(diameter: f64) -> f64 {
    PI * diameter * diameter / 4.0
}

/// What a round takes from a square corner.
fn corner(radius: f64) -> f64 {
    radius * radius * (1.0 - PI / 4.0)
}

fn frustum(foot: f64, top: f64, height: f64) -> f64 {
    PI * height * (foot * foot + foot * top + top * top) / 12.0
}

/// What a slot with round ends takes from a rod's side, down to `floor` from its axis. Its ends'
/// centres are `straight` apart. By slices across the rod.
fn cut_from_rod(rod: f64, width: f64, straight: f64, floor: f64) -> f64 {
    const STEPS: u32 = 40_000;
    let slice = |step: u32| {
        let angle = PI * ((f64::from(step) + 0.5) / f64::from(STEPS) - 0.5);
        let (across, along) = (width / 2.0 * angle.sin(), width / 2.0 * angle.cos());
        (straight + 2.0 * along) * ((rod * rod / 4.0 - across * across).sqrt() - floor) * along
    };
    (0..STEPS).map(slice).sum::<f64>() * PI / f64::from(STEPS)
}

/// Each class or interface of `std`, with the example in its doc comment.
fn documented() -> Vec<(&'static str, String)> {
    let mut items = Vec::new();
    let mut comment = String::new();
    for line in STD.lines() {
        if let Some(text) = line.strip_prefix("///") {
            comment += text;
            comment += "\n";
        } else if let Some(rest) = line.strip_prefix("feature ").or(line.strip_prefix("interface "))
        {
            let name = rest.split(['(', ' ']).next().unwrap();
            let example =
                comment.split("```").nth(1).unwrap_or_else(|| panic!("{name} has no example"));
            items.push((name, example.trim_start_matches("fam").to_owned()));
            comment.clear();
        }
    }
    items
}

fn example_volume(name: &str) -> f64 {
    let (block, angle) = (40.0 * 30.0 * 10.0, 40.0 * 30.0 * 5.0 + 5.0 * 30.0 * 25.0);
    let hexagon = 13.0 * 13.0 * 3f64.sqrt() / 2.0;
    match name {
        "Site" => 2.0 * block - disc(6.0) * 8.0,
        "Block" => block,
        "Rod" => (disc(30.0) - disc(10.0)) * 8.0,
        "Pad" => block + 20.0 * 10.0 * 4.0,
        "Boss" => block + disc(12.0) * 5.0 + disc(6.0) * 4.0,
        "Dome" => block + PI * 4.0 * (3.0 * 64.0 + 16.0) / 6.0,
        "Rib" => angle + 20.0 * 15.0 / 2.0 * 4.0,
        "Pocket" => block - 30.0 * 20.0 * 6.0,
        "Slot" => block - 10.0 * 30.0 * 4.0,
        "Recess" => block - disc(22.0) * 7.0 - disc(10.0) * 3.0,
        "Obround" => block - (20.0 * 6.0 + disc(6.0)) * 3.0,
        "BlindHole" => block - disc(8.0) * 6.0,
        "ThroughHole" => block - disc(8.0) * 10.0,
        "Window" => block - 20.0 * 10.0 * 10.0,
        "Counterbore" => block - disc(9.0) * 4.0 - disc(5.0) * 6.0,
        "BoltCircle" => (disc(60.0) - 6.0 * disc(5.0)) * 8.0,
        "HoleGrid" => (40.0 * 30.0 - 12.0 * disc(4.0)) * 2.0,
        "Round" => block - corner(5.0) * 10.0,
        "Chamfer" => block - 2.0 * 40.0,
        "Fillet" => angle + corner(4.0) * 30.0,
        "ThroughAll" => block + disc(12.0) * 5.0 - disc(6.0) * 15.0,
        "Extrude" => (40.0 * 30.0 - 4.0 * corner(5.0)) * 4.0 + hexagon * 6.0,
        "Cut" => block - hexagon * 6.0,
        "ThroughCut" => block - (6.0 * 288f64.sqrt() + 36.0 * (PI - (1.0 / 3f64).acos())) * 10.0,
        "Revolve" => disc(12.0) * 8.0 + frustum(12.0, 24.0, 6.0),
        "Groove" => disc(20.0) * 40.0 - disc(3.0) * (PI * 10.0 - 2.0),
        "Cone" => block + frustum(16.0, 10.0, 12.0),
        "Torus" => block + disc(3.0) * PI * 10.0,
        "Countersink" => block - frustum(10.4, 5.5, 2.45) - disc(5.5) * 7.55,
        "DrilledHole" => block - disc(6.0) * (5.0 + 1.0 / 59f64.to_radians().tan()),
        "Shaft" => disc(12.0) * 30.0 - 2.0 * cut_from_rod(12.0, 3.0, 0.0, 0.0),
        "Flank" => disc(20.0) * 40.0 - cut_from_rod(20.0, 5.0, 0.0, 2.0),
        "Keyway" => disc(20.0) * 60.0 - cut_from_rod(20.0, 6.0, 19.0, 6.5),
        _ => panic!("{name} needs a closed form here"),
    }
}

#[test]
fn each_documented_example_has_its_volume() {
    let items = documented();
    assert_eq!(items.len(), 33);
    for (name, example) in items {
        assert_size(name, &solve_text(&example), example_volume(name));
    }
}

/// A `Block` in a frame that is turned, moved and, with `hand` -1, mirrored.
const SKEW_BLOCK: &str = "
feature Skew(length: Length, width: Length, height: Length) {
    plane left at (7, -3, 11) toward (-2, -3, -6)
    plane front at (7, -3, 11) toward (-3, 6, -2)
    plane bottom at (7, -3, 11) toward (-6 * hand, -2 * hand, 3 * hand)
    plane right, back, top
    opposed(right, left); inset(left, right) = length
    opposed(back, front); inset(front, back) = width
    opposed(top, bottom); inset(bottom, top) = height
    volume body = inside(left, right, front, back, bottom, top)
    additive(body)
}";

#[test]
fn each_class_gives_one_figure_on_an_oblique_site_of_either_hand() {
    for (name, example) in documented() {
        for hand in [1, -1] {
            let text =
                format!("{}let hand = {hand}{SKEW_BLOCK}", example.replace("Block(", "Skew("));
            assert_size(name, &solve_text(&text), example_volume(name));
        }
    }
}

#[test]
fn the_reference_shows_each_class_with_its_example() {
    let reference = include_str!("../docs/std.md");
    for (name, example) in documented() {
        let shown = example.lines().all(|line| reference.contains(line.trim()));
        assert!(shown, "docs/std.md lacks the example of {name}");
    }
}

#[test]
fn a_feature_with_nothing_to_it_is_invalid() {
    for (feature, conflict) in [
        ("Fillet(base.top, up.right, flip(base.front), flip(base.back), 2mm)", "it.seated"),
        ("Rib(base, up.front, 3mm, 5mm, 2mm, 5mm)", "it.seated"),
        ("Dome(base, 40mm, 20mm, 8mm, 0mm)", "it.high"),
    ] {
        let reply = solve_text(&format!(
            "use std\nlet base = Block(80mm, 40mm, 10mm)\n\
             let up = Pad(base, 0mm, 0mm, 5mm, 40mm, 25mm)\nlet it = {feature}"
        ));
        assert_eq!(reply["conflict"], serde_json::json!([conflict]), "{feature}");
    }
}

fn example(name: &str) -> Value {
    solve(&Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("examples/{name}.fam")))
}

fn assert_example(name: &str, expected: f64) {
    assert_size(name, &example(name), expected);
}

/// The area of a disc that lies on one side of its centre, within a strip through the centre.
fn half_strip(diameter: f64, width: f64) -> f64 {
    let (r, h) = (diameter / 2.0, width / 2.0);
    h * (r * r - h * h).sqrt() + r * r * (h / r).asin()
}

#[test]
fn plate() {
    assert_example("plate", 80.0 * 40.0 * 10.0 - disc(8.0) * 6.0);
}

#[test]
fn bracket() {
    let solid = 60.0 * 40.0 * 8.0 + 8.0 * 40.0 * 32.0 + disc(16.0) * 5.0;
    assert_example("bracket", solid - 400.0 * 3.0 - 2.0 * disc(6.6) * 8.0 - disc(8.0) * 13.0);
}

#[test]
fn bearing_housing() {
    let section = 120.0 * 10.0 + 48.0 * 26.0 + disc(48.0) / 2.0 + 2.0 * corner(4.0);
    let slots = 2.0 * (8.0 * 9.0 + disc(9.0)) * 10.0;
    assert_example(
        "bearing-housing",
        section * 24.0 - disc(35.0) * 11.0 - disc(26.0) * 13.0 - slots,
    );
}

#[test]
fn flange() {
    let solid = disc(150.0) * 16.0 + disc(64.0) * 26.0 + disc(84.0) * 3.0;
    assert_example("flange", solid - disc(43.0) * 45.0 - 6.0 * disc(14.0) * 16.0);
}

#[test]
fn enclosure() {
    let shell = (90.0 * 60.0 - 4.0 * corner(4.0)) * 28.0 - 85.0 * 55.0 * 25.5;
    let posts = 4.0 * (disc(7.0) * 6.0 - disc(2.5) * 5.0);
    assert_example("enclosure", shell + posts - (12.0 * 7.0 + 15.0 * disc(3.0)) * 2.5);
}

#[test]
fn manifold() {
    // A riser ends at the gallery's axis. What they share is integrated across the riser.
    let steps = 1000;
    let slice = |step: i32| {
        let (sin, cos) = (PI * (f64::from(step) + 0.5) / f64::from(steps)).sin_cos();
        18.0 * sin * sin * (25.0 - 9.0 * cos * cos).sqrt() * PI / f64::from(steps)
    };
    let riser = disc(6.0) * 22.0 - (0..steps).map(slice).sum::<f64>();
    let circuit = disc(14.0) * 12.0 + disc(10.0) * 60.0 + 2.0 * riser;
    let screw = disc(10.0) * 6.0 + disc(5.5) * 34.0;
    assert_example("manifold", 90.0 * 64.0 * 40.0 - 2.0 * circuit - 4.0 * screw);
}

#[test]
fn connecting_rod() {
    let eyes = (disc(52.0) - disc(36.0) + disc(28.0) - disc(16.0)) * 20.0;
    let shank = (120.0 * 18.0 - half_strip(52.0, 18.0) - half_strip(28.0, 18.0)) * 12.0;
    assert_example("connecting-rod", eyes + shank - 2.0 * (60.0 * 10.0 + disc(10.0)) * 4.0);
}

#[test]
fn gasket() {
    let slope = (14.0_f64 / 35.0).asin();
    let half =
        (24.0 + 10.0) * 35.0 * slope.cos() + 24.0 * 24.0 * slope + 100.0 * (PI / 2.0 - slope);
    assert_example("gasket", 2.0 * half - disc(30.0) - 2.0 * disc(9.0));
}

/// From zero to `end`, by the midpoint rule.
fn integral(end: f64, function: impl Fn(f64) -> f64) -> f64 {
    let step = end / 20_000.0;
    (0..20_000).map(|i| function((f64::from(i) + 0.5) * step) * step).sum()
}

/// By Pappus, what a fillet adds at the foot of a cylinder.
fn fillet_ring(cylinder: f64, radius: f64) -> f64 {
    2.0 * PI * (cylinder + radius * (10.0 - 3.0 * PI) / (12.0 - 3.0 * PI)) * corner(radius)
}

/// What a chamfer of 1 mm takes from the end of a cylinder of this radius.
fn chamfer_ring(cylinder: f64) -> f64 {
    PI * (cylinder - 1.0 / 3.0)
}

#[test]
fn stepped_shaft() {
    let steps = disc(20.0) * 30.0 + disc(30.0) * 15.0 + disc(16.0) * 25.0;
    let chamfers: f64 = [10.0, 15.0, 8.0].map(chamfer_ring).iter().sum();
    let keyway = integral(PI, |angle| {
        let (along, across) = (3.0 * angle.sin(), 3.0 * angle.cos());
        (14.0 + 2.0 * along) * ((100.0 - across * across).sqrt() - 6.5) * along
    });
    let fillets = fillet_ring(10.0, 2.0) + fillet_ring(8.0, 2.0);
    assert_example("stepped-shaft", steps - chamfers + fillets - keyway);
}

#[test]
fn hex_nut() {
    let (crown, slope) = (7.52, (PI / 6.0).tan());
    let beyond_crown = integral(PI / 6.0, |angle| {
        let reach = 8.0 / angle.cos();
        slope * (reach - crown).powi(2) * (2.0 * reach + crown) / 6.0
    });
    let prism = (6.0 * 64.0 * slope - disc(8.5)) * 8.4;
    assert_example("hex-nut", prism - 24.0 * beyond_crown - 2.0 * PI * 4.5 * 0.75 * 0.75);
}

#[test]
fn v_pulley() {
    let floor = 10.0 - 22.0 * 17.0_f64.to_radians().tan();
    let groove = 2.0 * PI * 11.0 / 6.0 * (floor * (2.0 * 29.0 + 40.0) + 10.0 * (29.0 + 2.0 * 40.0));
    let blank = disc(80.0) * 28.0 + disc(32.0) * 14.0 + fillet_ring(16.0, 3.0) - chamfer_ring(16.0);
    let bore = disc(16.0) + 10.5 * 5.0 - half_strip(16.0, 5.0);
    assert_example("v-pulley", blank - 2.0 * groove - bore * 42.0);
}

#[test]
fn spur_gear() {
    let base = 20.0 * 20.0_f64.to_radians().cos();
    let involute = |r: f64| (base / r).min(1.0).acos().tan() - (base / r).min(1.0).acos();
    let half = |r: f64| PI / 40.0 + involute(20.0) - involute(r);
    let apart = |a: f64, b: f64| (a * a + b * b - 2.0 * a * b * (half(a) - half(b)).cos()).sqrt();
    // The flank's arc, from the triangle of its three points.
    let (a, b, chord) = (apart(17.5, 20.0), apart(20.0, 22.0), apart(17.5, 22.0));
    let bend = ((chord * chord - a * a - b * b) / (2.0 * a * b)).acos();
    let segment = (chord / 2.0 / bend.sin()).powi(2) * (2.0 * bend - (2.0 * bend).sin()) / 2.0;
    let flanks = 17.5 * 22.0 * (half(17.5) - half(22.0)).sin() + 2.0 * segment;
    let tooth = 22.0 * 22.0 * half(22.0) + flanks + 17.5 * 17.5 * (PI / 20.0 - half(17.5));
    assert_example("spur-gear", (20.0 * tooth - disc(10.0)) * 10.0);
}

#[test]
fn four_bar() {
    let diagonal_squared = 30.0 * 30.0 + 80.0 * 80.0 - 30.0 * 80.0;
    let cosine: f64 = (70.0 * 70.0 + 35.0 * 35.0 - diagonal_squared) / (2.0 * 70.0 * 35.0);
    let angle = example("four-bar")["solutions"][0]["values"]["transmission"].as_f64().unwrap();
    assert!((angle - cosine.acos().to_degrees()).abs() < 1e-9);
}
