//! Runs the cases under `tests/cases`.
//!
//! In a `.fam` file, a `//> ARGUMENTS` line is a command (`{}` is the file), and the `//= FACT`
//! lines below it must hold of its result. In a `.repl` file, facts follow the line they are about.

#[path = "support/facts.rs"]
mod facts;
#[path = "support/words.rs"]
mod words;

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use facts::{CHORD, Outcome};
use serde_json::Value;

/// A command or a line of input, with its facts.
type Step = (String, Vec<String>);

fn steps(case: &Path) -> Vec<Step> {
    let is_script = case.extension().is_some_and(|ending| ending == "repl");
    let mut steps: Vec<Step> = Vec::new();
    for line in String::from_utf8_lossy(&fs::read(case).unwrap()).lines() {
        if let Some(fact) = line.strip_prefix("//=") {
            steps.last_mut().unwrap().1.push(fact.trim().to_owned());
        } else if let Some(command) = line.strip_prefix("//>") {
            steps.push((command.trim().to_owned(), Vec::new()));
        } else if is_script && !line.trim().is_empty() && !line.starts_with("//") {
            steps.push((line.to_owned(), Vec::new()));
        }
    }
    steps
}

fn fam(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fam"));
    command.current_dir(folder);
    command
}

fn run_command(name: &str, (command, facts): &Step, folder: &Path) -> Vec<String> {
    let mut words: Vec<String> =
        words::words(command).iter().map(|it| it.replace("{}", name)).collect();
    if ["solve", "range", "member"].contains(&words[0].as_str()) {
        words.push("--json".to_owned());
    }
    if words.iter().any(|word| word.ends_with(".stl")) {
        words.push(format!("--tolerance={CHORD}mm"));
    }
    let done = fam(folder).args(words).output().unwrap();
    let reply = serde_json::from_slice(&done.stdout).unwrap_or(Value::Null);
    let message = String::from_utf8_lossy(&done.stderr).into_owned();
    Outcome { reply, folder, exit: Some(done.status.code().unwrap_or(-1)), message }
        .faults(command, facts)
}

fn run_script(name: &str, steps: &[Step], folder: &Path) -> Vec<String> {
    let done = fam(folder)
        .args(["repl", "--json"])
        .pipe_stdin(folder.join(name))
        .unwrap()
        .output()
        .unwrap();
    let replies: Vec<Value> = String::from_utf8_lossy(&done.stdout)
        .lines()
        .map(|it| serde_json::from_str(it).unwrap())
        .collect();
    if !done.status.success() || replies.len() != steps.len() {
        return vec![format!(
            "{}, {} replies to {} lines",
            done.status,
            replies.len(),
            steps.len()
        )];
    }
    let faults = |((line, facts), reply): (&Step, Value)| {
        let message = reply["error"].as_str().unwrap_or_default().to_owned();
        let facts = if facts.is_empty() { &["ok".to_owned()][..] } else { facts };
        Outcome { reply, folder, exit: None, message }.faults(line, facts)
    };
    steps.iter().zip(replies).flat_map(faults).collect()
}

/// Each case runs in a copy of its folder, so that it may write files.
fn run_folder(folder: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(folder);
    let mut files: Vec<PathBuf> =
        fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    files.sort();
    let (mut faults, mut cases) = (Vec::new(), 0);
    for (case, steps) in
        files.iter().map(|it| (it, steps(it))).filter(|(_, steps)| !steps.is_empty())
    {
        let (scratch, name) =
            (tempfile::tempdir().unwrap(), case.file_name().unwrap().to_str().unwrap());
        for file in &files {
            fs::copy(file, scratch.path().join(file.file_name().unwrap())).unwrap();
        }
        let found = match case.extension().and_then(|ending| ending.to_str()) {
            Some("repl") => run_script(name, &steps, scratch.path()),
            Some("fam") => {
                steps.iter().flat_map(|step| run_command(name, step, scratch.path())).collect()
            }
            _ => continue,
        };
        faults.extend(found.iter().map(|fault| format!("{name}: {fault}")));
        cases += 1;
    }
    assert!(cases > 0);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

macro_rules! folders {
    ($($test:ident: $folder:literal,)*) => {
        $(#[test]
        fn $test() {
            run_folder($folder);
        })*

        #[test]
        fn every_folder_is_run() {
            let folders = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")).unwrap();
            assert_eq!(folders.count(), [$($folder),*].len());
        }
    };
}

folders! {
    first_part: "first-part",
    geometry: "geometry",
    cells: "cells",
    topology: "topology",
    ranges: "ranges",
    repl_and_libraries: "repl-and-libraries",
    faults: "faults",
    shapes: "shapes",
}
