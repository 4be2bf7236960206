//! The REPL's commands. `set` and `unset` are statements, and are entered like any other.

use std::path::PathBuf;

use super::reply::Reply;
use super::{Repl, help, show};
use crate::diagnostic::{Diagnostic, Error};
use crate::export::Format;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Command {
    Solve,
    Range,
    Remove,
    Undo,
    Redo,
    List,
    Show,
    Explain,
    Load,
    Save,
    Export,
    Help,
    Quit,
}

/// Each with its word, what follows that, and what it does.
pub(super) const COMMANDS: [(Command, &str, &str, &str); 13] = [
    (Command::Solve, "solve", "", "Summarise the solution"),
    (
        Command::Range,
        "range",
        "[PARAM | MEASURE]",
        "Where a parameter keeps the model valid, or what values a measure can take",
    ),
    (Command::Show, "show", "EXPR", "A value, an element or a feature, as solved"),
    (Command::List, "list", "", "The statements, with the constraints numbered"),
    (Command::Remove, "remove", "NAME…", "Remove a label, element, feature or numbered constraint"),
    (Command::Undo, "undo", "", "Revert the last line that changed the model"),
    (Command::Redo, "redo", "", "Do it again"),
    (Command::Explain, "explain", "", "How the geometry is solved, step by step"),
    (Command::Load, "load", "FILE", "Replace the model with a file's"),
    (Command::Save, "save", "FILE", "Write the model, with its comments"),
    (
        Command::Export,
        "export",
        "FILE",
        "Write the part, in the format that the ending names; --realisation N may follow",
    ),
    (Command::Help, "help", "[NAME]", "Describe a class, function or command"),
    (Command::Quit, "quit", "", "Leave; so does Ctrl-D"),
];

impl Command {
    /// The command that a line is, with the rest of the line.
    pub(super) fn parse(line: &str) -> Option<(Self, &str)> {
        let line = line.trim_start_matches(|it: char| it.is_whitespace() || it == '\u{feff}');
        let (word, rest) = line.split_at(
            line.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(line.len()),
        );
        let &(command, ..) = COMMANDS.iter().find(|(_, it, ..)| *it == word)?;
        let is_label = rest.trim_start().starts_with(':') || rest.starts_with('[');
        let comment = rest
            .match_indices("//")
            .find(|(at, _)| !command.takes_file() || rest[..*at].ends_with(char::is_whitespace));
        let rest = rest[..comment.map_or(rest.len(), |(at, _)| at)].trim();
        (!is_label).then_some((
            command,
            if command.takes_file() { rest } else { rest.trim_end_matches(';').trim_end() },
        ))
    }

    pub(super) fn takes_file(self) -> bool {
        matches!(self, Self::Load | Self::Save | Self::Export)
    }

    fn check(self, argument: &str) -> Result<(), Error> {
        let Some(&(_, word, form, _)) = COMMANDS.iter().find(|(it, ..)| *it == self) else {
            return Ok(());
        };
        match (form, argument) {
            ("", "") => Ok(()),
            ("", _) => {
                Err(Error::new(format!("`{word}` takes nothing after it, found `{argument}`")))
            }
            (_, "") if !form.starts_with('[') => {
                Err(Error::new(format!("`{word}` needs more: write `{word} {form}`")))
            }
            _ => Ok(()),
        }
    }
}

/// The rest of the line, quoted or not.
fn file(argument: &str) -> PathBuf {
    let unquoted =
        ['"', '\''].into_iter().find_map(|quote| argument.strip_prefix(quote)?.strip_suffix(quote));
    let path = unquoted.unwrap_or(argument);
    path.strip_prefix("~/")
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)))
        .unwrap_or_else(|| path.into())
}

/// `FILE`, or `FILE --realisation N`.
fn export_arguments(argument: &str) -> Result<(PathBuf, Option<usize>), Error> {
    let Some((path, number)) = argument.rsplit_once(" --realisation") else {
        return Ok((file(argument), None));
    };
    let number = number.trim_start_matches([' ', '=']);
    let fault = |_| Error::new(format!("--realisation takes a whole number, found `{number}`"));
    Ok((file(path.trim_end()), Some(number.parse().map_err(fault)?)))
}

impl Repl {
    pub(super) fn run_command(&mut self, command: Command, argument: &str) -> Result<Reply, Error> {
        command.check(argument)?;
        let session = &mut *self.session.borrow_mut();
        Ok(match command {
            Command::Solve => Reply::Solved(session.solve()?),
            Command::Range => show::range(session, argument)?,
            Command::Show => show::expression(session, argument)?,
            Command::List => show::list(session),
            Command::Explain => show::explain(session)?,
            Command::Remove => {
                let names: Vec<&str> = argument
                    .split([' ', '\t', ','])
                    .map(|it| it.trim_matches('"'))
                    .filter(|it| !it.is_empty())
                    .collect();
                Reply::Edited(session.remove(&names)?)
            }
            Command::Undo => Reply::Edited(session.undo()?),
            Command::Redo => Reply::Edited(session.redo()?),
            Command::Load => {
                let solved = session.load(&file(argument))?;
                self.comments.clear();
                Reply::Edited(solved)
            }
            Command::Save => {
                session.save(&file(argument), &self.comments)?;
                Reply::text(format!("wrote {}\n", file(argument).display()))
            }
            Command::Export => {
                let (path, chosen) = export_arguments(argument)?;
                let (format, mut solved) = (Format::of_path(&path)?, session.solve()?);
                if solved.withholds(format) {
                    let fault = "the model is invalid, so there is no part to export";
                    return Err(Diagnostic::error(fault).hint("`solve` says why").into());
                }
                solved.export(&path, chosen.unwrap_or(1), self.tolerance)?;
                solved.warnings.extend(solved.export_warning(&[format], chosen));
                Reply::Exported(format!("wrote {}\n", path.display()), solved)
            }
            Command::Help => Reply::text(help::about(argument, session)?),
            Command::Quit => {
                self.finished = true;
                Reply::text(String::new())
            }
        })
    }
}
