//! Whether one model is a member or a subfamily of another.
//!
//! Both are expanded to constraint graphs, the family at the candidate's values, since those can
//! decide which parts it has. The graphs are matched by name if they can be, and otherwise by
//! their structure. The candidate is then solved.

mod forms;
mod graph;
mod matching;
mod values;

use std::collections::BTreeSet;

use forms::Declared;
use graph::ConstraintGraph;
use matching::{Mapping, Mismatch};
use values::ValueBounds;

use crate::arena::Id;
use crate::cells::ConstructId;
use crate::diagnostic::{Error, counted, listed};
use crate::model::{self, Built, Settings};
use crate::part::{Model, Solved, Status};
use crate::solver::VariableId;
use crate::topology::{self, Dependence, VolumeRole};

/// What a model is to a family.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kinship {
    /// It has the family's variables and constraints, and exactly one realisation.
    Member,
    /// It has them, and more realisations or a freedom.
    Subfamily,
    /// It lacks some, or is invalid.
    Neither,
}

/// Whether a model belongs to a family. It serialises as `fam member --json` prints it.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Membership {
    /// What it is to the family.
    pub verdict: Kinship,
    /// Why, in the models' names.
    pub because: String,
}

impl Model {
    /// Whether `candidate` is a member of this family, a subfamily of it, or neither.
    pub fn membership(&self, candidate: &mut Model) -> Result<Membership, Error> {
        decide(self, candidate)
    }
}

/// Ways to give the family's structural parameters the candidate's values, before giving up.
const MOST_ASSIGNMENTS: usize = 720;

struct SolvedCandidate {
    built: Built,
    solved: Solved,
    /// The values that each parameter takes.
    extents: Vec<ValueBounds>,
}

pub(crate) fn decide(family: &Model, candidate: &mut Model) -> Result<Membership, Error> {
    let solved = candidate.solve()?;
    let built = build(candidate, &values::as_settings(&solved.flat))?;
    let candidate = SolvedCandidate { extents: values::extents(&built, &solved), built, solved };
    let neither = |because| Ok(Membership { verdict: Kinship::Neither, because });
    let own_space = family.program().root.space;
    if own_space != candidate.built.flat.space {
        return neither(format!(
            "the family is {}D, and the candidate is not",
            own_space.dimensions()
        ));
    }
    let how = match find_match(family, &candidate)? {
        Ok(how) => how,
        Err(because) => return neither(because),
    };
    let (solved, realisations) = (&candidate.solved, candidate.solved.realisations().count());
    let (verdict, has) = match solved.status() {
        Status::Invalid => {
            let reasons: Vec<&str> = solved.reasons.iter().map(|it| it.message.as_str()).collect();
            let conflict = listed(&solved.conflict(), "and");
            return neither(format!(
                "the candidate has no realisation, because of {conflict}: {}",
                reasons.join("; ")
            ));
        }
        Status::UnderConstrained => {
            (Kinship::Subfamily, format!("{} left", counted(solved.freedoms(), "freedom")))
        }
        _ if realisations > 1 && solved.is_complete() => {
            (Kinship::Subfamily, counted(realisations, "realisation"))
        }
        _ if realisations > 1 => {
            (Kinship::Subfamily, format!("at least {realisations} realisations"))
        }
        _ if solved.is_complete() => (Kinship::Member, "exactly one realisation".to_owned()),
        _ => {
            return Err(Error::new(
                "the candidate has one realisation, but it is not proven that it has no other",
            ));
        }
    };
    Ok(Membership {
        verdict,
        because: format!("it has the family's variables and constraints, {how}, and {has}"),
    })
}

fn build(model: &Model, settings: &Settings) -> Result<Built, Error> {
    model::build(model.program(), settings).map_err(|unbuilt| unbuilt.diagnostics.into())
}

/// How the candidate matches the family, or why it does not.
fn find_match(
    family: &Model,
    candidate: &SolvedCandidate,
) -> Result<Result<&'static str, String>, Error> {
    let (at_defaults, mut structural) = match model::build(family.program(), family.settings()) {
        Ok(built) => (built.flat.clone(), values::structural(&built.flat, &built.problem)),
        Err(unbuilt) => (unbuilt.flat.clone(), values::structural(&unbuilt.flat, &unbuilt.problem)),
    };
    'again: loop {
        let (assignments, exhaustive) =
            values::assignments(&at_defaults, &structural, &candidate.built.flat, MOST_ASSIGNMENTS);
        let mut nearest: Option<Result<Mismatch, Error>> = None;
        for settings in assignments {
            let mismatch = match build(family, &settings) {
                Ok(built) => {
                    let more = values::structural(&built.flat, &built.problem);
                    if !more.is_subset(&structural) {
                        structural.extend(more);
                        continue 'again;
                    }
                    match match_built(family, &built, &structural, candidate)? {
                        Ok(how) => return Ok(Ok(how)),
                        Err(mismatch) => Ok(mismatch),
                    }
                }
                Err(error) => Err(error),
            };
            let progress = |it: &Result<Mismatch, Error>| it.as_ref().ok().map(|it| it.progress);
            if nearest.as_ref().is_none_or(|nearest| progress(&mismatch) > progress(nearest)) {
                nearest = Some(mismatch);
            }
        }
        return match nearest {
            Some(nearest) if exhaustive => Ok(Err(nearest?.because)),
            _ => Err(matching::undecided()),
        };
    }
}

fn match_built(
    family: &Model,
    built: &Built,
    structural: &BTreeSet<VariableId>,
    candidate: &SolvedCandidate,
) -> Result<Result<&'static str, Mismatch>, Error> {
    let [ours, theirs] = ConstraintGraph::pair(built, &candidate.built);
    let same_structure = |a: Declared, b: Declared| match (a, b) {
        (Declared::Parameter(a), Declared::Parameter(b)) if structural.contains(&a) => {
            values::value(&built.flat, a) == values::value(&candidate.built.flat, b)
        }
        _ => true,
    };
    let in_domain = |a: Declared, b: Declared| match (a, b) {
        (Declared::Parameter(a), Declared::Parameter(b)) => {
            values::may_be_in_domain(built, a, candidate.extents[b.index()])
        }
        _ => true,
    };
    let objection = |mapping: &Mapping| {
        let pairs: Vec<(Declared, Declared)> =
            ours.subjects().zip(mapping.iter().map(|&it| theirs.subject(it))).collect();
        values::outside_domain(family, &built.flat, &pairs, candidate)
            .or_else(|| against_natures(built, &pairs, candidate))
    };
    let alike = |a, b| same_structure(a, b) && in_domain(a, b);
    if let Ok(how) = matching::find(&ours, &theirs, &alike, &mut |it| objection(it).is_none())? {
        return Ok(Ok(how));
    }
    // If the constraints alone can be matched, the fault lies with a value or a nature.
    let mut because = None;
    let found = matching::find(&ours, &theirs, &same_structure, &mut |it| {
        because = objection(it);
        true
    })?;
    Ok(because.map_or(found, |because| Err(Mismatch { because, progress: usize::MAX })))
}

/// What a nature means depends on which features depend on which, and the candidate's may differ.
fn against_natures(
    family: &Built,
    pairs: &[(Declared, Declared)],
    candidate: &SolvedCandidate,
) -> Option<String> {
    let flat = &candidate.built.flat;
    let mut roles =
        vec![VolumeRole { neutral: true, ..VolumeRole::default() }; flat.constructs.len()];
    for pair in pairs {
        if let (Declared::Construct(ours), Declared::Construct(theirs)) = *pair {
            roles[theirs.index()] = family.flat.topology.roles[ours];
        }
    }
    let dependence = family.flat.topology.dependence.clone();
    let problem = topology::MaterialProblem {
        roles: roles.into(),
        dependence,
        ..topology::MaterialProblem::default()
    };
    let dependence = Dependence::new(&problem);
    candidate.solved.realisations().find_map(|(solution, realisation)| {
        let cells = solution.cells.as_ref()?.complex().cells.iter();
        let mut cells = cells.filter(|(_, volumes)| !volumes.is_empty());
        let (cell, volumes) = cells.find(|(cell, volumes)| {
            dependence.verdict(&problem, volumes)
                == if realisation.material[*cell] {
                    topology::NatureVerdict::Empty
                } else {
                    topology::NatureVerdict::Filled
                }
        })?;
        let names: Vec<&str> =
            volumes.iter().map(|&it: &ConstructId| flat.constructs[it].name.as_str()).collect();
        let state = if realisation.material[cell] { "filled" } else { "empty" };
        Some(format!(
            "the cell of {} can be {state}, which the family's natures do not allow",
            listed(&names, "and")
        ))
    })
}
