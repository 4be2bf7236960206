//! Diagnostics with their source lines, through ariadne.

use std::ops::Range;
use std::sync::Arc;

use ariadne::{Color, Config, IndexType, Label, Report, ReportKind};

use super::{Diagnostic, Place, Severity, SourceFile};

/// Longer lines are generated, and an excerpt of one helps nobody.
const LONGEST_LINE: usize = 400;
/// More labels than this are listed, not drawn.
const MOST_LABELS: usize = 24;

impl Diagnostic {
    pub(crate) fn render(&self, colour: bool) -> String {
        let (word, tint) = match self.severity {
            Severity::Error => ("Error", Color::Red),
            Severity::Invalid => ("Invalid", Color::Red),
            Severity::Note => ("Note", Color::Yellow),
        };
        self.drawn(word, tint, colour).unwrap_or_else(|| self.plain(word))
    }

    fn drawn(&self, word: &'static str, tint: Color, colour: bool) -> Option<String> {
        let first = self.place()?;
        if self.labels.len() > MOST_LABELS {
            return None;
        }
        let mut files: Vec<&Arc<SourceFile>> = Vec::new();
        let config = Config::default().with_color(colour).with_index_type(IndexType::Byte);
        // ariadne colours a custom kind whatever the configuration says.
        let kind = ReportKind::Custom(word, if colour { tint } else { Color::Primary });
        let mut report = Report::build(kind, (first.file().name.clone(), drawable(first)?))
            .with_config(config)
            .with_message(&self.message);
        // ariadne starts a new excerpt whenever the labels go back up a file.
        let mut labels: Vec<_> = self.labels.iter().enumerate().collect();
        labels
            .sort_by_key(|(_, (place, _))| (place.file().name != first.file().name, place.order()));
        for (index, (place, text)) in labels {
            if !files.iter().any(|file| file.name == place.file().name) {
                files.push(place.file());
            }
            let label = Label::new((place.file().name.clone(), drawable(place)?))
                .with_color(if index == 0 { tint } else { Color::Blue });
            report.add_label(label.with_message(if text.is_empty() { "here" } else { text }));
        }
        report.with_helps(&self.hints);
        let sources = files.iter().map(|file| (file.name.clone(), self.excerpt(file)));
        let mut out = Vec::new();
        report.finish().write(ariadne::sources(sources), &mut out).ok()?;
        let drawn = String::from_utf8(out).ok()?;
        Some(if colour { drawn } else { without_escapes(&drawn) })
    }

    /// The file up to its last label's line, byte for byte as long, with nothing left in it that
    /// ariadne or a terminal would take for a line end or a command.
    fn excerpt(&self, file: &SourceFile) -> String {
        let places = self.labels.iter().filter(|(place, _)| place.file().name == file.name);
        let last = places.map(|(place, _)| place.bytes().end).max().unwrap_or(0);
        let end = file.line_at(last.min(file.text.len())).1.end;
        let mut text = String::with_capacity(end + 2);
        for character in file.text[..end].chars() {
            match character {
                '\u{2028}' | '\u{2029}' => text.push('\u{fffd}'),
                '\u{80}'..='\u{9f}' => text.push('¿'),
                _ if character.is_control() && !matches!(character, '\n' | '\t') => text.push('?'),
                _ => text.push(character),
            }
        }
        // Room for a label at the very end.
        text + " \n"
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

/// The bytes to underline: the part on the first line, and at least one character.
fn drawable(place: &Place) -> Option<Range<usize>> {
    let Range { start, end } = place.bytes();
    let line = place.file().line_at(start).1;
    let next = place.file().text[start..].chars().next().map_or(1, char::len_utf8);
    (line.len() <= LONGEST_LINE).then(|| start..end.min(line.end).max(start + next))
}

fn without_escapes(text: &str) -> String {
    let mut pieces = text.split('\u{1b}');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |out, piece| out + piece.split_once('m').map_or(piece, |(_, rest)| rest))
}
