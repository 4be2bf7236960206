//! What the REPL answers, as text or as one line of JSON.

use fam::{Diagnostic, Error, Ranges, Session, Severity, Solved};
use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::cli::output;

pub(super) enum Reply {
    Edited(Solved),
    Solved(Solved),
    /// Text, with anything more that JSON adds to the model's standing.
    Shown(String, Option<(&'static str, Value)>),
    /// Text, and the model with the warnings of its export.
    Exported(String, Solved),
    Ranges(Ranges),
}

impl Reply {
    pub(super) fn text(text: String) -> Self {
        Self::Shown(text, None)
    }
}

#[derive(Serialize)]
struct ReplyJson<T> {
    #[serde(flatten)]
    standing: T,
    realisations: usize,
    #[serde(flatten)]
    more: Map<String, Value>,
}

pub(super) struct Printer {
    json: bool,
    /// The warnings that the model had when they were last shown.
    warned: Vec<String>,
    /// An answer could not be printed. The REPL goes on, so that a `save` is still done.
    pub(super) has_failed: bool,
}

impl Printer {
    pub(super) fn new(json: bool) -> Self {
        Self { json, warned: Vec::new(), has_failed: false }
    }

    /// A person needs to hear only where the whole line has left the model.
    pub(super) fn statement(&mut self, result: Result<Solved, Error>, is_last: bool) {
        let printed = match result {
            Ok(solved) if self.json || is_last => self.edit(&solved),
            Ok(_) => Ok(()),
            Err(error) => self.error(&error),
        };
        self.note_failure(printed);
    }

    pub(super) fn answer(&mut self, reply: Result<Reply, Error>, session: &mut Session) {
        let printed = match (reply, self.json) {
            (Err(error), _) => self.error(&error),
            (Ok(Reply::Edited(solved)), _) => self.edit(&solved),
            (Ok(Reply::Solved(solved)), true) => output::print_json(&solved),
            (Ok(Reply::Solved(solved)), false) => {
                output::print(&solved.report()).map(|()| self.show(&solved, |_| true))
            }
            (Ok(Reply::Exported(text, solved)), true) => standing(&solved, [("text", json!(text))]),
            (Ok(Reply::Exported(text, solved)), false) => {
                output::print(&text).map(|()| self.show(&solved, is_warning))
            }
            (Ok(Reply::Ranges(ranges)), true) => output::print_json(&ranges),
            (Ok(Reply::Ranges(ranges)), false) => output::print(&ranges.report()),
            (Ok(Reply::Shown(text, more)), true) => match session.solve() {
                Ok(solved) => standing(&solved, [("text", json!(text))].into_iter().chain(more)),
                Err(error) => self.error(&error),
            },
            (Ok(Reply::Shown(text, _)), false) => output::print(&text),
        };
        self.note_failure(printed);
    }

    /// In words, only with the warnings that are new.
    fn edit(&mut self, solved: &Solved) -> Result<(), Error> {
        if self.json {
            return standing(solved, []);
        }
        output::print(&(solved.headline() + "\n"))?;
        let before = std::mem::take(&mut self.warned);
        self.show(solved, |it| is_warning(it) && !before.contains(&it.message));
        Ok(())
    }

    fn show(&mut self, solved: &Solved, is_wanted: impl Fn(&Diagnostic) -> bool) {
        let all = solved.diagnostics();
        all.iter().filter(|it| is_wanted(it)).for_each(output::diagnostic);
        self.warned = all.into_iter().filter(is_warning).map(|it| it.message).collect();
    }

    fn error(&self, error: &Error) -> Result<(), Error> {
        if self.json {
            return output::print_json(&json!({ "error": error.to_string() }));
        }
        output::error(error);
        Ok(())
    }

    fn note_failure(&mut self, printed: Result<(), Error>) {
        if let Err(error) = printed
            && !std::mem::replace(&mut self.has_failed, true)
        {
            output::error(&error);
        }
    }
}

fn is_warning(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Warning
}

fn standing(
    solved: &Solved,
    more: impl IntoIterator<Item = (&'static str, Value)>,
) -> Result<(), Error> {
    output::print_json(&ReplyJson {
        standing: solved.without_solutions(),
        realisations: solved.realisations().count(),
        more: more.into_iter().map(|(key, value)| (key.to_owned(), value)).collect(),
    })
}
