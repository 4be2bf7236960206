//! Large sketches, through the public API and as whole runs: `cargo bench --bench geometry`.
//!
//! The figures are those that sketch solvers are compared on: a strip of triangles, a patch in
//! which each point hangs on two earlier ones, and a chain of tetrahedra.

use std::fmt::Write;
use std::process::Command;
use std::time::Instant;

use divan::Bencher;
use fam::{Model, Status};
use nalgebra::Vector3;
use serde_json::Value;

/// The fastest of this many whole runs is reported.
const RUNS: usize = 5;

/// Point `i` hangs on the points `base(i)`. The first bar is the parameter `first`.
fn sketch(
    dimensions: usize,
    count: usize,
    base: impl Fn(usize) -> Vec<usize>,
    at: impl Fn(f64) -> Vector3<f64>,
) -> String {
    let mut text = format!("space {dimensions}d\n");
    for i in 0..count {
        let near = at(i as f64).map(|x| (x + 0.2 * x.sin()).to_string());
        writeln!(text, "point p{i} near ({})", near.as_slice()[..dimensions].join(", ")).unwrap();
        for j in if i < dimensions { (0..i).collect() } else { base(i) } {
            let length = (at(i as f64) - at(j as f64)).norm();
            match i {
                1 => writeln!(text, "param first = {length}mm\ndistance(p0, p1) = first"),
                _ => writeln!(text, "distance(p{j}, p{i}) = {length}mm"),
            }
            .unwrap();
        }
    }
    text
}

fn strip(count: usize) -> String {
    sketch(2, count, |i| vec![i - 2, i - 1], |i| Vector3::new(5.0 * i, 8.0 * (i % 2.0), 0.0))
}

/// Rows of two points. In every fourth row no bar joins them.
fn patch(count: usize) -> String {
    let at = |i: f64| Vector3::new(8.0 * (i / 2.0).floor(), 10.0 * (i % 2.0), 0.0);
    sketch(
        2,
        count,
        |i| {
            if i % 2 == 0 {
                vec![i - 2, i - 1]
            } else {
                vec![i - 2, i - 3 + 2 * usize::from(i % 8 != 7)]
            }
        },
        at,
    )
}

fn tetrahedra(count: usize) -> String {
    let at = |i: f64| Vector3::new(5.0 * (2.3 * i).cos(), 5.0 * (2.3 * i).sin(), 3.0 * i);
    sketch(3, count, |i| vec![i - 3, i - 2, i - 1], at)
}

/// Separate rectangles, each with a redundant diagonal.
fn rectangles(count: usize) -> String {
    format!(
        "space 2d
        for i in 0..{count} {{
            point a[i] near (i * 9mm, 0); point b[i] near (i * 9mm + 4mm, 0)
            point c[i] near (i * 9mm + 4mm, 3); point d[i] near (i * 9mm, 3)
            distance(a[i], b[i]) = 4mm; distance(b[i], c[i]) = 3mm; distance(a[i], c[i]) = 5mm
            distance(c[i], d[i]) = 4mm; distance(d[i], a[i]) = 3mm; distance(b[i], d[i]) = 5mm
        }}"
    )
}

fn figure(name: &str) -> Model {
    let text = match name {
        "strip of 2000" => strip(2000),
        "patch of 2000" => patch(2000),
        _ => tetrahedra(500),
    };
    Model::from_source(&text, "sketch.fam").unwrap()
}

const FIGURES: [&str; 3] = ["strip of 2000", "patch of 2000", "500 tetrahedra"];

/// Building the model from its checked form, planning and solving.
#[divan::bench(args = FIGURES)]
fn first_solve(bencher: Bencher, name: &str) {
    let model = figure(name);
    bencher.with_inputs(|| model.clone()).bench_refs(|model| model.solve().unwrap());
}

/// The first bar changes, so every point moves.
#[divan::bench(args = FIGURES)]
fn solve_after_a_change(bencher: Bencher, name: &str) {
    let mut model = figure(name);
    let (first, mut changes) = (model.solve().unwrap().solutions()[0].value("first").unwrap(), 0);
    bencher.bench_local(|| {
        changes += 1;
        model.set_number("first", first + 1e-3 * f64::from(changes % 7)).unwrap();
        assert_eq!(model.solve().unwrap().status(), Status::Solved);
    });
}

/// Seconds for the whole process, and the most memory it held in MB, where the system tells.
fn whole_run(text: &str, freedoms: usize, redundant: usize) -> (f64, Option<f64>) {
    let file = tempfile::Builder::new().suffix(".fam").tempfile().unwrap();
    std::fs::write(&file, text).unwrap();
    let run = |command: &mut Command| command.arg("solve").arg(file.path()).arg("--json").output();
    let seconds = (0..RUNS).map(|_| {
        let start = Instant::now();
        let output = run(&mut Command::new(env!("CARGO_BIN_EXE_fam"))).unwrap();
        let seconds = start.elapsed().as_secs_f64();
        let reply: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(reply["dof"], freedoms);
        assert_eq!(reply["redundant"].as_array().unwrap().len(), redundant);
        seconds
    });
    let seconds = seconds.fold(f64::INFINITY, f64::min);
    let timed = run(Command::new("time").args(["-f", "%M", env!("CARGO_BIN_EXE_fam")])).ok();
    let kilobytes =
        timed.and_then(|output| String::from_utf8(output.stderr).ok()?.trim().parse().ok());
    (seconds, kilobytes.map(|kilobytes: f64| kilobytes / 1024.0))
}

fn compare(name: &str, count: usize, run: impl Fn(usize) -> (f64, Option<f64>)) {
    let [small, large] = [count, 10 * count].map(|count| {
        let (seconds, memory) = run(count);
        let memory = memory.unwrap_or(f64::NAN);
        println!("{count:>7} {name:<12}{:>9.1} ms{memory:>8.1} MB", seconds * 1e3);
        (seconds, memory)
    });
    let (time, memory) = (large.0 / small.0, large.1 / small.1);
    println!("ten times as many: {time:.1} times the time, {memory:.1} the memory (goal: 13)\n");
}

fn main() {
    compare("in a strip", 10_000, |count| whole_run(&strip(count), 0, 0));
    compare("rectangles", 1000, |count| whole_run(&rectangles(count), 3 * count - 3, count));
    divan::main();
}
