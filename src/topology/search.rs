//! The models of a CNF with promises, component by component, in lexicographic order of inputs.
//!
//! Unit propagation settles most inputs, and what is left falls into components that share no
//! variable. In each, one greedy descent usually finds the least model; splr takes over where that
//! gets stuck. A model that breaks a promise is ruled out by cuts, and the search goes on. Because
//! the order is lexicographic, no answer depends on the path that the search took.

use petgraph::unionfind::UnionFind;

use super::network::NodeState;
use super::sat::Sat;
use super::trail::Trail;
use super::tseitin::{Cnf, Promise, SatLiteral};
use crate::interrupt::{self, Interrupted};

/// The value of each input of a component.
pub(super) type Assignment = Vec<bool>;

/// Variables that no open clause or promise ties to any other.
#[derive(Debug, Default)]
pub(super) struct Component {
    /// In rising order, so the inputs come first.
    variables: Vec<usize>,
    input_count: usize,
    promises: Vec<usize>,
}

impl Component {
    pub(super) fn inputs(&self) -> &[usize] {
        &self.variables[..self.input_count]
    }
}

enum Descent {
    Least(Assignment),
    Refuted,
    Stuck,
}

pub(super) struct SatSearch {
    trail: Trail,
    promises: Vec<Promise>,
    inputs: usize,
}

impl SatSearch {
    /// `None` if propagation alone shows that there is no model.
    pub(super) fn new(cnf: Cnf) -> Option<(Self, Vec<Component>)> {
        let mut trail = Trail::new(cnf.variables);
        if !cnf.clauses.iter().all(|clause| trail.learn(clause)) {
            return None;
        }
        let mut search = Self { trail, promises: cnf.promises, inputs: cnf.inputs };
        // The gaps between terminals that are known to be on need no search to be found.
        for index in 0..search.promises.len() {
            let promise = &search.promises[index];
            let state = |&on| if search.trail.is_true(on) { NodeState::On } else { NodeState::Off };
            let cuts = cut_clauses(promise, &promise.on.iter().map(state).collect::<Vec<_>>());
            if !search.learn(&cuts) {
                return None;
            }
        }
        let components = search.components(cnf.variables);
        Some((search, components))
    }

    /// The value of each input, counted from variable 1, where propagation has settled it.
    pub(super) fn settled(&self) -> Vec<bool> {
        (1..=self.inputs).map(|input| self.trail.is_true(SatLiteral::new(input, true))).collect()
    }

    fn components(&self, variables: usize) -> Vec<Component> {
        let mut sets = UnionFind::new(variables);
        for mut clause in (0..self.trail.clause_count()).filter_map(|c| self.trail.residue(c)) {
            if let Some(first) = clause.next() {
                clause.for_each(|other| _ = sets.union(first.variable(), other.variable()));
            }
        }
        let live =
            || self.promises.iter().enumerate().filter(|(_, p)| !self.trail.is_true(!p.guard));
        for (_, promise) in live() {
            for on in promise.on.iter().filter(|on| self.trail.is_free(on.variable())) {
                sets.union(promise.guard.variable(), on.variable());
            }
        }

        let mut places = vec![None; variables];
        let mut components: Vec<Component> = Vec::new();
        let mut place = |components: &mut Vec<Component>, variable| {
            *places[sets.find_mut(variable)].get_or_insert_with(|| {
                components.push(Component::default());
                components.len() - 1
            })
        };
        for variable in (0..variables).filter(|&variable| self.trail.is_free(variable)) {
            let place = place(&mut components, variable);
            components[place].variables.push(variable);
            components[place].input_count += usize::from(variable <= self.inputs);
        }
        for (index, promise) in live() {
            let place = place(&mut components, promise.guard.variable());
            components[place].promises.push(index);
        }
        components
    }

    /// Some model, if there is one.
    pub(super) fn any(&mut self, component: &Component) -> Result<Option<Assignment>, Interrupted> {
        self.assuming(|this| match this.descend(component)? {
            Descent::Least(model) => Ok(Some(model)),
            Descent::Refuted => Ok(None),
            Descent::Stuck => this.ask_splr(component),
        })
    }

    /// The least model in which all of `given` are true.
    pub(super) fn least(
        &mut self,
        component: &Component,
        given: &[SatLiteral],
    ) -> Result<Option<Assignment>, Interrupted> {
        self.assuming(|this| {
            if !given.iter().all(|&literal| this.trail.assume(literal)) {
                return Ok(None);
            }
            match this.descend(component)? {
                Descent::Least(model) => Ok(Some(model)),
                Descent::Refuted => Ok(None),
                Descent::Stuck => match this.ask_splr(component)? {
                    Some(model) => this.lower(component, model).map(Some),
                    None => Ok(None),
                },
            }
        })
    }

    /// The least model above `model`.
    pub(super) fn next(
        &mut self,
        component: &Component,
        model: &Assignment,
    ) -> Result<Option<Assignment>, Interrupted> {
        self.assuming(|this| {
            let mut choices = Vec::new();
            for (&input, &value) in component.inputs().iter().zip(model) {
                if !value && this.trail.is_free(input) {
                    choices.push((this.trail.mark(), input));
                }
                this.follow(SatLiteral::new(input, value));
            }
            for (mark, input) in choices.into_iter().rev() {
                this.trail.undo(mark);
                if let Some(next) = this.least(component, &[SatLiteral::new(input, true)])? {
                    return Ok(Some(next));
                }
            }
            Ok(None)
        })
    }

    /// Runs `work`, and takes back what it assumed.
    fn assuming<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.trail.suppose();
        let result = work(self);
        self.trail.undo(mark);
        result
    }

    /// Assumes a literal of a model that the assumptions so far agree with.
    fn follow(&mut self, literal: SatLiteral) {
        let consistent = self.trail.assume(literal);
        debug_assert!(consistent, "a model satisfies every clause");
    }

    /// Makes each variable false unless propagation forbids it, which can only end at the least
    /// model.
    fn descend(&mut self, component: &Component) -> Result<Descent, Interrupted> {
        // Each round tends to fix one more input, so more than this many suggest a hard problem.
        for _ in 0..=component.input_count {
            interrupt::check()?;
            let mark = self.trail.mark();
            let mut guessed = false;
            for &variable in &component.variables {
                if !self.trail.is_free(variable) {
                    continue;
                }
                if self.trail.assume(SatLiteral::new(variable, false)) {
                    guessed = true;
                } else if !self.trail.assume(SatLiteral::new(variable, true)) {
                    self.trail.undo(mark);
                    return Ok(if guessed { Descent::Stuck } else { Descent::Refuted });
                }
            }
            let cuts = self.broken_promises(component);
            if cuts.is_empty() {
                return Ok(Descent::Least(self.model(component)));
            }
            self.trail.undo(mark);
            if !self.learn(&cuts) || !guessed {
                return Ok(Descent::Refuted);
            }
        }
        Ok(Descent::Stuck)
    }

    fn ask_splr(&mut self, component: &Component) -> Result<Option<Assignment>, Interrupted> {
        let free: Vec<_> =
            component.variables.iter().copied().filter(|&v| self.trail.is_free(v)).collect();
        let literals =
            free.iter().flat_map(|&v| [SatLiteral::new(v, true), SatLiteral::new(v, false)]);
        let mut clauses: Vec<_> = literals.flat_map(|literal| self.trail.uses(literal)).collect();
        clauses.sort_unstable();
        clauses.dedup();
        let mut sat = Sat::new(free);
        clauses
            .into_iter()
            .filter_map(|c| self.trail.residue(c))
            .for_each(|clause| sat.add(clause));

        let mut learnt = Vec::new();
        let mut found = None;
        while let Some(literals) = sat.solve()? {
            let (cuts, model) = self.assuming(|this| {
                literals.into_iter().for_each(|literal| this.follow(literal));
                (this.broken_promises(component), this.model(component))
            });
            if cuts.is_empty() {
                found = Some(model);
                break;
            }
            for cut in &cuts {
                sat.add(cut.iter().copied().filter(|l| self.trail.is_free(l.variable())));
            }
            learnt.extend(cuts);
        }
        let consistent = self.learn(&learnt);
        Ok(found.filter(|_| consistent))
    }

    /// The least model, given any.
    fn lower(
        &mut self,
        component: &Component,
        mut model: Assignment,
    ) -> Result<Assignment, Interrupted> {
        for (index, &input) in component.inputs().iter().enumerate() {
            let mark = self.trail.mark();
            if model[index] && self.trail.assume(SatLiteral::new(input, false)) {
                match self.any(component)? {
                    Some(lower) => model = lower,
                    None => self.trail.undo(mark),
                }
            }
            self.follow(SatLiteral::new(input, model[index]));
        }
        Ok(model)
    }

    fn model(&self, component: &Component) -> Assignment {
        component.inputs().iter().map(|&v| self.trail.is_true(SatLiteral::new(v, true))).collect()
    }

    fn learn(&mut self, clauses: &[Vec<SatLiteral>]) -> bool {
        clauses.iter().all(|clause| self.trail.learn(clause))
    }

    /// Clauses that a full assignment breaks, one at least for each promise that it breaks.
    fn broken_promises(&self, component: &Component) -> Vec<Vec<SatLiteral>> {
        let mut clauses = Vec::new();
        for promise in component.promises.iter().map(|&index| &self.promises[index]) {
            let states_at = |mark: usize| -> Vec<NodeState> {
                let state = |&on: &SatLiteral| match self.trail.since(!on) <= mark {
                    true => NodeState::Off,
                    false if self.trail.is_true(on) => NodeState::On,
                    false => NodeState::Open,
                };
                promise.on.iter().map(state).collect()
            };
            let now = states_at(self.trail.mark());
            if !self.trail.is_true(promise.guard) || promise.network.is_joined(&now) {
                continue;
            }
            clauses.extend(cut_clauses(promise, &now));
            // The cut that closed first points at the choice that was really at fault.
            let mut marks: Vec<_> = promise.on.iter().map(|&on| self.trail.since(!on)).collect();
            marks.retain(|&mark| mark <= self.trail.mark());
            marks.sort_unstable();
            let first = marks.partition_point(|&mark| promise.network.is_joined(&states_at(mark)));
            if first + 1 < marks.len() {
                clauses.extend(cut_clauses(promise, &states_at(marks[first])));
            }
        }
        clauses
    }
}

fn cut_clauses(promise: &Promise, states: &[NodeState]) -> Vec<Vec<SatLiteral>> {
    let on = |node: u32| promise.on[node as usize];
    let cuts = promise.network.cuts(states).into_iter();
    cuts.map(|cut| {
        let excuses = [!promise.guard, !on(cut.ends[0]), !on(cut.ends[1])];
        excuses.into_iter().chain(cut.between.into_iter().map(on)).collect()
    })
    .collect()
}
