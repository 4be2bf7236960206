//! Telling the rows that are members from comments, totals and footers.

use super::cell::{self, NumberStyle};
use super::header::Column;
use super::record::{SheetRow, is_among};

const TOTALS: &str = "total totals subtotal subtotals sum summe gesamt totale totaal";
/// These may name a member, except after a total.
const STATISTICS: &str = "average avg mean median min minimum max maximum count";
/// What a row without values may begin with, and be no member.
const OPENINGS: &str = "note notes page source generated printed exported created prepared \
                        checked approved updated revision end all unit units dimensions copyright";
/// A name has no more words than this, unless other names in the sheet have.
const NAME_WORDS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Remark {
    Comment,
    Total,
    /// Words about the table, in a row that gives no value.
    Prose,
}

/// For each of the records below the header, what it is if it is no member.
pub(super) fn classify(records: &[SheetRow], columns: &[Column]) -> Vec<Option<Remark>> {
    let mut remarks: Vec<Option<Remark>> = Vec::new();
    for record in records {
        let follows_total = remarks.last() == Some(&Some(Remark::Total));
        remarks.push(match () {
            () if is_comment(record, columns) => Some(Remark::Comment),
            () if records.len() > 1 && is_total(record, follows_total) => Some(Remark::Total),
            () => None,
        });
    }
    let valued: Vec<bool> = records
        .iter()
        .zip(&remarks)
        .map(|(record, remark)| remark.is_none() && gives_value(record, columns))
        .collect();
    let members = || records.iter().zip(&valued).filter(|it| *it.1).map(|it| it.0);
    let name_words = members().map(|it| first(it).split_whitespace().count()).max();
    let name_words = name_words.unwrap_or(0).max(NAME_WORDS);
    // In a double-spaced sheet, an empty row sets nothing apart.
    let is_spaced = members().count() > 1 && members().skip(1).all(|it| it.is_set_apart);
    let end = valued.iter().rposition(|&it| it).map_or(records.len(), |last| last + 1);
    let mut is_in_footer = false;
    for (index, record) in records.iter().enumerate().filter(|it| !valued[it.0]) {
        let follows_total = index > 0 && remarks[index - 1] == Some(Remark::Total);
        is_in_footer |= index >= end && (follows_total || (record.is_set_apart && !is_spaced));
        let (text, is_alone) = (first(record), record.filled().count() == 1);
        let is_long = text.split_whitespace().count() > name_words;
        let has_attempt = record.filled().skip(1).any(|(at, _)| is_parameter(columns, at));
        // A number that cannot be read is an error of its row, wherever that stands.
        let is_number = record.filled().take(1).any(|(at, text)| {
            is_parameter(columns, at) && !text.starts_with(char::is_alphabetic) && !is_marked(text)
        });
        let is_prose = is_marked(text) || (is_long && is_alone) || (is_in_footer && !has_attempt);
        if is_prose && !is_number {
            remarks[index].get_or_insert(Remark::Prose);
        }
    }
    remarks
}

fn first(record: &SheetRow) -> &str {
    record.filled().next().map_or("", |(_, text)| text)
}

fn is_parameter(columns: &[Column], index: usize) -> bool {
    columns.get(index).is_some_and(|it| it.parameter.is_some())
}

fn gives_value(record: &SheetRow, columns: &[Column]) -> bool {
    record.filled().any(|(index, text)| {
        let parameter = columns.get(index).and_then(|it| it.parameter.as_ref());
        parameter
            .is_some_and(|(_, ty)| cell::value(text, *ty, Ok(None), NumberStyle::default()).is_ok())
            || (parameter.is_some() && !text.contains(|it: char| !"0123456789.,/ ".contains(it)))
    })
}

/// `#10` is the size of a screw, and `#N/A` a spreadsheet's error.
fn is_comment(record: &SheetRow, columns: &[Column]) -> bool {
    let Some((index, text)) = record.filled().next() else { return false };
    let Some(rest) = text.strip_prefix('#') else { return text.starts_with("//") };
    let is_size = rest.starts_with(|it: char| it.is_ascii_digit()) && !is_parameter(columns, index);
    let is_error = !rest.contains(|it: char| it.is_lowercase() || it == ' ')
        && (rest.ends_with(['!', '?']) || rest == "N/A");
    !is_size && !is_error
}

fn is_total(record: &SheetRow, follows_total: bool) -> bool {
    let text = first(record).to_lowercase();
    let label = text.split([':', '(']).next().unwrap_or_default().replace("grand ", "");
    let label = label.trim().replace('-', "");
    is_among(&label, TOTALS) || (follows_total && is_among(&label, STATISTICS))
}

/// It begins or is punctuated as a note is, or counts the rows.
fn is_marked(text: &str) -> bool {
    let text = text.to_lowercase();
    let words: Vec<&str> = text.split_whitespace().collect();
    let counts = |word: &&str| is_among(word.trim_matches(['(', ')']), "rows records items");
    text.starts_with(['*', '©'])
        || text.ends_with(':')
        || text.contains(": ")
        || words.iter().skip(1).any(counts)
        || (words.len() > 2 && is_among(words[0], OPENINGS))
        || matches!(words[..], ["page", _] | ["end" | "notes" | "units" | "unit"])
}
