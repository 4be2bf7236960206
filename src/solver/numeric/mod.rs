//! Solving a block that no rule reduces.
//!
//! With a prototype, its root is followed from there by continuation, so it keeps its branch.
//! Otherwise, or where all roots count, a homotopy finds all the roots of a small block. In any
//! other, descent starts from a fixed sequence of scattered states; that can miss roots, and says
//! so.
//!
//! `newton` holds a block's equations and what works on one root of them, `homotopy` finds every
//! root, `root_search` decides which of the two to use, and `root_cache` keeps the roots while a
//! range moves a parameter.

mod homotopy;
mod newton;
mod root_cache;
mod root_search;

use std::cell::Cell;

pub(crate) use homotopy::{RootDegeneracy, RootSet};
use newton::block::{Pin, State};
pub(super) use newton::free_pose::free_pose;
use newton::freedoms::Freedoms;
use newton::setup::Setup;
use newton::{gauge, upstream};
pub(crate) use root_cache::{CachePolicy, RootCache};
use root_search::RootSearch;

use super::event::Degeneracy;
use super::plan::{Spent, StepSource};
use super::run::{Choice, Placed, Root, StepFailure, StepJob, StepOutcome, StepReport};
use super::system::{Law, NodeId, NodeValues, Part};
use super::vector::*;
use super::{Roots, TermId};
use crate::interrupt::Interrupted;
use crate::math::Scalar;
use crate::math::tolerance;

/// A floating block is held by pins. If it can still move, so many other sets of pins are tried
/// before it is left free.
const GAUGE_ATTEMPTS: usize = 3;

/// Adds to `work` about as many simple steps as it took the time of.
pub(super) fn solve<S: Scalar>(
    job: &StepJob<S>,
    last: bool,
    work: &mut usize,
) -> Result<StepOutcome<S>, Interrupted> {
    let clock = Cell::new(1.0);
    let given = |term: TermId| match (job.store.given(term).value(), clock.get()) {
        (value, 1.0) => value,
        (value, t) => value + (1.0 - t) * (job.shadows().given(term).value() - value),
    };
    let has_window = Cell::new(false);
    let window = |node| job.window(node).inspect(|_| has_window.set(true));
    let mut setup = Setup::new(job, &given);
    if job.roots == Roots::All || !setup.has_prototype() {
        setup.window = &window;
    }
    let frames =
        setup.clusters.iter().map(|&cluster| job.frames.clusters[cluster].freedoms(&job.cx));
    let nodes = setup.block.nodes[..setup.block.unknowns].iter().map(|&node| job.cx.freedoms(node));
    let idle = setup.block.columns - frames.chain(nodes).sum::<usize>();
    let (mut attempt, is_floating) = (0, last && !job.cx.is_anchored());
    let FoundRoots { mut found, is_loose, has_flipped, collapsed, complete } = loop {
        setup.block.pins.clear();
        let pins = (is_floating && attempt < GAUGE_ATTEMPTS)
            .then(|| gauge::pins(&setup, attempt))
            .flatten();
        let is_enough =
            |pins: &Vec<_>| setup.block.rows() + pins.len() + idle >= setup.block.columns;
        setup.block.pins = pins.filter(is_enough).unwrap_or_default();
        let roots = search(job, (&setup, &clock), idle, attempt == 0)?;
        if !roots.is_loose || setup.block.pins.is_empty() {
            break roots;
        }
        attempt += 1;
    };
    let pins = std::mem::take(&mut setup.block.pins);
    for (state, freedoms) in found.iter_mut().filter(|_| !pins.is_empty()) {
        let stops_motion = |pin: &&Pin| pin.lever(state, setup.block.size) > tolerance::SAME_ROOT;
        freedoms.count += pins.iter().filter(stops_motion).count();
        freedoms.moved = setup.block.freedoms_at(state)?.moved;
    }
    *work += 2 * setup.block.work.get();
    if found.is_empty() {
        // A trace learns that the failure depends on the inputs.
        let _ = opaque_maker(job, f64::NAN);
        return Ok(StepOutcome::Failed(StepFailure { atom: None, collapsed, unsure: !complete }));
    } else if is_loose && !last {
        return Ok(StepOutcome::Open);
    }
    let root = |(state, freedoms): &(State, Freedoms)| {
        let moves = freedoms.count.saturating_sub(idle);
        let report = report(job, freedoms, setup.block.columns - idle, moves);
        let placed = outputs(job, &setup, state, freedoms, moves > 0).into();
        Root {
            placed,
            spent: Spent::default(),
            report: StepReport { is_pinned: !pins.is_empty(), has_flipped, ..report },
        }
    };
    let roots = found.iter().map(root).collect();
    Ok(StepOutcome::Found(Choice { complete, is_fleeting: has_window.get(), ..Choice::of(roots) }))
}

/// What a search has found: the roots that count, or one that `is_loose`.
struct FoundRoots {
    found: Vec<(State, Freedoms)>,
    is_loose: bool,
    has_flipped: bool,
    collapsed: Option<NodeId>,
    complete: bool,
}

/// Finds a block's roots. A trace caches them only from the search that `is_first` for its step,
/// since a later one has another gauge.
fn search<S: Scalar>(
    job: &StepJob<S>,
    (setup, clock): (&Setup, &Cell<f64>),
    idle: usize,
    is_first: bool,
) -> Result<FoundRoots, Interrupted> {
    let mut search = RootSearch::new(setup, idle);
    let run =
        |search: &mut RootSearch| search.run(job.roots, &|ends| detour(job, setup, ends, clock));
    let complete = match job.store.is_traced {
        true if is_first => root_cache::run(setup, &mut search, run)?,
        true => run(&mut search)?,
        false => run(&mut search)? || search.is_exhaustive,
    };
    let is_loose = search.is_loose();
    let found = search.found.split_off(if is_loose { search.found.len() - 1 } else { 0 });
    Ok(FoundRoots {
        found,
        is_loose,
        has_flipped: search.has_flipped,
        collapsed: search.collapsed,
        complete,
    })
}

/// The intended root by other ways, when the straight one between the `ends` runs into a fold.
fn detour<S: Scalar>(
    job: &StepJob<S>,
    setup: &Setup,
    ends: [&State; 2],
    clock: &Cell<f64>,
) -> Result<Option<State>, Interrupted> {
    let (block, mut root) = (&setup.block, upstream::follow(job, setup)?);
    let mut laws = block.equations.iter().map(|equation| job.cx.atoms[equation.id].law);
    if root.is_none() && laws.any(|law| matches!(law, Law::Formula { .. })) {
        root = block.follow_values(ends, clock)?;
        if let Some(start) = root.is_none().then(|| setup.resized(ends[0])).flatten() {
            root = block.follow(&start, ends[1])?;
        }
    }
    Ok(root)
}

fn report<S: Scalar>(
    job: &StepJob<S>,
    freedoms: &Freedoms,
    unknowns: usize,
    moves: usize,
) -> StepReport {
    let (mut used, mut rows, mut is_spare) = (0, 0, freedoms.is_spare.iter());
    for (index, source) in job.sources().iter().enumerate() {
        match *source {
            StepSource::Tie(node) => rows += job.cx.freedoms(node),
            StepSource::Atom(id) => {
                rows += usize::from(job.cx.atoms[id].rows);
                used |= if is_spare.next() == Some(&false) { StepReport::bit(index) } else { 0 };
            }
            _ => {}
        }
    }
    let pinched = unknowns.saturating_sub(rows + moves) as u32;
    StepReport { used, freedoms: moves as u32, pinched, ..StepReport::default() }
}

/// The step's outputs at a root. The shadow of one that is loose is another place where it can be.
fn outputs<S: Scalar>(
    job: &StepJob<S>,
    setup: &Setup,
    state: &State,
    freedoms: &Freedoms,
    is_loose: bool,
) -> Vec<Placed<S>> {
    let (cx, block) = (job.cx, &setup.block);
    let opaque = opaque_maker(job, freedoms.determinant);
    let output = |node: NodeId, pose: Option<usize>| {
        let places = |node: NodeId| {
            [state, &freedoms.moved].map(|state| match pose {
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
            StepSource::Unknown(node) => placed.push(output(node, None)),
            StepSource::Pose(_) => poses += 1,
            StepSource::Member(node) => placed.push(output(node, Some(poses - 1))),
            _ => {}
        }
    }
    placed
}

/// Watches the determinant, and returns what makes numbers that depend on all the step's inputs.
fn opaque_maker<S: Scalar>(job: &StepJob<S>, determinant: f64) -> impl Fn(f64) -> S {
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
