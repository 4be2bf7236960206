//! `fam member`.

use std::path::PathBuf;

use super::arguments::Values;
use super::{Exit, output};
use crate::diagnostic::Error;
use crate::member::{self, Verdict};
use crate::part::Model;

/// Say whether a model is a member of a family, a subfamily of it, or neither
#[derive(clap::Args)]
#[command(
    after_help = "--set and --unset apply to the candidate.\n\nExample:\n  fam member plate.fam deep-plate.fam"
)]
pub(super) struct Arguments {
    family: PathBuf,
    candidate: PathBuf,
    #[command(flatten)]
    values: Values,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let family = Model::open(&arguments.family)?;
    let membership = member::decide(&family, &mut arguments.values.open(&arguments.candidate)?)?;
    if arguments.json {
        output::print_json(&membership)?;
    } else {
        let is = match membership.verdict {
            Verdict::Member => "a member",
            Verdict::Subfamily => "a subfamily",
            Verdict::Neither => "neither a member nor a subfamily",
        };
        let (candidate, family) = (arguments.candidate.display(), arguments.family.display());
        output::print(&format!("{candidate} is {is} of {family}: {}\n", membership.because))?;
    }
    Ok(if membership.verdict == Verdict::Neither { Exit::No } else { Exit::Yes })
}
