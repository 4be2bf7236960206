//! Setting down a cluster whose own prototypes leave it free to turn or slide.
//!
//! The frame that it is given is the one in which later steps read the other prototypes. So it is
//! laid where its bare members best suit those: a circle without `near` passes through its points.

use nalgebra::Rotation3;

use super::block::{Block, State};
use super::setup::structure;
use crate::interrupt::Interrupted;
use crate::math::Scalar;
use crate::solver::plan::{ClusterId, StepSource};
use crate::solver::run::{Determinacy, Motion, StepJob};
use crate::solver::system::{NodeId, NodeValues, Part};
use crate::solver::vector::*;
use crate::solver::{TermId, sorted};

const STARTS: usize = 10;

/// Two poses are the same within this share of the size, and as good within the second.
const SHARES: (f64, f64) = (0.1, 0.02);

/// The best motion, which is no hold if another does as well. `rough` suits the members' own
/// prototypes.
pub(in crate::solver) fn free_pose<S: Scalar>(
    job: &StepJob<S>,
    cluster: ClusterId,
    rough: Motion,
) -> Result<(Motion, Determinacy), Interrupted> {
    let (cx, there) = (job.cx, job.shadows().of(cluster));
    let is_member =
        |node: NodeId| !cx.part(node).is_number() && is_known(job.values().of(cluster).node(node));
    let drawn = |node: NodeId| {
        let shadow = plain(there.node(node));
        if is_known(shadow) { shadow } else { plain(job.store.prototype(node)) }
    };
    let is_bare = |node: NodeId| {
        !is_known(drawn(node)) || cx.part(node).is_directed() && !is_known(drawn(node.toward()))
    };
    let (bare, mut tied): (Vec<_>, Vec<_>) = job.outputs().iter().partition(|&&node| is_bare(node));
    let mut atoms = sorted(bare.iter().flat_map(|&node| &cx.incident[node]).copied());
    atoms.retain(|&id| {
        let mut others = cx.atoms[id].nodes.iter().filter(|&&node| !is_member(node));
        cx.atoms[id].rows > 0
            && others.clone().any(|&node| !cx.part(node).is_number())
            && others.all(|&node| is_known(drawn(node)))
    });
    if atoms.is_empty() {
        return Ok((rough, Determinacy::None));
    }
    atoms.sort_unstable_by(|&a, &b| cx.order(a, b));
    let named = atoms.iter().flat_map(|&id| &cx.atoms[id].nodes).copied();
    let bare = sorted(named.filter(|&node| is_member(node) && is_bare(node)));
    tied.extend(&bare);
    let sources: Vec<_> = (bare.iter().map(|&node| StepSource::Unknown(node)))
        .chain(atoms.into_iter().map(StepSource::Atom))
        .chain([StepSource::Pose(cluster)])
        .chain(tied.iter().map(|&node| StepSource::Tie(node)))
        .collect();
    let given = |term: TermId| there.given(term).value();
    let (mut block, _) = structure(job, &sources, &given);
    // The prototype may be of another size.
    block.scalable = vec![true];
    block.arrange();
    let held = tied.iter().map(|&node| plain(job.values().of(cluster).node(node)));
    let nodes = block.nodes.iter().map(|&node| drawn(node)).collect();
    let start = State { nodes, poses: vec![rough], held: held.collect() };
    let positions = (0..block.nodes.len()).filter(|&place| block.part(place) == Part::Point);
    let spans = positions.map(|place| (start.nodes[place] - rough.to).norm());
    block.size = spans.fold(1.0, f64::max);
    block.reach = reach(rough.to) + block.size;
    best_pose(&block, &start)
}

fn best_pose(block: &Block, start: &State) -> Result<(Motion, Determinacy), Interrupted> {
    let (mut random, mut rests) = (block.random(0), Vec::new());
    for attempt in 0..STARTS {
        let mut state = start.clone();
        let turn = if block.cx.dimensions == 2 {
            Vector::z() * random.signed_unit()
        } else {
            random.vector(3)
        };
        if attempt > 0 {
            state.poses[0].rotation = *Rotation3::new(turn * std::f64::consts::PI).matrix();
        }
        for (index, tie) in block.ties.iter().enumerate().filter(|it| it.1.node < block.unknowns) {
            state.nodes[tie.node] = block.image(index, &state);
        }
        let (state, _) = block.descend(state, &[], 0.1, 0)?;
        rests.push((block.miss(&state), state));
    }
    rests.retain(|(miss, _)| miss.is_finite());
    let Some((least, best)) = rests.iter().min_by(|a, b| a.0.total_cmp(&b.0)) else {
        return Ok((start.poses[0], Determinacy::None));
    };
    let is_alone = rests.iter().all(|(miss, other)| {
        *miss > 2.0 * least + SHARES.1 * block.size || block.are_within(best, other, SHARES.0)
    });
    Ok((
        Motion { scale: 1.0, ..best.poses[0] },
        if is_alone { Determinacy::Loose } else { Determinacy::None },
    ))
}
