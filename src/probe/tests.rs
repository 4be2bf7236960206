//! Whatever the bytes, reading, checking and building end in a result or an error.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::library::famlib::HEADER_BYTES;
use crate::{library, probe};

const SOURCES: [&str; 5] = [
    include_str!("../../tests/errors/types.fam"),
    include_str!("../../tests/errors/building.fam"),
    include_str!("../../tests/errors/syntax.fam"),
    include_str!("../../tests/fixtures/version-1.fam"),
    include_str!("../../tests/cases/topology/stack.fam"),
];

fn check<T: std::fmt::Debug>(cases: u32, inputs: impl Strategy<Value = T>, test: impl Fn(T)) {
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let passes = |input| {
        test(input);
        Ok(())
    };
    runner.run(&inputs, passes).unwrap();
}

/// An error says where it is, unless the bytes are not text at all.
fn assert_placed(outcome: Result<(), crate::Error>) {
    if let Err(error) = outcome {
        assert!(
            error.diagnostics()[0].place().is_some()
                || error.to_string().starts_with("cannot read"),
            "{error}"
        );
    }
}

#[test]
fn any_bytes_give_a_model_or_a_placed_error() {
    check(2000, proptest::collection::vec(any::<u8>(), 0..60), |bytes| {
        assert_placed(probe::source(&bytes))
    });
    check(2000, "\\PC{0,40}", |text| assert_placed(probe::source(text.as_bytes())));
}

#[test]
fn programs_with_words_swapped_give_a_model_or_a_placed_error() {
    let programs: Vec<Vec<&str>> = SOURCES
        .iter()
        .flat_map(|source| source.split("//// "))
        .map(|program| program.split_inclusive([' ', '(', ')', ',', '\n', '[', '.']).collect())
        .filter(|words: &Vec<&str>| !words.is_empty())
        .collect();
    let edits = proptest::collection::vec(any::<(usize, usize)>(), 1..4);
    check(3000, (0..programs.len(), edits), |(program, edits)| {
        let mut words = programs[program].clone();
        for (to, from) in edits {
            let count = words.len();
            words[to % count] = words[from % count];
        }
        assert_placed(probe::source(words.concat().as_bytes()));
    });
}

#[test]
fn a_library_with_any_bytes_changed_is_refused_or_usable() {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1.fam");
    let current = library::encode(&library::open(source.as_ref()).unwrap()).unwrap();
    for file in [&include_bytes!("../../tests/fixtures/version-1.famlib")[..], &current] {
        let payload = &file[HEADER_BYTES..];
        assert!(probe::library(payload).is_ok());
        let refused = std::cell::Cell::new(0);
        check(1000, proptest::collection::vec((0..payload.len(), 0..24_u8), 1..3), |edits| {
            let mut payload = payload.to_vec();
            edits.into_iter().for_each(|(at, byte)| payload[at] = byte);
            refused.set(refused.get() + u32::from(probe::library(&payload).is_err()));
        });
        assert!((100..900).contains(&refused.get()), "{}", refused.get());
    }
}
