//! The files under `tests/errors` hold small programs, parted by `//// name` lines. A line that
//! ends in `//~ words | more words` must get an error that holds those; no other line may get one.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use fam::Model;

/// The errors of checking and then building a program, by line.
fn errors(program: &str) -> BTreeMap<usize, String> {
    let error = Model::from_source(program, "test.fam").and_then(|mut model| model.solve()).err();
    let mut by_line = BTreeMap::<usize, String>::new();
    for line in error.iter().flat_map(|error| {
        assert!(!error.render(false).contains('\u{1b}'));
        error.to_string().lines().map(String::from).collect::<Vec<_>>()
    }) {
        let number =
            line.strip_prefix("test.fam:").and_then(|rest| rest.split(':').next()?.parse().ok());
        *by_line.entry(number.unwrap_or(0)).or_default() += &line;
    }
    by_line
}

fn run(file: &str) {
    let text =
        fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/errors").join(file))
            .unwrap();
    let mut faults = Vec::new();
    for (name, program) in text.split("//// ").skip(1).map(|it| it.split_once('\n').unwrap()) {
        let bare: Vec<&str> =
            program.lines().map(|line| line.split("//~").next().unwrap()).collect();
        let mut found = errors(&bare.join("\n"));
        for (number, line) in (1..).zip(program.lines()) {
            if let Some((_, wanted)) = line.split_once("//~") {
                let got = found.remove(&number).unwrap_or_default();
                if !wanted.split(" | ").all(|words| got.contains(words.trim())) {
                    faults.push(format!("{name}, line {number}: wanted{wanted}; got {got:?}"));
                }
            }
        }
        faults.extend(found.values().map(|got| format!("{name}: unexpected {got}")));
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn syntax() {
    run("syntax.fam");
}

#[test]
fn types() {
    run("types.fam");
}

#[test]
fn shapes() {
    run("shapes.fam");
}

#[test]
fn building() {
    run("building.fam");
}

#[test]
fn an_error_in_a_class_shows_the_instantiations_that_led_there() {
    let program = "feature Inner(n: Number) { let x = 1 / n }\n\
                   feature Outer(n: Number) { let inner = Inner(n - 2) }\n\
                   let outer = Outer(2)\n";
    let shown =
        Model::from_source(program, "nested.fam").unwrap().solve().unwrap_err().render(false);
    for words in ["division by zero", "nested.fam:1:36", "`outer.inner`", "let outer = Outer(2)"] {
        assert!(shown.contains(words), "{words} is not in\n{shown}");
    }
}

#[test]
fn a_list_of_numbers_is_no_decimal_comma() {
    let error = Model::from_source("point p at (1,2,3,4)", "list.fam").unwrap_err().to_string();
    assert!(error.contains("expected 3 coordinates") && !error.contains("decimal"), "{error}");
}
