//! Arguments, printing and serving. No modelling logic lives here.
//!
//! It uses the crate only as `fam`, by its public API. tests/api.rs holds it to that, by compiling
//! this folder as part of another crate.

mod arguments;
mod check;
mod explain;
mod library;
mod map;
mod member;
mod output;
mod progress;
mod range;
mod repl;
mod signals;
mod solve;
mod table;
mod view;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use fam::Error;

/// Recursion over the deepest permitted expression fits many times over.
const STACK_BYTES: usize = 32 << 20;

#[derive(Parser)]
#[command(
    name = "fam",
    version,
    about = "Families of CAD parts: solve them, and find where they stay valid"
)]
#[command(after_help = "\
Examples:
  fam solve bracket.fam -o bracket.stl
  fam range bracket.fam thickness

Exit status: 0 for a result, 1 for an invalid model or an empty range, 2 for an error.")]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    Check(check::CheckArguments),
    Solve(solve::SolveArguments),
    Explain(explain::ExplainArguments),
    Member(member::MemberArguments),
    Table(table::TableArguments),
    Build(library::BuildArguments),
    Doc(library::DocArguments),
    Repl(repl::ReplArguments),
    Range(range::RangeArguments),
    Map(map::MapArguments),
    View(view::ViewArguments),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  fam completions bash > ~/.local/share/bash-completion/completions/fam"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// How a command that did its work came out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Yes = 0,
    /// The model is invalid, the range empty, or the candidate no member.
    No = 1,
    /// The command has already shown the error.
    Error = 2,
}

impl Command {
    fn run(self) -> Result<Exit, Error> {
        match self {
            Self::Check(arguments) => check::run(&arguments),
            Self::Solve(arguments) => solve::run(&arguments),
            Self::Explain(arguments) => explain::run(&arguments),
            Self::Member(arguments) => member::run(&arguments),
            Self::Table(arguments) => table::run(&arguments),
            Self::Build(arguments) => library::build(&arguments),
            Self::Doc(arguments) => library::doc(&arguments),
            Self::Repl(arguments) => repl::run(&arguments),
            Self::Range(arguments) => range::run(&arguments),
            Self::Map(arguments) => map::run(&arguments),
            Self::View(arguments) => view::run(&arguments),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut CommandLine::command(), "fam", &mut script);
                output::print(&String::from_utf8_lossy(&script)).map(|()| Exit::Yes)
            }
        }
    }
}

/// The whole of the `fam` binary.
pub fn run() -> ExitCode {
    let arguments = CommandLine::parse();
    // The viewer writes no file, and the browser that it starts must get its own signals.
    if !matches!(arguments.command, Some(Command::View(_))) {
        signals::defer_while_writing();
    }
    std::panic::set_hook(Box::new(|fault| {
        let place = fault.location().map(ToString::to_string).unwrap_or_default();
        let what = fault.payload_as_str().unwrap_or_default();
        output::note(&format!("Error: fam has met a fault of its own, at {place}: {what}\n"));
    }));
    let work = || {
        arguments.command.unwrap_or_else(|| Command::Repl(Default::default())).run().unwrap_or_else(
            |error| {
                output::error(&error);
                Exit::Error
            },
        )
    };
    let exit = match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work) {
        Ok(worker) => worker.join().unwrap_or(Exit::Error),
        Err(error) => {
            output::error(&Error::new(format!("cannot start: {error}")));
            Exit::Error
        }
    };
    ExitCode::from(exit as u8)
}
