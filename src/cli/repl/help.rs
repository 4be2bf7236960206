//! `help`.

use fam::{Error, Session, text};

use super::command::COMMANDS;

const STATEMENTS: &str = "\
Type any statement; declaring a name again replaces it. For example:
  use std
  param depth = 6mm
  let base = Block(length: 80mm, width: 40mm, height: 10mm)
  let hole = BlindHole(base, x: 20mm, y: 20mm, diameter: 8mm, depth: depth)

Commands:
";

const SETTINGS: [(&str, &str, &str); 2] = [
    ("set", "NAME = VALUE", "Give a parameter a value"),
    ("unset", "NAME", "Leave a parameter to the solver"),
];

pub(super) fn about(name: &str, session: &mut Session) -> Result<String, Error> {
    let commands =
        || SETTINGS.into_iter().chain(COMMANDS.map(|(_, word, form, job)| (word, form, job)));
    let line = |(word, form, job): (&str, &str, &str)| {
        format!("  {:25} {job}\n", format!("{word} {form}"))
    };
    if name.is_empty() {
        return Ok(commands().map(line).fold(STATEMENTS.to_owned(), |text, line| text + &line));
    }
    session.help(name).or_else(|error| {
        let hint = text::suggestion(name, commands().map(|(word, ..)| word));
        match (commands().find(|(word, ..)| *word == name), error.diagnostics(), hint) {
            (Some(command), ..) => Ok(line(command)),
            (_, [fault], Some(hint)) if fault.hints.is_empty() => {
                Err(fault.clone().hint(hint).into())
            }
            _ => Err(error),
        }
    })
}
