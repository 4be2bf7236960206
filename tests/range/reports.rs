//! What a range says, beyond where it ends.

use assert_cmd::Command;
use fam::{Model, Range};
use serde_json::Value;

fn range(text: &str) -> Range {
    Model::from_source(text, "model.fam").unwrap().range("t").unwrap()
}

fn reasons(range: &Range) -> Vec<(f64, &str)> {
    range.critical.iter().map(|it| (it.value, it.because.as_str())).collect()
}

#[test]
fn a_jump_names_what_jumps() {
    let range = range(
        "space 2d; param t = 3mm
         point a at (0, 0); point b at (5, 0); point c near (2.3, 1.3)
         distance(b, c) = t; angle(b, a, c) = 30deg",
    );
    assert_eq!(reasons(&range)[1], (5.0, "c jumps when a and c meet"));
}

#[test]
fn a_jump_that_rounding_blurs_is_not_passed_over() {
    let range = range(
        "space 2d; param t = 1.0
         point a at (0, 0); point b at (5, 0); point c near (1.3, 0.7)
         distance(b, c) = 5mm - t * t * 1mm; angle(b, a, c) = 30deg",
    );
    assert!(range.critical.iter().any(|it| it.value == 0.0), "{range:?}");
    assert!(!range.complete || range.critical.len() == 3, "{range:?}");
}

#[test]
fn a_freedom_at_one_value_names_what_is_free() {
    let range = range(
        "space 2d; param t = 4mm
         point a at (0, 0); point b at (t, 0); point c near (2, 4)
         distance(a, c) = 5mm; distance(b, c) = 5mm",
    );
    assert_eq!(reasons(&range)[1], (0.0, "a, b and c come into line, so c can move freely"));
}

#[test]
fn a_count_names_the_constraint_that_changes() {
    let range = range("param t = 4 within [0, 12]\nenough: t >= 2\nfew: t < 7\n");
    let wanted = [(2.0, "at 1, enough does not hold"), (7.0, "at 7, few does not hold")];
    assert_eq!(reasons(&range), wanted);
}

/// A disc of radius 2 circles a point this far from the origin, 10 mm from it, past a disc of radius
/// 3 that stands 12 mm from it. Gives the range, and how far off its critical angles are.
fn orbit(far: f64) -> (Range, f64) {
    let range = range(&format!(
        "space 2d; param t = 10deg within [0deg, 170deg]; let far = {far}mm
         circle c at (far + 10mm * cos(t), far + 10mm * sin(t)) radius 2mm
         circle k at (far, far + 12mm) radius 3mm
         region moving = inside(c); region fixed = inside(k); additive(moving); additive(fixed)"
    ));
    let half = ((100.0 + 144.0 - 25.0) / 240.0f64).acos().to_degrees();
    assert_eq!(range.critical.len(), 2, "{far}: {range:?}");
    let pairs = range.critical.iter().zip([90.0 - half, 90.0 + half]);
    let error = pairs.map(|(found, exact)| (found.value / exact - 1.0).abs()).fold(0.0, f64::max);
    (range, error)
}

#[test]
fn critical_angles_far_from_the_origin_are_right_or_marked() {
    for far in [0.0, 1e3, 3e4, 1e5, 2e5] {
        let (range, error) = orbit(far);
        assert!(range.complete && error <= 1e-9, "{far}: off by {error}, {range:?}");
    }
    for far in [1e6, 3e6, 1e7, 3e7, 1e8] {
        let (range, error) = orbit(far);
        assert!(!range.complete || error <= 1e-9, "{far}: off by {error}, {range:?}");
    }
}

/// What `fam solve` says, as text and as JSON, of a row of too many points.
fn overfull_row(most: usize) -> (String, Value) {
    let folder = tempfile::tempdir().unwrap();
    let text = format!(
        "param t = 5 within [1, {}]\nfor i in 0..t {{ point p[i] at (i * 1mm, 0, 0) }}\nt <= {most}\n",
        2 * most
    );
    std::fs::write(folder.path().join("row.fam"), text).unwrap();
    let [report, json] = [&[][..], &["--json"]].map(|flags| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fam"));
        command.current_dir(&folder).args(["solve", "row.fam", "--set"]);
        command.arg(format!("t={}", most + 1)).args(flags).assert().code(1).get_output().clone()
    });
    let text = String::from_utf8([report.stdout, report.stderr].concat()).unwrap();
    (text, serde_json::from_slice(&json.stdout).unwrap())
}

#[test]
fn a_small_model_gets_its_range_as_a_hint() {
    let (text, json) = overfull_row(20);
    assert!(text.contains("the model is valid for t in [1, 20]"), "{text}");
    assert_eq!(json["ranges"][0]["complete"], true);
}

#[test]
fn a_hint_that_takes_many_solves_is_left_to_fam_range() {
    let (text, json) = overfull_row(3000);
    assert!(text.contains("run `fam range`") && !text.contains("no value of"), "{text}");
    assert_eq!(json["ranges"][0]["complete"], false);
    assert_eq!(json["ranges"][0]["intervals"], serde_json::json!([]));
}
