//! Ranges against solves of the same model: `cargo bench --bench range`.
//!
//! Each run starts from a model that has been checked but not expanded, so neither side gains by
//! what an earlier run left behind, and the time to compile flatters no ratio.

use std::time::Instant;

use fam::{Model, Options, Status};

/// The fastest of this many runs is reported.
const RUNS: usize = 15;

/// The most that a range may take, in solves.
const GOAL: f64 = 30.0;

/// 399 holes in a grid, and one that passes a row of twenty.
const PLATE: &str = "
use std
param x = 15mm
let base = Block(210mm, 210mm, 5mm)
for i in 0..399 {
    let hole[i] = ThroughHole(base, base.bottom, 10mm + i % 20 * 10mm, 10mm + floor(i / 20) * 10mm, 3mm)
}
let moving = ThroughHole(base, base.bottom, x, 100mm, 4mm)
";

fn fastest<T>(model: &Model, work: impl Fn(&mut Model) -> T) -> (f64, T) {
    let run = |_| {
        let (mut model, start) = (model.clone(), Instant::now());
        let result = work(&mut model);
        (start.elapsed().as_secs_f64(), result)
    };
    (0..RUNS).map(run).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

/// Prints one row, and gives the ratio.
fn measure(name: &str, model: &Model) -> f64 {
    let (solve, solved) = fastest(model, |model| model.solve().unwrap());
    assert_eq!(solved.status(), Status::Solved);
    let (all, ranges) = fastest(model, |model| model.all_ranges(Options::default()));
    let ranges: Vec<_> = ranges.into_iter().map(Result::unwrap).collect();
    assert!(ranges.iter().all(|range| range.complete && !range.intervals.is_empty()));
    let critical: usize = ranges.iter().map(|range| range.critical.len()).sum();
    println!(
        "{name:<36}{:>7}{critical:>9}{:>10.2}{:>10.2}{:>8.1}",
        ranges.len(),
        solve * 1e3,
        all * 1e3,
        all / solve
    );
    all / solve
}

fn main() {
    println!("{:<36} ranges critical  solve ms  range ms   ratio", "model");
    let bracket =
        Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/bracket.fam")).unwrap();
    let plate = |more: &str| Model::from_source(&format!("{PLATE}{more}"), "plate.fam").unwrap();
    let ratios = [
        measure("bracket", &bracket),
        measure("400 holes, which may overlap", &plate("")),
        measure("400 holes, one with a whole wall", &plate("on_boundary(moving.side)")),
        measure("400 holes, in one piece", &plate("one_piece()")),
    ];
    let worst = ratios.into_iter().fold(0.0, f64::max);
    println!("\nworst ratio {worst:.1}; the goal is at most {GOAL}");
}
