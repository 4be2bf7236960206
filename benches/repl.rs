//! One edit at the end of a large sketch, against a fresh solve: `cargo bench --bench repl`.

use std::fmt::Write as _;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;

const POINTS: usize = 10_000;
const RUNS: usize = 15;

/// What may take the place of the last bar, and the freedoms that each leaves.
const EDITS: [(&str, &str, usize); 6] = [
    ("distance", "distance(p9997, p9999) = 10mm", 0),
    ("angle", "angle(p9997, p9998, p9999) = 60deg", 0),
    ("ratio of two unknowns", "distance(p9997, p9999) = 0.6 * distance(p9996, p9999)", 0),
    ("equal to a given distance", "distance(p9997, p9999) = distance(p9996, p9998)", 0),
    ("coordinate", "p9999.y = 9mm", 3),
    ("distance, at the start", "distance(p0, p3) > 1mm", 1),
];

fn median(mut seconds: Vec<f64>) -> f64 {
    seconds.sort_by(f64::total_cmp);
    seconds[seconds.len() / 2]
}

/// A strip of triangles, and apart from it the labelled bar that makes its last point rigid.
fn strip() -> (String, String) {
    let mut text = "space 2d\n".to_owned();
    for index in 0..POINTS {
        writeln!(text, "point p{index} near ({}, {})", 5 * index, 9 * (index % 2)).unwrap();
    }
    let bar = |from: usize, to: usize| {
        format!("distance(p{from}, p{to}) = 10.{}mm\n", (from + 3 * to) % 7)
    };
    text.extend(
        (1..POINTS)
            .map(|index| bar(index - 1, index))
            .chain((2..POINTS - 1).map(|index| bar(index - 2, index))),
    );
    (text, format!("last: {}", bar(POINTS - 3, POINTS - 1)))
}

fn main() {
    let ((text, last), folder) = (strip(), tempfile::tempdir().unwrap());
    let file = folder.path().join("strip.fam");
    std::fs::write(&file, text + &last).unwrap();
    let fam = |command: &str| {
        let mut fam = Command::new(env!("CARGO_BIN_EXE_fam"));
        fam.arg(command).arg(&file).arg("--json");
        fam
    };

    // Only compiling and solving count for the fresh solve, not starting up or printing.
    let fresh = |_| {
        let reply: Value =
            serde_json::from_slice(&fam("solve").arg("--timings").output().unwrap().stdout)
                .unwrap();
        assert_eq!(reply["status"], "solved");
        reply["timings"].as_object().unwrap().values().filter_map(Value::as_f64).sum()
    };
    let fresh = median((0..RUNS).map(fresh).collect());

    let mut repl = fam("repl").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) =
        (repl.stdin.take().unwrap(), BufReader::new(repl.stdout.take().unwrap()));
    let mut round_trip = |line: &str, freedoms: usize| {
        let (start, mut reply) = (Instant::now(), String::new());
        input.write_all(line.as_bytes()).unwrap();
        output.read_line(&mut reply).unwrap();
        let seconds = start.elapsed().as_secs_f64();
        assert_eq!(serde_json::from_str::<Value>(&reply).unwrap()["dof"], freedoms, "{reply}");
        seconds
    };
    round_trip("show 1\n", 0);
    let edits = EDITS.map(|(name, edit, freedoms)| {
        round_trip("remove last\n", 1);
        let pair =
            |_| (round_trip(&format!("it: {edit}\n"), freedoms), round_trip("remove it\n", 1));
        let (adding, removing) = (0..RUNS).map(pair).unzip();
        round_trip(&last, 0);
        (name, [median(adding), median(removing)])
    });
    drop(input);
    repl.wait().unwrap();

    println!("fresh solve of {POINTS} points  {:8.2} ms", 1e3 * fresh);
    for (name, seconds) in edits {
        let [add, remove] = seconds.map(|it| format!("{:5.2} ms, 1/{:.0}", 1e3 * it, fresh / it));
        println!("{name:28} add {add}; remove {remove}");
    }
}
