//! `fam explain`.

use std::path::PathBuf;

use fam::{Aspect, Diagnostic, Error, write_file};

use super::arguments::{SolveFlags, ValueFlags};
use super::{Exit, output};

/// Show how a model is solved, step by step, or how its parts depend on each other
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fam explain bracket.fam
  fam explain bracket.fam --features -o features.dot")]
pub(super) struct ExplainArguments {
    file: PathBuf,
    /// Write the graph to OUT.dot for Graphviz, or the topological problem to OUT.cnf as DIMACS
    #[arg(short, long = "output", value_name = "OUT")]
    outputs: Vec<PathBuf>,
    /// Show which elements each constraint is on, in place of the plan
    #[arg(long, conflicts_with = "features")]
    constraints: bool,
    /// Show which features each feature depends on, in place of the plan
    #[arg(long)]
    features: bool,
    #[command(flatten)]
    values: ValueFlags,
    #[command(flatten)]
    search: SolveFlags,
    /// Print the graph as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &ExplainArguments) -> Result<Exit, Error> {
    let (mut model, options) =
        (arguments.values.open(&arguments.file)?, arguments.search.options());
    let aspect = match (arguments.constraints, arguments.features) {
        (true, _) => Aspect::Constraints,
        (_, true) => Aspect::Features,
        _ => Aspect::Plan,
    };
    let graph = model.explain(aspect, options)?;
    let mut files = Vec::new();
    for path in &arguments.outputs {
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        files.push(match ending.as_str() {
            "dot" | "gv" => graph.dot(),
            "cnf" => model.dimacs(options)?,
            _ => {
                let fault =
                    Diagnostic::error(format!("cannot tell what to write to {}", path.display()));
                return Err(fault
                    .hint("end the name with .dot for a graph, or .cnf for DIMACS")
                    .into());
            }
        });
    }
    let mut written = String::new();
    for (path, text) in arguments.outputs.iter().zip(files) {
        write_file(path, text.as_bytes())?;
        written += &format!("wrote {}\n", path.display());
    }
    if arguments.json {
        output::print_json(&graph)?;
    } else {
        output::print(&if written.is_empty() { graph.to_string() } else { written })?;
    }
    Ok(if graph.has_failure() { Exit::No } else { Exit::Yes })
}
