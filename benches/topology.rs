//! From text to realisations, as whole runs of `fam solve`: `cargo bench --bench topology`.

use std::process::Command;
use std::time::Instant;

use serde_json::Value;

/// The fastest of this many runs is reported.
const RUNS: usize = 7;

/// What the thesis reports for SAT solving alone, on a stack of 7,266 cells.
const THESIS_SECONDS: f64 = 0.144;

struct Run {
    seconds: f64,
    reply: Value,
}

impl Run {
    /// From text to realisations. Starting the process would flatter the larger model.
    fn seconds_per_cell(&self) -> f64 {
        let phases = self.reply["timings"].as_object().unwrap().values().filter_map(Value::as_f64);
        phases.sum::<f64>() / self.reply["solutions"][0]["cells"].as_f64().unwrap()
    }
}

fn solve(model: &str, settings: &[&str]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fam"));
    command.arg("solve").arg(format!("{}/benches/models/{model}.fam", env!("CARGO_MANIFEST_DIR")));
    command.args(["--json", "--timings"]).args(settings.iter().flat_map(|set| ["--set", set]));
    let start = Instant::now();
    let output = command.output().unwrap();
    Run {
        seconds: start.elapsed().as_secs_f64(),
        reply: serde_json::from_slice(&output.stdout).unwrap(),
    }
}

/// Prints one row, having checked the number of realisations listed.
fn measure(model: &str, settings: &[&str], realisations: usize) -> Run {
    let runs = (0..RUNS).map(|_| solve(model, settings));
    let run = runs.min_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap();
    let solution = &run.reply["solutions"][0];
    assert_eq!(solution["realisations"].as_array().map_or(0, Vec::len), realisations);
    assert_eq!(run.reply["complete"], realisations <= 1);

    let name = format!("{model} {}", settings.join(" "));
    let cells = solution["cells"].as_u64().map_or("-".into(), |cells| cells.to_string());
    print!("{name:<28}{cells:>8}{realisations:>8}{:>10.1}", run.seconds * 1e3);
    for phase in ["compile", "geometry", "cells", "topology"] {
        print!("{:>10.1}", run.reply["timings"][phase].as_f64().unwrap() * 1e3);
    }
    println!();
    run
}

fn main() {
    println!(
        "model                          cells  listed  whole ms   compile  geometry     cells  topology"
    );
    let [small, middle, large] =
        ["size=20", "size=60", "size=200"].map(|size| measure("stack", &[size], 1));
    for size in ["size=10", "size=40"] {
        measure("lattice", &[size], 1);
    }
    measure("lattice", &["size=40", "solid=true"], 0);
    measure("bars", &["size=40"], 100);

    println!(
        "\nstack of 60 + 60, over the thesis' 144 ms: {:.2} (goal: below 1)",
        middle.seconds / THESIS_SECONDS
    );
    let growth = large.seconds_per_cell() / small.seconds_per_cell();
    println!("time per cell, 200 + 200 over 20 + 20: {growth:.2} (goal: 0.5 to 2)");
}
