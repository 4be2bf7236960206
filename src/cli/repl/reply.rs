//! What the REPL answers, as text or as one line of JSON.

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};

use crate::cli::{output, summary};
use crate::diagnostic::{Error, listed};
use crate::part::{Solved, Status};
use crate::session::Session;

pub(super) enum Reply {
    Edited(Solved),
    Solved(Solved),
    /// Text, with anything more that JSON adds to the model's standing.
    Shown(String, Option<(&'static str, Value)>),
    /// Text, and the model with the warnings of its export.
    Exported(String, Solved),
    /// Text, and the whole JSON.
    Ranged(String, Value),
}

/// After an edit, so many free things or redundant constraints are named.
const MOST_NAMED: usize = 6;

impl Reply {
    pub(super) fn text(text: String) -> Self {
        Self::Shown(text, None)
    }
}

struct Standing<'a>(&'a Solved, Vec<(&'static str, Value)>);

impl Serialize for Standing<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.0.serialize_standing(&mut map)?;
        map.serialize_entry("realisations", &self.0.realisations().count())?;
        self.1.iter().try_for_each(|(key, value)| map.serialize_entry(key, value))?;
        map.end()
    }
}

/// Fails if it cannot be printed. After an edit, only warnings that are not in `warned` are shown.
pub(super) fn print(
    reply: Result<Reply, Error>,
    json: bool,
    session: &mut Session,
    warned: &mut Vec<String>,
) -> Result<(), Error> {
    let mut warn = |solved: &Solved, again: bool| {
        let before = std::mem::replace(warned, solved.warnings());
        let news = solved.warnings.iter().filter(|it| again || !before.contains(&it.sentence()));
        news.for_each(output::diagnostic);
    };
    match (reply, json) {
        (Err(error), true) => output::print_json(&json!({ "error": error.to_string() })),
        (Ok(Reply::Edited(solved)), true) => output::print_json(&Standing(&solved, Vec::new())),
        (Ok(Reply::Solved(solved)), true) => output::print_json(&solved),
        (Ok(Reply::Exported(text, solved)), true) => {
            output::print_json(&Standing(&solved, vec![("text", json!(text))]))
        }
        (Ok(Reply::Ranged(_, object)), true) => output::print_json(&object),
        (Ok(Reply::Shown(text, more)), true) => match session.solve() {
            Ok(solved) => output::print_json(&Standing(
                &solved,
                [("text", json!(text))].into_iter().chain(more).collect(),
            )),
            Err(error) => print(Err(error), json, session, warned),
        },
        (Err(error), false) => {
            output::error(&error);
            Ok(())
        }
        (Ok(Reply::Edited(solved)), false) => {
            output::print(&one_line(&solved)).inspect(|()| warn(&solved, false))
        }
        (Ok(Reply::Exported(text, solved)), false) => {
            output::print(&text).inspect(|()| warn(&solved, true))
        }
        (Ok(Reply::Solved(solved)), false) => {
            output::print(&summary::summary(&solved))?;
            summary::notes(&solved).iter().for_each(output::diagnostic);
            warn(&solved, true);
            Ok(())
        }
        (Ok(Reply::Shown(text, _) | Reply::Ranged(text, _)), false) => output::print(&text),
    }
}

fn one_line(solved: &Solved) -> String {
    let few = |word: &str, names: Vec<String>| match names.len() {
        1..=MOST_NAMED => format!("; {} {word}", listed(&names, "and")),
        _ => String::new(),
    };
    let detail = match solved.reasons.first().filter(|_| solved.status() == Status::Invalid) {
        Some(reason) => {
            let unsaid: Vec<String> = solved
                .conflict()
                .into_iter()
                .filter(|it| !reason.message.contains(it))
                .take(MOST_NAMED)
                .collect();
            format!(
                ": {}{}",
                reason.message,
                if unsaid.is_empty() { String::new() } else { format!(" ({})", unsaid.join(", ")) }
            )
        }
        None => few("can move", solved.free()) + &few("can go", solved.redundant()),
    };
    format!("{}{detail}\n", summary::standing(solved))
}
