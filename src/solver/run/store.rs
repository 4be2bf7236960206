//! The numbers of a run, kept so that the next run repeats only what has changed.
//!
//! Every change is stamped with a clock. A step is fresh if it ran after all that it reads last
//! changed.

use rustc_hash::FxHashMap;

use super::block_cache::BlockCache;
use super::{Choice, Motion, Placed, StepReport};
use crate::math::Scalar;
use crate::solver::plan::{Plan, SlotId, StepSource};
use crate::solver::system::{NodeId, Splice, SystemView, TermDependence};
use crate::solver::vector::*;
use crate::solver::{ElementId, Figure, Term, TermId, Variable, VariableId, term};

/// Room is made for this many more slots than are needed at once.
const ROOM: usize = 32;

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::solver) struct Run {
    /// When the step last ran, or zero if its result is not to be reused.
    pub(in crate::solver) stamp: u64,
    /// It had several roots, or may have; they are in `Store::choices`.
    pub(in crate::solver) has_choice: bool,
    pub(in crate::solver) report: StepReport,
}

#[derive(Clone, Debug)]
pub(in crate::solver) struct Store<S: Scalar> {
    /// NaN for a term with unknowns.
    pub(in crate::solver) terms: Vec<S>,
    /// The terms as the prototype has them; empty if they are the same.
    drawn_terms: Vec<S>,
    term_stamps: Vec<u64>,
    /// By slot.
    pub(in crate::solver) values: Vec<Vector<S>>,
    /// By slot; empty if nothing has a prototype.
    pub(in crate::solver) shadows: Vec<Vector<S>>,
    pub(in crate::solver) loose: Vec<bool>,
    stamps: Vec<u64>,
    /// The prototypes that the problem states, by node; empty if there are none.
    pub(in crate::solver) prototypes: Vec<Vector<S>>,
    pub(in crate::solver) prototypes_vary: bool,
    /// By node; empty until a prototype first changes.
    prototype_stamps: Vec<u64>,
    /// By step.
    pub(in crate::solver) runs: Vec<Run>,
    pub(in crate::solver) choices: FxHashMap<usize, Choice<S>>,
    pub(in crate::solver) block_cache: BlockCache<S>,
    pub(in crate::solver) clock: u64,
    /// How many steps have been worked out, rather than found fresh.
    pub(in crate::solver) work: usize,
    pub(in crate::solver) is_traced: bool,
}

fn is_same<S: Scalar>(a: S, b: S) -> bool {
    a == b || a.value().is_nan() && b.value().is_nan()
}

#[inline]
fn are_same<S: Scalar>(a: Vector<S>, b: Vector<S>) -> bool {
    is_same(a.x, b.x) && is_same(a.y, b.y) && is_same(a.z, b.z)
}

impl<S: Scalar> Store<S> {
    /// A `traced` variable has that value, whatever the problem says.
    pub(in crate::solver) fn new(cx: SystemView, traced: Option<(VariableId, S)>) -> Self {
        let count = cx.nodes.len();
        let mut store = Self {
            terms: Vec::with_capacity(cx.problem.terms.len()),
            drawn_terms: Vec::new(),
            term_stamps: vec![0; cx.problem.terms.len()],
            values: Vec::with_capacity(2 * count),
            shadows: Vec::new(),
            loose: Vec::with_capacity(2 * count),
            stamps: Vec::with_capacity(2 * count),
            prototypes: Vec::new(),
            prototypes_vary: false,
            prototype_stamps: Vec::new(),
            runs: Vec::with_capacity(count + ROOM),
            choices: FxHashMap::default(),
            block_cache: BlockCache::new(),
            clock: 1,
            work: 0,
            is_traced: traced.is_some(),
        };
        store.make_room(count);
        store.read_variables(cx);
        if let Some((variable, value)) = traced {
            store.values[variable.0 as usize] = single(value);
        }
        store.place_world(cx);
        store.follow_terms(cx);
        store.draw(cx);
        store
    }

    fn read_variables(&mut self, cx: SystemView) {
        for (id, variable) in cx.problem.variables.iter() {
            if let Variable::Given(value) = *variable {
                self.values[id.0 as usize] = single(S::constant(value));
            }
        }
    }

    fn place_world(&mut self, cx: SystemView) {
        for element in (0..=ElementId::XY.0).map(ElementId) {
            let at = cx.positions[element];
            self.values[at.0 as usize] = Vector::zeros();
            if element != ElementId::ORIGIN {
                let toward = axis::<S>((element.0 as usize - 1) % 3);
                let is_line = element <= ElementId::Y_AXIS;
                self.values[at.toward().0 as usize] =
                    if is_line { cx.bearing(toward) } else { toward };
            }
        }
    }

    /// The value of a term, from those of its operands among `terms`.
    #[inline(always)]
    fn work_out(&self, cx: SystemView, id: TermId, terms: &[S]) -> S {
        match cx.problem.terms[id] {
            Term::Constant(value) if value.is_finite() => S::constant(value),
            _ if cx.dependence[id] == TermDependence::Unknown => S::constant(f64::NAN),
            Term::Variable(variable) => self.values[variable.0 as usize].x,
            other => term::apply(id, other, |operand| terms[operand.0 as usize]),
        }
    }

    fn work_out_as_drawn(&self, cx: SystemView, id: TermId) -> S {
        match (cx.dependence[id], cx.problem.terms[id]) {
            (TermDependence::Varying, Term::Variable(variable))
                if let Some(value) = cx.problem.drawn_value(variable) =>
            {
                S::constant(value)
            }
            (TermDependence::Varying, _) => self.work_out(cx, id, &self.drawn_terms),
            _ => self.given(id),
        }
    }

    /// Works out the terms that have been added since the last call.
    pub(in crate::solver) fn follow_terms(&mut self, cx: SystemView) {
        for id in cx.problem.terms.ids().skip(self.terms.len()) {
            let value = self.work_out(cx, id, &self.terms);
            self.terms.push(value);
            if !cx.problem.drawn.is_empty() {
                let value = self.work_out_as_drawn(cx, id);
                self.drawn_terms.push(value);
            }
        }
        self.term_stamps.resize(self.terms.len(), 0);
    }

    pub(in crate::solver) fn drawn_terms(&self) -> &[S] {
        if self.drawn_terms.is_empty() { &self.terms } else { &self.drawn_terms }
    }

    /// Takes in the variables' new values and guesses.
    pub(in crate::solver) fn refresh(&mut self, cx: SystemView) {
        self.clock += 1;
        self.read_variables(cx);
        for &id in &cx.varying {
            let (value, index) = (self.work_out(cx, id, &self.terms), id.0 as usize);
            let mut is_kept = is_same(std::mem::replace(&mut self.terms[index], value), value);
            if !self.drawn_terms.is_empty() {
                let value = self.work_out_as_drawn(cx, id);
                is_kept &= is_same(std::mem::replace(&mut self.drawn_terms[index], value), value);
            }
            if !is_kept {
                self.term_stamps[index] = self.clock;
            }
        }
        if self.prototypes_vary {
            let old = std::mem::take(&mut self.prototypes);
            self.draw(cx);
            for (node, (&old, &new)) in old.iter().zip(&self.prototypes).enumerate() {
                if !are_same(old, new) {
                    self.prototype_stamps.resize(cx.nodes.len(), 0);
                    self.prototype_stamps[node] = self.clock;
                }
            }
        }
    }

    /// Follows the system's nodes as they are renumbered.
    pub(in crate::solver) fn splice(&mut self, splice: Splice) {
        for vectors in [&mut self.values, &mut self.shadows, &mut self.prototypes] {
            splice.list(vectors, missing());
        }
        splice.list(&mut self.loose, false);
        splice.list(&mut self.stamps, 0);
        splice.list(&mut self.prototype_stamps, 0);
    }

    /// How many roots of the step counted when it last ran.
    pub(in crate::solver) fn roots(&self, step: usize) -> usize {
        let choice = self.choices.get(&step).filter(|_| self.runs[step].has_choice);
        choice.map_or(
            1,
            |choice| if choice.first_only { 1 } else { choice.roots.len() - choice.spares },
        )
    }

    /// Makes every step stale.
    pub(in crate::solver) fn forget(&mut self) {
        self.runs.iter_mut().for_each(|run| run.stamp = 0);
    }

    #[inline(always)]
    pub(in crate::solver) fn is_fresh(&self, cx: SystemView, plan: &Plan, index: usize) -> bool {
        let (since, step) = (self.runs[index].stamp, &plan.steps[index]);
        let is_term_fresh = |term: &TermId| self.term_stamps[term.0 as usize] <= since;
        let atoms = || plan.sources(index).iter().flat_map(|source| source.atoms());
        since > 0
            && plan.inputs(index).iter().all(|slot| self.stamps[slot.0 as usize] <= since)
            && (self.prototype_stamps.is_empty() || self.are_prototypes_fresh(cx, plan, index))
            && (!step.varying || atoms().all(|id| cx.atoms[id].varying.iter().all(is_term_fresh)))
    }

    fn are_prototypes_fresh(&self, cx: SystemView, plan: &Plan, index: usize) -> bool {
        let since = self.runs[index].stamp;
        let is_fresh = |node: &NodeId| self.prototype_stamps[node.0 as usize] <= since;
        plan.outputs(index).iter().all(is_fresh)
            && plan.sources(index).iter().all(|source| match *source {
                StepSource::Hint { heading, .. } => cx.atoms[heading].nodes.iter().all(is_fresh),
                _ => true,
            })
    }

    #[inline]
    pub(in crate::solver) fn make_room(&mut self, slots: usize) {
        if slots > self.values.len() {
            let slots = slots + ROOM;
            self.values.resize(slots, missing());
            self.loose.resize(slots, false);
            self.stamps.resize(slots, 0);
            if !self.shadows.is_empty() {
                self.shadows.resize(slots, missing());
            }
        }
    }

    #[inline(always)]
    pub(in crate::solver) fn write(&mut self, slot: SlotId, placed: &Placed<S>) {
        let slot = slot.0 as usize;
        let mut is_kept =
            are_same(self.values[slot], placed.value) && self.loose[slot] == placed.loose;
        if let Some(shadow) = self.shadows.get_mut(slot) {
            is_kept = is_kept && are_same(*shadow, placed.shadow);
            *shadow = placed.shadow;
        }
        self.values[slot] = placed.value;
        self.loose[slot] = placed.loose;
        if !is_kept {
            self.stamps[slot] = self.clock;
        }
    }

    /// Moves slots of a cluster into the world, as the nodes that they hold. If the motion
    /// `is_sure`, a value stands in for a missing shadow.
    pub(in crate::solver) fn set_down<'a>(
        &mut self,
        cx: SystemView,
        members: impl Iterator<Item = (&'a SlotId, &'a NodeId)>,
        motion: &Motion<S>,
        loose: bool,
        is_sure: bool,
    ) {
        for (slot, &node) in members {
            let (from, to) = (slot.0 as usize, node.0 as usize);
            let value = motion.apply(cx.part(node), self.values[from]);
            if let Some(&shadow) = self.shadows.get(from) {
                self.shadows[to] = if is_known(shadow) || !is_sure { shadow } else { value };
            }
            (self.values[to], self.loose[to], self.stamps[to]) = (value, loose, self.clock);
        }
    }

    /// The node's own prototype, or NaN.
    #[inline]
    pub(in crate::solver) fn prototype(&self, node: NodeId) -> Vector<S> {
        self.prototypes.get(node.0 as usize).copied().unwrap_or_else(missing)
    }

    pub(in crate::solver) fn shadow(&self, slot: SlotId) -> Vector<S> {
        self.shadows.get(slot.0 as usize).copied().unwrap_or_else(missing)
    }

    /// Where a loose node could also be, as far as that is known; otherwise where it is.
    pub(in crate::solver) fn elsewhere(&self, node: NodeId) -> Vector<S> {
        let slot = node.0 as usize;
        let shadow = self.shadows.get(slot).copied();
        shadow.filter(|_| self.loose[slot]).unwrap_or(self.values[slot])
    }

    pub(in crate::solver) fn given(&self, term: TermId) -> S {
        self.terms[term.0 as usize]
    }

    pub(in crate::solver) fn has_prototypes(&self) -> bool {
        !self.prototypes.is_empty()
    }

    /// Whether all that a step reads is just as the prototype has it.
    pub(in crate::solver) fn is_as_drawn(&self, cx: SystemView, plan: &Plan, index: usize) -> bool {
        let atoms = plan.sources(index).iter().flat_map(|source| source.atoms());
        let mut terms = atoms.flat_map(|id| &cx.atoms[id].varying).map(|term| term.0 as usize);
        let mut slots = plan.inputs(index).iter().map(|slot| slot.0 as usize);
        slots.all(|slot| self.values[slot] == self.shadows[slot])
            && terms.all(|term| self.terms[term] == self.drawn_terms()[term])
    }

    /// Copies the world's slots into a figure, reusing its memory.
    pub(in crate::solver) fn read_figure(&self, cx: SystemView, figure: &mut Figure<S>) {
        let node = |node: NodeId| self.values[node.0 as usize];
        let mut shapes = std::mem::take(&mut figure.shapes).into_vec();
        shapes.clear();
        shapes.extend(cx.problem.elements.ids().map(|element| cx.shape(element, node)));
        figure.shapes = shapes.into();
        figure.values = cx.problem.variables.ids().map(|id| node(NodeId(id.0)).x).collect();
    }
}
