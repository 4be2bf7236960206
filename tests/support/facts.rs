//! The facts that a case may state about a command's result.

use std::collections::HashMap;
use std::path::Path;

use serde_json::Value;

use crate::words::words;

/// The tolerance of every mesh asked for, in mm.
pub const CHORD: f64 = 0.002;

pub struct Outcome<'a> {
    pub reply: Value,
    pub folder: &'a Path,
    /// `None` for a line of the REPL.
    pub exit: Option<i32>,
    pub message: String,
}

fn each(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn close(got: f64, wanted: f64, tolerance: f64, floor: f64) -> bool {
    got == wanted || (got - wanted).abs() <= tolerance * wanted.abs().max(floor).min(f64::MAX)
}

/// The same numbers, in any order.
fn same_numbers<'a>(
    got: impl Iterator<Item = &'a Value>,
    wanted: &[String],
    tolerance: f64,
    floor: f64,
) -> bool {
    let mut got: Vec<f64> = got.map(|it| it.as_f64().unwrap_or(f64::NAN)).collect();
    let mut wanted: Vec<f64> = wanted.iter().map(|it| it.parse().unwrap()).collect();
    got.sort_by(f64::total_cmp);
    wanted.sort_by(f64::total_cmp);
    got.len() == wanted.len()
        && got.iter().zip(wanted).all(|(&got, wanted)| close(got, wanted, tolerance, floor))
}

impl Outcome<'_> {
    pub fn faults(&self, about: &str, facts: &[String]) -> Vec<String> {
        let mut reply = self.reply.clone();
        for solution in
            reply.get_mut("solutions").and_then(Value::as_array_mut).into_iter().flatten()
        {
            solution.as_object_mut().unwrap().remove("elements");
        }
        let got = format!("exit {:?}, {:.600} {:.600}", self.exit, reply.to_string(), self.message);
        let broken = facts.iter().filter(|fact| !self.holds(&words(fact)));
        broken.map(|fact| format!("{about}: wanted {fact}; got {got}")).collect()
    }

    fn exits(&self, status: i32) -> bool {
        self.exit.is_none_or(|exit| exit == status)
    }

    fn is(&self, status: &str) -> bool {
        self.reply["status"] == status && self.exits(i32::from(status == "invalid"))
    }

    fn holds(&self, fact: &[String]) -> bool {
        let (reply, words) = (&self.reply, &fact[1..]);
        let count = || words[0].parse::<usize>().unwrap();
        let solutions = || each(&reply["solutions"]);
        let realisations = || solutions().flat_map(|it| each(&it["realisations"]));
        let blamed = |name: &String| each(&reply["conflict"]).any(|it| it == name);
        match fact[0].as_str() {
            "ok" => self.exits(0) && reply.get("error").is_none(),
            "error" => {
                let refused = self.exits(2)
                    && !self.message.is_empty()
                    && !self.message.contains("fault of its own");
                refused && words.iter().all(|word| self.message.contains(word))
            }
            "status" => self.is(&words[0]),
            "verdict" => {
                reply["verdict"] == words[0] && self.exits(i32::from(words[0] == "neither"))
            }
            "because" => words
                .iter()
                .all(|word| reply["because"].as_str().is_some_and(|it| it.contains(word))),
            "warns" => each(&reply["warnings"]).any(|it| {
                it.as_str().is_some_and(|text| words.iter().all(|word| text.contains(word)))
            }),
            "dof" => reply["dof"] == count(),
            "redundant" => each(&reply["redundant"]).count() == count(),
            "complete" => reply["complete"] == (words[0] == "true"),
            "conflict" => {
                self.is("invalid")
                    && words.iter().all(blamed)
                    && each(&reply["conflict"]).count() == words.len()
            }
            "blames" => self.is("invalid") && words.iter().all(blamed),
            "spares" => !words.iter().any(blamed),
            "range" => self.has_range(&words.join(" ")),
            "critical" => same_numbers(
                each(&reply["ranges"][0]["critical"]).map(|it| &it["value"]),
                words,
                1e-8,
                1.0,
            ),
            "mesh" => has_volume(&self.folder.join(&words[0]), words[1].parse().unwrap()),
            _ if !self.is("solved") => false,
            "solutions" => solutions().count() == count(),
            "value" => {
                same_numbers(solutions().map(|it| &it["values"][&words[0]]), &words[1..], 1e-8, 1.0)
            }
            "cells" => same_numbers(solutions().map(|it| &it["cells"]), words, 0.0, 0.0),
            "realisations" => realisations().count() == count(),
            key @ ("volume" | "area" | "perimeter" | "pieces") => {
                same_numbers(realisations().map(|it| &it[key]), words, 1e-6, 0.0)
            }
            // A volume whose reference is another kernel's.
            "about" => same_numbers(realisations().map(|it| &it["volume"]), words, 2e-5, 0.0),
            unknown => panic!("there is no fact `{unknown}`"),
        }
    }

    /// As in `(0, 1] [2, 2] [3, inf)`, or `empty`.
    fn has_range(&self, wanted: &str) -> bool {
        let wanted: Vec<&str> =
            wanted.split_inclusive([']', ')']).map(str::trim).filter(|it| *it != "empty").collect();
        let got = &self.reply["ranges"][0]["intervals"];
        let same = |(got, wanted): (&Value, &&str)| {
            let (low, high) = wanted[1..wanted.len() - 1].split_once(',').unwrap();
            let end = |key: &str, unbounded: f64, wanted: &str| match (
                got[key].as_f64(),
                wanted.trim().parse::<f64>().unwrap(),
            ) {
                (None, wanted) => wanted == unbounded,
                (Some(got), wanted) => wanted.is_finite() && close(got, wanted, 1e-8, 1.0),
            };
            end("lo", f64::NEG_INFINITY, low)
                && end("hi", f64::INFINITY, high)
                && got["lo_closed"] == wanted.starts_with('[')
                && got["hi_closed"] == wanted.ends_with(']')
        };
        got.as_array()
            .is_some_and(|got| got.len() == wanted.len() && got.iter().zip(&wanted).all(same))
            && self.exits(i32::from(wanted.is_empty()))
    }
}

/// The binary STL is closed, consistently oriented, and as near this volume as its chords allow.
fn has_volume(path: &Path, wanted: f64) -> bool {
    let Ok(bytes) = std::fs::read(path) else { return false };
    let (mut balance, mut volume, mut area) = (HashMap::<_, i32>::new(), 0.0, 0.0);
    for facet in bytes[84..].chunks(50) {
        let corner = |index: usize| &facet[12 * index..12 * (index + 1)];
        for (from, to) in [(1, 2), (2, 3), (3, 1)].map(|(from, to)| (corner(from), corner(to))) {
            *balance.entry((from.min(to), from.max(to))).or_default() += from.cmp(to) as i32;
        }
        let part = |bytes: &[u8]| f64::from(f32::from_le_bytes(bytes.try_into().unwrap()));
        let [a, b, c] = [1, 2, 3]
            .map(|index| nalgebra::Vector3::from_iterator(corner(index).chunks(4).map(part)));
        volume += a.dot(&b.cross(&c)) / 6.0;
        area += (b - a).cross(&(c - a)).norm() / 2.0;
    }
    let declared = u32::from_le_bytes(bytes[80..84].try_into().unwrap()) as usize;
    bytes.len() == 84 + 50 * declared
        && balance.values().all(|&sum| sum == 0)
        && (volume - wanted).abs() <= CHORD * area
}
