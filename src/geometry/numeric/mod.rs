//! Solving a block that no rule reduces.
//!
//! With a prototype, its root is followed from there by continuation, so it keeps its branch.
//! Otherwise, or where all roots count, a census finds all the roots of a small block. In any other,
//! descent starts from a fixed sequence of scattered states; that can miss roots, and says so.

mod block;
mod census;
mod contact;
mod dual;
mod hunt;
mod iterate;
mod lineage;
mod mobility;
mod muster;
mod rest;
mod signs;
mod sparse;
mod start;

use block::State;
pub(crate) use census::{Peril, Roster};
use hunt::Hunt;
use mobility::Mobility;
pub(crate) use muster::{Enrolment, Muster};
pub(super) use rest::rest;
pub(super) use start::Dice;
use start::Setup;

use super::TermId;
use super::event::Degeneracy;
use super::plan::{Source, Spent};
use super::run::{Choice, Failure, Job, Outcome, Placed, Root, Tally};
use super::system::{NodeId, Part, Reading};
use super::vector::*;
use crate::interrupt::Interrupted;
use crate::math::Scalar;

/// Adds to `work` about as many simple steps as it took the time of.
pub(super) fn solve<S: Scalar>(
    job: &Job<S>,
    last: bool,
    work: &mut usize,
) -> Result<Outcome<S>, Interrupted> {
    let given = |term: TermId| job.store.given(term).value();
    let setup = Setup::new(job, &given);
    let frames =
        setup.clusters.iter().map(|&cluster| job.frames.clusters[cluster].freedoms(&job.cx));
    let nodes = setup.block.nodes[..setup.block.unknowns].iter().map(|&node| job.cx.freedoms(node));
    let idle = setup.block.columns - frames.chain(nodes).sum::<usize>();
    let mut hunt = Hunt::new(&setup, idle);
    let run = |hunt: &mut Hunt| hunt.run(job.roots, &|| lineage::follow(job, &setup));
    let complete = match job.store.is_traced {
        true => muster::run(&setup, &mut hunt, run)?,
        false => run(&mut hunt)? || hunt.is_counted,
    };
    *work += 2 * setup.block.work.get();
    if hunt.found.is_empty() {
        // A trace learns that the failure depends on the inputs.
        let _ = opaque_maker(job, f64::NAN);
    }
    let found = match hunt.is_loose() {
        true if !last => return Ok(Outcome::Open),
        true => &hunt.found[hunt.found.len() - 1..],
        false => &hunt.found[..],
    };
    if found.is_empty() {
        return Ok(Outcome::Failed(Failure {
            atom: None,
            collapsed: hunt.collapsed,
            unsure: !complete,
        }));
    }
    let root = |(state, mobility): &(State, Mobility)| {
        let tally = tally(
            job,
            mobility,
            setup.block.columns - idle,
            mobility.freedoms.saturating_sub(idle),
        );
        let placed = outputs(job, &setup, state, mobility, tally.freedoms > 0).into();
        Root { placed, spent: Spent::default(), tally }
    };
    Ok(Outcome::Found(Choice {
        roots: found.iter().map(root).collect(),
        first_only: false,
        complete,
    }))
}

fn tally<S: Scalar>(job: &Job<S>, mobility: &Mobility, unknowns: usize, freedoms: usize) -> Tally {
    let (mut used, mut rows, mut is_spare) = (0, 0, mobility.is_spare.iter());
    for (index, source) in job.sources().iter().enumerate() {
        match *source {
            Source::Tie(node) => rows += job.cx.freedoms(node),
            Source::Atom(id) => {
                rows += usize::from(job.cx.atoms[id].rows);
                used |= if is_spare.next() == Some(&false) { Tally::bit(index) } else { 0 };
            }
            _ => {}
        }
    }
    let pinched = unknowns.saturating_sub(rows + freedoms) as u32;
    Tally { used, freedoms: freedoms as u32, pinched, broken: None }
}

/// The step's outputs at a root. The shadow of one that is loose is another place where it can be.
fn outputs<S: Scalar>(
    job: &Job<S>,
    setup: &Setup,
    state: &State,
    mobility: &Mobility,
    is_loose: bool,
) -> Vec<Placed<S>> {
    let (cx, block) = (job.cx, &setup.block);
    let opaque = opaque_maker(job, mobility.determinant);
    let output = |node: NodeId, pose: Option<usize>| {
        let places = |node: NodeId| {
            [state, &mobility.moved].map(|state| match pose {
                Some(pose) => state.poses[pose]
                    .apply(cx.part(node), plain(job.values().of(setup.clusters[pose]).node(node))),
                None => state.nodes[block.place_of(node)],
            })
        };
        let (values, toward) =
            (places(node), cx.part(node).is_directed().then(|| places(node.toward())));
        let moved =
            block.distance(node, values, || toward.map_or_else(missing, |toward| toward[0]));
        let turned = toward.map_or(0.0, |toward| toward[0].cross(&toward[1]).norm() * block.size);
        let loose = is_loose && moved + turned > 1e3 * block.precision();
        let width = if cx.part(node).is_number() { 1 } else { cx.dimensions };
        let value =
            Vector::from_fn(|row, _| if row < width { opaque(values[0][row]) } else { S::zero() });
        if cx.part(node) == Part::Radius {
            value.x.watch(node.tag(Degeneracy::Collapsed));
        }
        let shadow = Some(job.store.prototype(node)).filter(|&own| is_known(own)).unwrap_or(value);
        Placed { value, shadow: if loose { lift(values[1]) } else { shadow }, loose }
    };
    let (mut poses, mut placed) = (0, Vec::new());
    for source in job.sources() {
        match *source {
            Source::Unknown(node) => placed.push(output(node, None)),
            Source::Pose(_) => poses += 1,
            Source::Member(node) => placed.push(output(node, Some(poses - 1))),
            _ => {}
        }
    }
    placed
}

/// Watches the determinant, and returns what makes numbers that depend on all the step's inputs.
fn opaque_maker<S: Scalar>(job: &Job<S>, determinant: f64) -> impl Fn(f64) -> S {
    let slots =
        job.plan.inputs(job.index).iter().flat_map(|slot| &job.store.values[slot.0 as usize]);
    let terms = job.plan.atoms(job.index).flat_map(|id| &job.cx.atoms[id].varying);
    let inputs: Vec<S> = slots.copied().chain(terms.map(|&term| job.store.given(term))).collect();
    let determinant = S::opaque(determinant, &inputs);
    if let (Some(node), true) = (job.outputs().first(), determinant.value().is_normal()) {
        determinant.watch(node.tag(Degeneracy::Fold));
    }
    move |value| S::opaque(value, &[determinant])
}
