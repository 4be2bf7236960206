//! Following a block together with all that it rests on.
//!
//! By itself a block is followed while its inputs go straight from their prototypes to their
//! places. As the dimensions change they take another way, and that may pass a fold that the
//! straight one runs into.

use super::block::{Block, State};
use super::setup::{Setup, structure};
use crate::interrupt::Interrupted;
use crate::math::Scalar;
use crate::math::tolerance::{LEVEL, RANK, SAME_ROOT};
use crate::solver::plan::StepSource;
use crate::solver::run::{Likeness, StepJob};
use crate::solver::sorted;
use crate::solver::system::{NodeId, Part};
use crate::solver::vector::*;

/// A block with more nodes in it and behind it is followed by itself alone.
const MOST_NODES: usize = 96;

/// The block's root at the end of the whole figure's branch, if that has the block's own inputs.
pub(in crate::solver::numeric) fn follow<S: Scalar>(
    job: &StepJob<S>,
    setup: &Setup,
) -> Result<Option<State>, Interrupted> {
    let Some((whole, drawn)) = whole(job, &setup.block) else { return Ok(None) };
    let root = whole.follow(&drawn, &drawn)?;
    setup.block.work.set(setup.block.work.get() + whole.work.get());
    let Some(state) = root.and_then(|root| part_of(setup, &whole, &root)) else { return Ok(None) };
    let (root, has_converged) = setup.block.descend(state.clone(), &[], RANK, 0)?;
    Ok((has_converged && setup.block.are_within(&root, &state, SAME_ROOT.sqrt())).then_some(root))
}

/// The step and those that it reads from as one block, and its prototype.
fn whole<'a, S: Scalar>(job: &StepJob<'a, S>, own: &Block<'a>) -> Option<(Block<'a>, State)> {
    let (cx, plan, frames) = (job.cx, job.plan, job.frames);
    let (mut steps, mut next) = (vec![job.index], 0);
    while let Some(&step) = steps.get(next) {
        for maker in plan.inputs(step).iter().filter_map(|&slot| frames.maker(slot)) {
            steps.extend((maker < step && !steps.contains(&maker)).then_some(maker));
        }
        (steps.len() <= MOST_NODES).then_some(())?;
        next += 1;
    }
    let mut atoms = sorted(steps.iter().flat_map(|&it| plan.sources(it)).flat_map(|it| it.atoms()));
    let named = atoms.iter().flat_map(|&id| &cx.atoms[id].nodes).chain(&own.nodes);
    let nodes = sorted(named.copied().filter(|&node| !cx.is_given(node)));
    (steps.len() > 1 && nodes.len() <= MOST_NODES).then_some(())?;
    // A ray or a measure that a step saw through is tied to its points by atoms that it did not
    // use.
    let is_within = |node: &NodeId| cx.is_given(*node) || nodes.binary_search(node).is_ok();
    let incident = nodes.iter().flat_map(|&node| &cx.incident[node]).copied();
    atoms.extend(incident.filter(|&id| {
        cx.atoms[id].constraint.is_none() && cx.atoms[id].nodes.iter().all(is_within)
    }));
    let mut atoms = sorted(atoms);
    atoms.sort_unstable_by(|&a, &b| cx.order(a, b));
    let unknowns = nodes.iter().map(|&node| StepSource::Unknown(node));
    let sources: Vec<_> = unknowns.chain(atoms.into_iter().map(StepSource::Atom)).collect();
    let (block, _) = structure(job, &sources, own.given);
    let drawn = |&node: &NodeId| {
        let slot = frames.first_slot(node);
        let shadow = frames.maker(slot).filter(|&maker| maker < job.index).map(|_| slot);
        let shadow = shadow.map(|slot| job.store.shadow(slot));
        let drawn = Some(job.store.prototype(node)).filter(|&it| is_known(it)).or(shadow);
        drawn.map(plain).filter(|&it| is_known(it))
    };
    let nodes = block.nodes.iter().map(drawn).collect::<Option<_>>()?;
    let state = State { nodes, poses: Vec::new(), held: Vec::new() };
    Some((Block { size: own.size, reach: own.reach, ..block }, state))
}

/// The block's own state in a root of the whole, which may be in another frame.
fn part_of(setup: &Setup, whole: &Block, root: &State) -> Option<State> {
    let (block, mut state) = (&setup.block, setup.asked.clone());
    let found = block.nodes.iter().map(|&node| Some(root.nodes[whole.find(node)?]));
    let found: Vec<_> = found.collect::<Option<_>>()?;
    let toward =
        |nodes: &[Vector], place: usize| nodes[block.place_of(block.nodes[place].toward())];
    let mut likeness = Likeness::default();
    for (place, (&node, &goal)) in found.iter().zip(&state.nodes).enumerate().skip(block.unknowns) {
        likeness.add(block.part(place), node, goal, || toward(&state.nodes, place));
    }
    let (motion, _) = likeness.motion(block.cx.dimensions, false, LEVEL);
    for (place, &node) in found[..block.unknowns].iter().enumerate() {
        state.nodes[place] = motion.apply(block.part(place), node);
    }
    for (pose, &is_scalable) in block.scalable.iter().enumerate() {
        let mut likeness = Likeness::default();
        for (tie, &held) in block.ties.iter().zip(&state.held).filter(|(tie, _)| tie.pose == pose) {
            let (part, goal) = (block.part(tie.node), state.nodes[tie.node]);
            let is_signed =
                part != Part::Direction || block.cx.nodes[block.nodes[tie.node]].oriented;
            let goal = if is_signed { goal } else { missing() };
            likeness.add(part, held, goal, || state.nodes[tie.toward]);
        }
        (state.poses[pose], _) = likeness.motion(block.cx.dimensions, is_scalable, LEVEL);
    }
    Some(state)
}
