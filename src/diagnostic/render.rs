//! Diagnostics with their source lines, through ariadne.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use ariadne::{Cache, Color, Config, IndexType, Label, Report, ReportKind, Source};

use super::{Diagnostic, Place, Severity, SourceFile};

/// Longer lines are generated, and an excerpt of one helps nobody.
const LONGEST_LINE: usize = 400;
/// More labels than this are listed, not drawn.
const MOST_LABELS: usize = 24;

impl Diagnostic {
    /// With its source lines and hints, as the command line shows it.
    pub fn render(&self, colour: bool) -> String {
        let (word, tint) = match self.severity {
            Severity::Error => ("Error", Color::Red),
            Severity::Invalid => ("Invalid", Color::Red),
            Severity::Warning => ("Warning", Color::Yellow),
            Severity::Note => ("Note", Color::Yellow),
        };
        self.drawn(word, tint, colour).unwrap_or_else(|| self.plain(word))
    }

    fn drawn(&self, word: &'static str, tint: Color, colour: bool) -> Option<String> {
        let first = self.place().filter(|_| self.labels.len() <= MOST_LABELS)?;
        let snippets = Snippets::of(self.labels.iter().map(|(place, _)| place));
        let config = Config::default().with_color(colour).with_index_type(IndexType::Byte);
        let mut report = Report::build(ReportKind::Custom(word, tint), snippets.span(first)?)
            .with_config(config)
            .with_message(&self.message);
        // ariadne starts a new excerpt whenever the labels go back up a file.
        let mut labels: Vec<_> = self.labels.iter().enumerate().collect();
        labels
            .sort_by_key(|(_, (place, _))| (place.file().name != first.file().name, place.order()));
        for (index, (place, text)) in labels {
            let label = Label::new(snippets.span(place)?).with_color(if index == 0 {
                tint
            } else {
                Color::Blue
            });
            report.add_label(label.with_message(if text.is_empty() { "here" } else { text }));
        }
        report.with_helps(&self.hints);
        let mut out = Vec::new();
        report.finish().write(snippets, &mut out).ok()?;
        let drawn = String::from_utf8(out).ok()?;
        // ariadne colours a custom kind of report whatever the configuration says.
        Some(if colour { drawn } else { without_escapes(&drawn) })
    }

    fn plain(&self, word: &str) -> String {
        let mut out = format!("{word}: {}\n", self.message);
        for (place, text) in &self.labels {
            out += &format!("  at {place}{}{text}\n", if text.is_empty() { "" } else { ": " });
        }
        for hint in &self.hints {
            out += &format!("  Help: {hint}\n");
        }
        out
    }
}

/// Of each file, the lines from its first label to its last.
struct Snippets(Vec<Snippet>);

struct Snippet {
    file: Arc<SourceFile>,
    /// How many bytes fewer stand before those lines than in the file.
    skipped: usize,
    source: Source,
}

impl Snippets {
    fn of<'a>(places: impl Iterator<Item = &'a Place> + Clone) -> Self {
        let mut snippets: Vec<Snippet> = Vec::new();
        for file in places.clone().map(Place::file) {
            if snippets.iter().any(|it| Arc::ptr_eq(&it.file, file)) {
                continue;
            }
            let starts =
                places.clone().filter(|it| Arc::ptr_eq(it.file(), file)).map(|it| it.bytes().start);
            let (line, first) = file.line_at(starts.clone().min().unwrap_or(0));
            let (_, last) = file.line_at(starts.max().unwrap_or(0));
            // The space is room for a label at the very end.
            let text = file.text[first.start..last.end]
                .chars()
                .map(printable)
                .chain([' ', '\n'])
                .collect::<String>();
            // ariadne's own line offset does not reach the numbers in its margin.
            let source = Source::from("\n".repeat(line) + &text);
            snippets.push(Snippet { file: Arc::clone(file), skipped: first.start - line, source });
        }
        Self(snippets)
    }

    /// The bytes to underline: the part on the first line, and at least one character.
    fn span(&self, place: &Place) -> Option<(usize, Range<usize>)> {
        let index = self.0.iter().position(|it| Arc::ptr_eq(&it.file, place.file()))?;
        let (Range { start, end }, offset) = (place.bytes(), self.0[index].skipped);
        let line = place.file().line_at(start).1;
        let next = place.file().text[start..].chars().next().map_or(1, char::len_utf8);
        let bytes = start - offset..end.min(line.end).max(start + next) - offset;
        (line.len() <= LONGEST_LINE).then_some((index, bytes))
    }
}

impl Cache<usize> for Snippets {
    type Storage = String;

    fn fetch(&mut self, index: &usize) -> Result<&Source, impl fmt::Debug> {
        self.0.get(*index).map(|it| &it.source).ok_or(*index)
    }

    fn display<'a>(&self, index: &'a usize) -> Option<impl fmt::Display + 'a> {
        self.0.get(*index).map(|it| it.file.name.clone())
    }
}

/// A character of the same length that neither ariadne nor a terminal takes for a line end or a
/// command.
fn printable(character: char) -> char {
    match character {
        '\u{2028}' | '\u{2029}' => '\u{fffd}',
        '\u{80}'..='\u{9f}' => '¿',
        '\n' | '\t' => character,
        _ if character.is_control() => '?',
        _ => character,
    }
}

fn without_escapes(text: &str) -> String {
    let mut pieces = text.split('\u{1b}');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |out, piece| out + piece.split_once('m').map_or(piece, |(_, rest)| rest))
}
