//! Whole runs of `fam solve` on scenes that load the cellular kernel: `cargo bench --bench cells`.
//!
//! Each volume is checked against its closed form, where it has one.

use std::f64::consts::PI;
use std::io::Write;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

/// The fastest of this many runs is reported.
const RUNS: usize = 7;

type Triple = [f64; 3];

#[derive(Default)]
struct Scene {
    text: String,
    count: usize,
}

fn triple([x, y, z]: Triple) -> String {
    format!("({x:?}, {y:?}, {z:?})")
}

fn plane(at: Triple, normal: Triple) -> (&'static str, String) {
    ("plane", format!("at {} toward {}", triple(at), triple(normal)))
}

impl Scene {
    fn volume(&mut self, carriers: &[(&str, String)], additive: bool) {
        let id = self.count;
        let names: Vec<String> = (0..carriers.len()).map(|i| format!("c{id}_{i}")).collect();
        for (name, (kind, clauses)) in names.iter().zip(carriers) {
            self.text += &format!("{kind} {name} {clauses}\n");
        }
        self.text += &format!("volume v{id} = inside({})\n", names.join(", "));
        self.text += &match additive {
            true => format!("additive(v{id})\n"),
            false => format!("subtractive(v{id}); no_obstruction(v{id})\n"),
        };
        self.count += 1;
    }

    fn block(&mut self, lo: Triple, hi: Triple) {
        let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        let sides = axes.map(|axis| [plane(lo, axis.map(|x: f64| 0.0 - x)), plane(hi, axis)]);
        self.volume(sides.as_flattened(), true);
    }

    /// From `base` to `base + axis`.
    fn drum(&mut self, base: Triple, axis: Triple, radius: f64, additive: bool) {
        let top = [0, 1, 2].map(|i| base[i] + axis[i]);
        let side = format!("at {} toward {} radius {radius:?}mm", triple(base), triple(axis));
        let ends = [plane(base, axis.map(|x| 0.0 - x)), plane(top, axis)];
        self.volume(&[ends[0].clone(), ends[1].clone(), ("cylinder", side)], additive);
    }
}

/// Plates on each other, and as many holes through them all.
fn stack(count: u32) -> (Scene, Option<f64>) {
    let (mut scene, n) = (Scene::default(), f64::from(count));
    for i in (0..count).map(f64::from) {
        scene.block([0.0, 0.0, 2.0 * i], [4.0 * n + 4.0, 8.0, 2.0 * i + 2.0]);
        scene.drum([4.0 * i + 4.0, 4.0, 0.0], [0.0, 0.0, 2.0 * n], 1.0, false);
    }
    (scene, Some(2.0 * n * (32.0 * n + 32.0 - n * PI)))
}

fn perforated(columns: u32, rows: u32) -> (Scene, Option<f64>) {
    let (mut scene, place) = (Scene::default(), |i: u32| 4.0 * f64::from(i) + 4.0);
    scene.block([0.0; 3], [place(columns), place(rows), 2.0]);
    for i in 0..columns * rows {
        scene.drum([place(i % columns), place(i / columns), 0.0], [0.0, 0.0, 2.0], 1.0, false);
    }
    (scene, Some(2.0 * (place(columns) * place(rows) - f64::from(columns * rows) * PI)))
}

/// Cylinders and spheres in general position, which nearly all meet in quartic curves.
fn tangle(count: u32) -> (Scene, Option<f64>) {
    let mut scene = Scene::default();
    for i in 1..=count {
        let wobble = |k: f64| (f64::from(i * i) * k).sin();
        let (at, radius) = ([1.1, 2.3, 3.7].map(|k| 6.0 * wobble(k)), 5.5 + 3.0 * wobble(4.3));
        if i % 4 == 0 {
            let skin = format!("at {} radius {radius:?}mm", triple(at));
            scene.volume(&[("sphere", skin)], true);
        } else {
            scene.drum(at, [5.9, 6.7, 7.9].map(|k| 9.0 * wobble(k)), radius, i % 2 == 1);
        }
    }
    (scene, None)
}

/// Prints one row, and returns the seconds that the whole process took.
fn measure(name: &str, (scene, volume): (Scene, Option<f64>)) -> f64 {
    let mut file = tempfile::Builder::new().suffix(".fam").tempfile().unwrap();
    file.write_all(scene.text.as_bytes()).unwrap();
    let run = |_| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fam"));
        command.arg("solve").arg(file.path()).args(["--json", "--timings"]);
        let start = Instant::now();
        let output = command.output().unwrap();
        (start.elapsed().as_secs_f64(), output.stdout)
    };
    let (seconds, reply) = (0..RUNS).map(run).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    let reply: Value = serde_json::from_slice(&reply).unwrap();
    let solution = &reply["solutions"][0];
    let got = solution["realisations"][0]["volume"].as_f64().unwrap();
    assert!(volume.is_none_or(|want| (got - want).abs() <= 1e-9 * want));

    print!("{name:<22}{:>8}{:>10.1}", solution["cells"].as_u64().unwrap(), seconds * 1e3);
    for phase in ["compile", "geometry", "cells", "topology"] {
        print!("{:>10.1}", reply["timings"][phase].as_f64().unwrap() * 1e3);
    }
    println!();
    seconds
}

fn main() {
    println!("scene                    cells  whole ms   compile  geometry     cells  topology");
    measure("stack of 30 + 30", stack(30));
    measure("tangle of 16", tangle(16));
    measure("plate, 900 holes", perforated(30, 30));
    let small = measure("plate, 1,000 holes", perforated(40, 25));
    let large = measure("plate, 10,000 holes", perforated(100, 100));
    println!("\n10,000 holes over 1,000: {:.1} (goal: at most 15)", large / small);
}
