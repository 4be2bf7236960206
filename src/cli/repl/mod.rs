//! `fam repl`: reading lines, from a terminal or a pipe, into statements and commands.

mod command;
mod editor;
mod help;
mod interpreter;
mod reply;

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use fam::{Error, Session};
use interpreter::Interpreter;
use reply::Reply;

use super::Exit;
use super::arguments::{SolveFlags, ToleranceFlag, ValueFlags};

/// Edit a model a statement at a time; `fam` alone does the same
#[derive(clap::Args, Default)]
#[command(after_help = "Examples:\n  fam repl bracket.fam\n  fam repl --json < edits.repl")]
pub(super) struct ReplArguments {
    /// A model to load first
    file: Option<PathBuf>,
    #[command(flatten)]
    values: ValueFlags,
    #[command(flatten)]
    search: SolveFlags,
    #[command(flatten)]
    tolerance: ToleranceFlag,
    /// Print one line of JSON for each statement or command
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &ReplArguments) -> Result<Exit, Error> {
    let (options, is_typed) = (arguments.search.options(), io::stdin().is_terminal());
    let mut session = Session::new(options);
    let loaded = arguments.file.as_ref().map(|file| session.load(file)).transpose()?;
    let loaded = arguments.values.enter(&mut session)?.or(loaded);
    session.forget_history();
    let tolerance = arguments.tolerance.millimetres()?;
    let mut repl = Interpreter::new(session, options, tolerance, arguments.json, is_typed);
    if is_typed && !arguments.json {
        let version = env!("CARGO_PKG_VERSION");
        repl.answer(Ok(Reply::text(format!("fam {version}. Type `help` for help, or `quit`.\n"))));
    }
    if let Some(solved) = loaded.filter(|_| !arguments.json) {
        repl.answer(Ok(Reply::Edited(solved)));
    }
    let repl = if is_typed { editor::run(repl)? } else { repl.read_pipe()? };
    Ok(if repl.has_lost_output() { Exit::Error } else { Exit::Yes })
}
