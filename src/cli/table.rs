//! `fam table`.

use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Map, Value, json};

use super::arguments::{Search, Tolerance, Values};
use super::{Exit, output};
use crate::diagnostic::Error;
use crate::math::Space;
use crate::part::{ScalarJson, Status};
use crate::table::{Member, Row, Table, Template, Work};

/// Solve one member of a family for each row of a design table
#[derive(clap::Args)]
#[command(after_help = "\
The results go to standard output, as CSV or JSON.

Example:
  fam table bracket.fam sizes.csv -o 'out/{name}.stl' > results.csv")]
pub(super) struct Arguments {
    file: PathBuf,
    /// A sheet saved as CSV or tab-separated text, whose header names parameters
    table: PathBuf,
    /// Export each member; {name}, {row} or any {column} stands for the row's
    #[arg(short, long = "output", value_name = "PATTERN")]
    outputs: Vec<String>,
    #[command(flatten)]
    values: Values,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    tolerance: Tolerance,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let tolerance = arguments.tolerance.millimetres()?;
    let model = arguments.values.open(&arguments.file)?;
    let table = Table::read(&arguments.table, &model)?;
    let templates: Vec<Template> =
        arguments.outputs.iter().map(|it| Template::parse(it, &table)).collect::<Result<_, _>>()?;
    table.notes.iter().for_each(output::diagnostic);
    // indicatif draws nothing unless standard error is a terminal.
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} rows, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(table.rows.len() as u64).with_style(style);
    let work = Work {
        options: arguments.search.options(),
        templates: &templates,
        tolerance,
        progress: &|| bar.inc(1),
    };
    let members = table.solve(&model, &work);
    bar.finish_and_clear();
    let (members, space) = (members?, model.program().root.space);
    let results = || table.rows.iter().zip(&members);
    for (row, member) in results() {
        for fault in member.error.iter().flat_map(Error::diagnostics) {
            let is_placed = fault.place() == Some(&row.place);
            output::diagnostic(&if is_placed {
                fault.clone()
            } else {
                fault.clone().label(row.place.clone(), "for this row")
            });
        }
    }
    if arguments.json {
        let rows: Vec<Value> =
            results().map(|(row, member)| as_json(&table, row, member, space)).collect();
        output::print_json(&json!({ "rows": rows }))?;
    } else {
        output::print(&as_csv(&table, &members, space, !templates.is_empty()))?;
    }
    Ok(match () {
        () if members.iter().any(|it| it.error.is_some()) => Exit::Error,
        () if members.iter().any(|it| it.status == Some(Status::Invalid)) => Exit::No,
        () => Exit::Yes,
    })
}

fn size_names(space: Space) -> [&'static str; 2] {
    if space == Space::Two { ["area", "perimeter"] } else { ["volume", "area"] }
}

fn status(member: &Member) -> Value {
    member.status.filter(|_| member.error.is_none()).map_or(json!("error"), |status| json!(status))
}

fn values(table: &Table, member: &Member) -> impl Iterator<Item = Value> {
    let value = |(index, (_, ty)): (usize, &(String, _))| {
        json!(member.values.get(index).copied().flatten().map(|it| ScalarJson(*ty, it)))
    };
    table.parameters.iter().enumerate().map(value)
}

fn files(member: &Member) -> Vec<String> {
    member.files.iter().map(|it| it.display().to_string()).collect()
}

fn as_json(table: &Table, row: &Row, member: &Member, space: Space) -> Value {
    let values: Map<String, Value> =
        table.parameters.iter().map(|(name, _)| name.clone()).zip(values(table, member)).collect();
    let texts: Map<String, Value> =
        table.texts.iter().cloned().zip(row.texts.iter().map(|it| json!(it))).collect();
    let [size, rim] = size_names(space);
    json!({
        "name": row.name,
        "line": row.place.line_and_column().0,
        "values": values,
        "texts": texts,
        "status": status(member),
        size: member.size.map(|it| it.0),
        rim: member.size.map(|it| it.1),
        "pieces": member.size.map(|it| it.2),
        "realisations": member.realisations,
        "conflict": member.conflict,
        "because": member.because,
        "error": member.error.as_ref().map(Error::to_string),
        "files": files(member),
    })
}

fn as_csv(table: &Table, members: &[Member], space: Space, with_files: bool) -> String {
    let others =
        || (0..table.texts.len()).filter(|&it| !table.texts[it].eq_ignore_ascii_case("name"));
    let mut header: Vec<&str> = vec!["name"];
    header.extend(
        others()
            .map(|it| table.texts[it].as_str())
            .chain(table.parameters.iter().map(|(name, _)| name.as_str())),
    );
    header.extend(["status"].into_iter().chain(size_names(space)).chain([
        "pieces",
        "realisations",
        "conflict",
        "error",
    ]));
    header.extend(with_files.then_some("files"));
    let mut records = vec![header.into_iter().map(|it| json!(it)).collect::<Vec<_>>()];
    for (row, member) in table.rows.iter().zip(members) {
        let mut record = vec![json!(row.name)];
        record.extend(others().map(|it| json!(row.texts[it])).chain(values(table, member)));
        let (size, error) = (member.size, member.error.as_ref().map(Error::to_string));
        record.extend([
            status(member),
            json!(size.map(|it| it.0)),
            json!(size.map(|it| it.1)),
            json!(size.map(|it| it.2)),
        ]);
        record.extend([
            json!(member.realisations),
            json!(member.conflict.join("; ")),
            json!(error),
        ]);
        record.extend(with_files.then(|| json!(files(member).join("; "))));
        records.push(record);
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    for record in records {
        // Writing records of one length to memory cannot fail.
        let _ = writer.write_record(record.into_iter().map(cell));
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// A spreadsheet takes text that starts like a formula for one, unless an apostrophe comes first.
/// One that is set to another separator starts a cell after each semicolon or tab too.
fn cell(value: Value) -> String {
    let inert = |piece: &str| {
        let is_formula = piece
            .trim_start_matches(|it: char| it.is_whitespace() || it == '"')
            .starts_with(['=', '+', '-', '@']);
        format!("{}{piece}", if is_formula { "'" } else { "" })
    };
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.split_inclusive([';', '\t', '\n']).map(inert).collect(),
        other => other.to_string().trim_end_matches(".0").to_owned(),
    }
}
