//! Solving a block that no rule reduces.
//!
//! With a prototype, its root is followed from there by continuation, so it keeps its branch.
//! Otherwise, or where all roots count, a census finds all the roots of a small block. In any
//! other, descent starts from a fixed sequence of scattered states; that can miss roots, and says
//! so.

mod block;
mod census;
mod contact;
mod dual;
mod hunt;
mod iterate;
mod judge;
mod level;
mod lineage;
mod mobility;
mod muster;
mod order;
mod pins;
mod reach;
mod resize;
mod rest;
mod signs;
mod sparse;
mod start;

use std::cell::Cell;

use block::State;
pub(crate) use census::{Peril, Roster};
use hunt::Hunt;
use mobility::Mobility;
pub(crate) use muster::{Enrolment, Muster};
use pins::Pin;
pub(super) use rest::rest;
pub(crate) use start::Dice;
use start::Setup;

use super::event::Degeneracy;
use super::plan::{Source, Spent};
use super::run::{Choice, Failure, Job, Outcome, Placed, Root, Tally};
use super::system::{Law, NodeId, Part, Reading};
use super::vector::*;
use super::{Roots, TermId, tolerance};
use crate::interrupt::Interrupted;
use crate::math::Scalar;

/// A block that can still move with its pins in is pinned in up to so many ways, and then left
/// free.
const PINNINGS: usize = 3;

/// Adds to `work` about as many simple steps as it took the time of.
pub(super) fn solve<S: Scalar>(
    job: &Job<S>,
    last: bool,
    work: &mut usize,
) -> Result<Outcome<S>, Interrupted> {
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
    let (mut attempt, is_afloat) = (0, last && !job.cx.is_anchored());
    let Quarry { mut found, is_loose, has_flipped, collapsed, complete } = loop {
        setup.block.pins.clear();
        let pins = (is_afloat && attempt < PINNINGS).then(|| pins::pins(&setup, attempt)).flatten();
        let is_enough =
            |pins: &Vec<_>| setup.block.rows() + pins.len() + idle >= setup.block.columns;
        setup.block.pins = pins.filter(is_enough).unwrap_or_default();
        let quarry = hunt(job, (&setup, &clock), idle, attempt == 0)?;
        if !quarry.is_loose || setup.block.pins.is_empty() {
            break quarry;
        }
        attempt += 1;
    };
    let pins = std::mem::take(&mut setup.block.pins);
    for (state, mobility) in found.iter_mut().filter(|_| !pins.is_empty()) {
        let is_taut = |pin: &&Pin| pin.lever(state, setup.block.size) > tolerance::SAME_ROOT;
        mobility.freedoms += pins.iter().filter(is_taut).count();
        mobility.moved = setup.block.mobility(state)?.moved;
    }
    *work += 2 * setup.block.work.get();
    if found.is_empty() {
        // A trace learns that the failure depends on the inputs.
        let _ = opaque_maker(job, f64::NAN);
        return Ok(Outcome::Failed(Failure { atom: None, collapsed, unsure: !complete }));
    } else if is_loose && !last {
        return Ok(Outcome::Open);
    }
    let root = |(state, mobility): &(State, Mobility)| {
        let freedoms = mobility.freedoms.saturating_sub(idle);
        let tally = tally(job, mobility, setup.block.columns - idle, freedoms);
        let placed = outputs(job, &setup, state, mobility, freedoms > 0).into();
        Root {
            placed,
            spent: Spent::default(),
            tally: Tally { is_pinned: !pins.is_empty(), has_flipped, ..tally },
        }
    };
    let roots = found.iter().map(root).collect();
    Ok(Outcome::Found(Choice { complete, is_fleeting: has_window.get(), ..Choice::of(roots) }))
}

/// What a hunt has found: the roots that count, or one that `is_loose`.
struct Quarry {
    found: Vec<(State, Mobility)>,
    is_loose: bool,
    has_flipped: bool,
    collapsed: Option<NodeId>,
    complete: bool,
}

/// A trace's muster hears of the hunt that `is_first` for its step.
fn hunt<S: Scalar>(
    job: &Job<S>,
    (setup, clock): (&Setup, &Cell<f64>),
    idle: usize,
    is_first: bool,
) -> Result<Quarry, Interrupted> {
    let mut hunt = Hunt::new(setup, idle);
    let run = |hunt: &mut Hunt| hunt.run(job.roots, &|ends| detour(job, setup, ends, clock));
    let complete = match job.store.is_traced {
        true if is_first => muster::run(setup, &mut hunt, run)?,
        true => run(&mut hunt)?,
        false => run(&mut hunt)? || hunt.is_counted,
    };
    let is_loose = hunt.is_loose();
    let found = hunt.found.split_off(if is_loose { hunt.found.len() - 1 } else { 0 });
    Ok(Quarry {
        found,
        is_loose,
        has_flipped: hunt.has_flipped,
        collapsed: hunt.collapsed,
        complete,
    })
}

/// The intended root by other ways, when the straight one between the `ends` runs into a fold.
fn detour<S: Scalar>(
    job: &Job<S>,
    setup: &Setup,
    ends: [&State; 2],
    clock: &Cell<f64>,
) -> Result<Option<State>, Interrupted> {
    let (block, mut root) = (&setup.block, lineage::follow(job, setup)?);
    let mut laws = block.equations.iter().map(|equation| job.cx.atoms[equation.id].law);
    if root.is_none() && laws.any(|law| matches!(law, Law::Formula { .. })) {
        root = block.follow_values(ends, clock)?;
        if let Some(start) = root.is_none().then(|| setup.resized(ends[0])).flatten() {
            root = block.follow(&start, ends[1])?;
        }
    }
    Ok(root)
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
    Tally { used, freedoms: freedoms as u32, pinched, ..Tally::default() }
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
