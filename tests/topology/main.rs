//! Random models of boxes on a grid, from text to realisations, against brute force over voxels.
//!
//! `FAM_SEEDS=1000..9000` runs other seeds than the usual ones.

mod model;
mod voxels;
mod wording;

use std::ops::Range;

use assert_cmd::cargo::cargo_bin_cmd;
use model::Model;
use serde_json::Value;
use voxels::Voxels;

/// Models with more undecided cells than this are too slow for brute force.
const MOST_UNDECIDED: usize = 6;

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("FAM_SEEDS") else { return 0..80 };
    let (start, end) = text.split_once("..").expect("a range such as 0..100");
    start.parse().unwrap()..end.parse().unwrap()
}

fn solve(text: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("random.fam");
    std::fs::write(&file, text).unwrap();
    let mut command = cargo_bin_cmd!("fam");
    let output =
        command.arg("solve").arg(&file).args(["--json", "--limit", "1000"]).output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(matches!(output.status.code(), Some(0 | 1)), "{errors}\n{text}");
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Returns the number of realisations, unless the model is too large to check.
fn check(model: &Model) -> Option<usize> {
    let voxels = Voxels::new(model);
    let candidates = voxels.candidates(MOST_UNDECIDED)?;
    let truths: Vec<Vec<bool>> = (candidates.iter())
        .map(|filled| model.rules.iter().map(|rule| voxels.holds(rule, filled)).collect())
        .collect();
    let valid = candidates.iter().zip(&truths).filter(|(_, truths)| !truths.contains(&false));
    let mut expected: Vec<_> = valid.map(|(filled, _)| voxels.measures(filled)).collect();

    let text = model.to_string();
    let reply = solve(&text);
    if expected.is_empty() {
        assert_eq!(reply["status"], "invalid", "{text}");
        let names = reply["conflict"].as_array().unwrap().iter().map(|name| name.as_str().unwrap());
        let rules: Vec<usize> = names.map(|name| name["rule".len()..].parse().unwrap()).collect();
        let can_hold_without = |spare: Option<usize>| {
            truths.iter().any(|truths| rules.iter().all(|&r| truths[r] || Some(r) == spare))
        };
        assert!(!can_hold_without(None), "{rules:?} can hold together\n{text}");
        assert!(rules.iter().all(|&r| can_hold_without(Some(r))), "{rules:?} has a spare\n{text}");
        return Some(0);
    }

    assert_eq!(reply["status"], "solved", "{reply}\n{text}");
    let solution = &reply["solutions"][0];
    assert_eq!(solution["cells"], voxels.cell_count(), "{text}");
    let keys = if model.axes == 3 { ["volume", "area"] } else { ["area", "perimeter"] };
    let measures = |realisation: &Value| {
        [keys[0], keys[1], "pieces"].map(|key| realisation[key].as_f64().unwrap().round() as u64)
    };
    let mut found: Vec<_> =
        solution["realisations"].as_array().unwrap().iter().map(measures).collect();
    found.sort_unstable();
    expected.sort_unstable();
    assert_eq!(found, expected, "{text}");
    Some(expected.len())
}

fn check_all(axes: usize) {
    let mut counts = [0; 3];
    for count in seeds().filter_map(|seed| check(&Model::random(seed, axes))) {
        counts[count.min(2)] += 1;
    }
    assert!(!counts.contains(&0), "models with no, one and several realisations: {counts:?}");
}

#[test]
fn random_solids_agree_with_brute_force() {
    check_all(3);
}

#[test]
fn random_regions_agree_with_brute_force() {
    check_all(2);
}
