//! `fam member`.

use std::path::PathBuf;

use fam::{Error, Kinship, Model};

use super::arguments::ValueFlags;
use super::{Exit, output};

/// Say whether a model is a member of a family, a subfamily of it, or neither
#[derive(clap::Args)]
#[command(
    after_help = "--set and --unset apply to the candidate.\n\nExample:\n  fam member plate.fam deep-plate.fam"
)]
pub(super) struct MemberArguments {
    family: PathBuf,
    candidate: PathBuf,
    #[command(flatten)]
    values: ValueFlags,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &MemberArguments) -> Result<Exit, Error> {
    let family = Model::open(&arguments.family)?;
    let membership = family.membership(&mut arguments.values.open(&arguments.candidate)?)?;
    if arguments.json {
        output::print_json(&membership)?;
    } else {
        let is = match membership.verdict {
            Kinship::Member => "a member",
            Kinship::Subfamily => "a subfamily",
            Kinship::Neither => "neither a member nor a subfamily",
        };
        let (candidate, family) = (arguments.candidate.display(), arguments.family.display());
        output::print(&format!("{candidate} is {is} of {family}: {}\n", membership.because))?;
    }
    Ok(if membership.verdict == Kinship::Neither { Exit::No } else { Exit::Yes })
}
