//! Lines of input as statements and commands, each done and answered.

use std::io::{self, BufRead, BufReader, Read};

use fam::text::{self, LineBuffer, begins_with_else};
use fam::{Aspect, Diagnostic, Error, Options, Session};
use serde_json::json;

use super::command::{ReplCommand, export_arguments, file};
use super::help;
use super::reply::{Printer, Reply};
use crate::cli::progress;

pub(super) struct Interpreter {
    pub(super) session: Session,
    options: Options,
    tolerance: Option<f64>,
    /// The input is a terminal, so Ctrl-C is to stop the work at hand.
    is_typed: bool,
    printer: Printer,
    /// The lines of a statement that goes on.
    pending: LineBuffer,
    pub(super) is_finished: bool,
}

impl Interpreter {
    pub(super) fn new(
        session: Session,
        options: Options,
        tolerance: Option<f64>,
        json: bool,
        is_typed: bool,
    ) -> Self {
        let (printer, pending) = (Printer::new(json), LineBuffer::default());
        Self { session, options, tolerance, is_typed, printer, pending, is_finished: false }
    }

    pub(super) fn has_lost_output(&self) -> bool {
        self.printer.has_failed
    }

    pub(super) fn read_pipe(mut self) -> Result<Self, Error> {
        let fault = |why: String| Error::new(format!("cannot read the input: {why}"));
        let mut input = BufReader::with_capacity(1 << 20, io::stdin().lock());
        let is_utf16 =
            input.fill_buf().is_ok_and(|head| head.iter().take(4).any(|&byte| byte == 0));
        while !self.is_finished {
            let (mut bytes, mut limited) =
                (Vec::new(), input.by_ref().take(text::MOST_BYTES as u64));
            let read = if is_utf16 {
                limited.read_to_end(&mut bytes)
            } else {
                limited.read_until(b'\n', &mut bytes)
            };
            match read.map_err(|error| fault(error.to_string()))? {
                0 => break,
                size if size + self.pending.as_str().len() >= text::MOST_BYTES => {
                    return Err(fault(format!(
                        "a statement is longer than the limit of {} MiB",
                        text::MOST_BYTES >> 20
                    )));
                }
                _ => {}
            }
            // Waiting for the next line would hang a program that waits for our answer.
            let ahead = input.buffer().trim_ascii_start();
            match text::decode(bytes) {
                Ok(text) => self.take(
                    &text,
                    begins_with_else(&String::from_utf8_lossy(&ahead[..ahead.len().min(8)])),
                ),
                Err(error) => self.answer(Err(error)),
            }
        }
        self.flush();
        Ok(self)
    }

    /// Takes whole lines. `else_follows` says that the line after them begins with `else`.
    pub(super) fn take(&mut self, text: &str, else_follows: bool) {
        let mut rest = text;
        for line in text.split_inclusive('\n') {
            rest = &rest[line.len()..];
            let command = ReplCommand::parse(line);
            let is_bare_command = command.as_ref().is_some_and(|(_, argument)| argument.is_empty());
            if self.pending.needs_more(false)
                && (self.pending.is_broken_by(line)
                    || (is_bare_command && !self.pending.is_in_block()))
            {
                self.flush();
            }
            match command.filter(|_| self.pending.as_str().is_empty()) {
                _ if self.is_finished => return,
                Some((command, argument)) => {
                    let is_watched = self.is_typed || command == ReplCommand::Range;
                    let mut run = || self.run(command, argument);
                    let reply = if is_watched { progress::watch(run) } else { run() };
                    self.answer(reply);
                }
                None => {
                    self.pending.push(line);
                    let else_follows =
                        if rest.trim().is_empty() { else_follows } else { begins_with_else(rest) };
                    if !self.pending.needs_more(else_follows) {
                        self.flush();
                    }
                }
            }
        }
    }

    /// Enters the pending statements, finished or not.
    pub(super) fn flush(&mut self) {
        let (lines, is_typed) = (std::mem::take(&mut self.pending), self.is_typed);
        let mut enter = || {
            let answer = |solved, is_last| self.printer.statement(solved, is_last);
            self.session.enter(lines.as_str(), answer);
            Ok(())
        };
        if let Err(error) = if is_typed { progress::watch(enter) } else { enter() } {
            self.answer(Err(error));
        }
    }

    pub(super) fn answer(&mut self, reply: Result<Reply, Error>) {
        self.printer.answer(reply, &mut self.session);
    }

    fn run(&mut self, command: ReplCommand, argument: &str) -> Result<Reply, Error> {
        command.check(argument)?;
        let (session, options) = (&mut self.session, self.options);
        Ok(match command {
            ReplCommand::Solve => Reply::Solved(session.solve()?),
            ReplCommand::Range => {
                let model = session.model()?;
                Reply::Ranges(match argument {
                    "" => model.ranges_of(&[], &[], options)?,
                    name if model.parameters().iter().any(|it| it == name) => {
                        model.ranges_of(&[name], &[], options)?
                    }
                    measure => model.range_of_measure(measure, options)?.into(),
                })
            }
            ReplCommand::Show => {
                let value = session.model()?.evaluate(argument, options)?;
                Reply::Shown(value.to_string(), Some(("value", json!(value))))
            }
            ReplCommand::List => list(session),
            ReplCommand::Explain => {
                Reply::text(session.model()?.explain(Aspect::Plan, options)?.to_string())
            }
            ReplCommand::Remove => {
                let names = argument.split([' ', '\t', ',']).map(|it| it.trim_matches('"'));
                Reply::Edited(
                    session.remove(&names.filter(|it| !it.is_empty()).collect::<Vec<_>>())?,
                )
            }
            ReplCommand::Undo => Reply::Edited(session.undo()?),
            ReplCommand::Redo => Reply::Edited(session.redo()?),
            ReplCommand::Load => Reply::Edited(session.load(file(argument))?),
            ReplCommand::Save => {
                session.save(file(argument))?;
                Reply::text(format!("wrote {}\n", file(argument).display()))
            }
            ReplCommand::Export => {
                let ((path, chosen), mut solved) = (export_arguments(argument)?, session.solve()?);
                if solved.export_all(&[&path], chosen, self.tolerance)?.is_empty() {
                    let fault = "the model is invalid, so there is no part to export";
                    return Err(Diagnostic::error(fault).hint("`solve` says why").into());
                }
                Reply::Exported(format!("wrote {}\n", path.display()), solved)
            }
            ReplCommand::Help => Reply::text(help::about(argument, session)?),
            ReplCommand::Quit => {
                self.is_finished = true;
                Reply::text(String::new())
            }
        })
    }
}

fn list(session: &Session) -> Reply {
    let last = session.statements().filter_map(|(number, _)| number).last();
    let width = last.map_or(0, |last| last.to_string().len());
    let line = |(number, text): (Option<usize>, &str)| {
        let (number, indent) =
            (number.map(|it| it.to_string()).unwrap_or_default(), format!("\n{:width$}  ", ""));
        format!("{number:>width$}  {}\n", text.replace('\n', &indent))
    };
    let statements =
        session.statements().map(|(number, text)| json!({ "number": number, "text": text }));
    Reply::Shown(
        session.statements().map(line).collect(),
        Some(("statements", statements.collect())),
    )
}
