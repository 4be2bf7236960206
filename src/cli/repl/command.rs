//! The REPL's commands. `set` and `unset` are statements, and are entered like any other.

use std::path::PathBuf;

use fam::Error;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ReplCommand {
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
pub(super) const COMMANDS: [(ReplCommand, &str, &str, &str); 13] = [
    (ReplCommand::Solve, "solve", "", "Summarise the solution"),
    (
        ReplCommand::Range,
        "range",
        "[PARAM | MEASURE]",
        "Where a parameter keeps the model valid, or what values a measure can take",
    ),
    (ReplCommand::Show, "show", "EXPR", "A value, an element or a feature, as solved"),
    (ReplCommand::List, "list", "", "The statements, with the constraints numbered"),
    (
        ReplCommand::Remove,
        "remove",
        "NAME…",
        "Remove a label, element, feature or numbered constraint",
    ),
    (ReplCommand::Undo, "undo", "", "Revert the last line that changed the model"),
    (ReplCommand::Redo, "redo", "", "Do it again"),
    (ReplCommand::Explain, "explain", "", "How the geometry is solved, step by step"),
    (ReplCommand::Load, "load", "FILE", "Replace the model with a file's"),
    (ReplCommand::Save, "save", "FILE", "Write the model, with its comments"),
    (
        ReplCommand::Export,
        "export",
        "FILE",
        "Write the part, in the format that the ending names; --realisation N may follow",
    ),
    (ReplCommand::Help, "help", "[NAME]", "Describe a class, function or command"),
    (ReplCommand::Quit, "quit", "", "Leave; so does Ctrl-D"),
];

impl ReplCommand {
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

    pub(super) fn check(self, argument: &str) -> Result<(), Error> {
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
pub(super) fn file(argument: &str) -> PathBuf {
    let unquoted =
        ['"', '\''].into_iter().find_map(|quote| argument.strip_prefix(quote)?.strip_suffix(quote));
    let path = unquoted.unwrap_or(argument);
    path.strip_prefix("~/")
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)))
        .unwrap_or_else(|| path.into())
}

/// `FILE`, or `FILE --realisation N`.
pub(super) fn export_arguments(argument: &str) -> Result<(PathBuf, Option<usize>), Error> {
    let Some((path, number)) = argument.rsplit_once(" --realisation") else {
        return Ok((file(argument), None));
    };
    let number = number.trim_start_matches([' ', '=']);
    let fault = |_| Error::new(format!("--realisation takes a whole number, found `{number}`"));
    Ok((file(path.trim_end()), Some(number.parse().map_err(fault)?)))
}
