//! Assumptions and their unit consequences, which splr does not offer.
//!
//! Each clause counts its literals that are not yet false. Every literal on the trail follows from
//! the assumptions before it. A clause learnt under assumptions is not looked at again when they
//! are taken back, so a consequence may be missed; a contradiction never is.

use smallvec::SmallVec;

use super::tseitin::{ClauseList, SatLiteral};

const UNASSIGNED: u32 = u32::MAX;

#[derive(Debug)]
pub(super) struct Trail {
    clauses: ClauseList,
    /// For each clause, how many of its literals the first `counted` of the trail leave open.
    open: Vec<u32>,
    /// The clauses of each literal.
    uses: Vec<SmallVec<[u32; 4]>>,
    trail: Vec<SatLiteral>,
    counted: usize,
    /// Where each literal stands on the trail.
    times: Vec<u32>,
    /// How much of the trail is never taken back; all of it, until [`Self::suppose`].
    settled: Option<usize>,
}

impl Trail {
    pub(super) fn new(variables: usize) -> Self {
        Self {
            clauses: ClauseList::default(),
            open: Vec::new(),
            uses: vec![SmallVec::new(); 2 * variables],
            trail: Vec::new(),
            counted: 0,
            times: vec![UNASSIGNED; 2 * variables],
            settled: None,
        }
    }

    pub(super) fn is_true(&self, literal: SatLiteral) -> bool {
        self.times[literal.index()] != UNASSIGNED
    }

    pub(super) fn is_free(&self, variable: usize) -> bool {
        let literal = SatLiteral::new(variable, true);
        !self.is_true(literal) && !self.is_true(!literal)
    }

    /// The least [`Self::mark`] at which `literal` is true; if it is not, more than any.
    pub(super) fn since(&self, literal: SatLiteral) -> usize {
        (self.times[literal.index()] as usize).saturating_add(1)
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// A mark after which anything may be taken back.
    pub(super) fn suppose(&mut self) -> usize {
        self.settled.get_or_insert(self.trail.len());
        self.mark()
    }

    /// Takes back all that was assumed since `mark`.
    pub(super) fn undo(&mut self, mark: usize) {
        for (time, literal) in (mark..).zip(self.trail.drain(mark..)) {
            self.times[literal.index()] = UNASSIGNED;
            if time < self.counted {
                self.uses[(!literal).index()].iter().for_each(|&c| self.open[c as usize] += 1);
            }
        }
        self.counted = mark;
    }

    /// Makes `literal` and its consequences true; or, at a contradiction, changes nothing.
    #[must_use]
    pub(super) fn assume(&mut self, literal: SatLiteral) -> bool {
        if !self.is_free(literal.variable()) {
            return self.is_true(literal);
        }
        let mark = self.mark();
        self.times[literal.index()] = mark as u32;
        self.trail.push(literal);
        let consistent = self.propagate();
        if !consistent {
            self.undo(mark);
        }
        consistent
    }

    /// Adds a clause that holds in every model; false if it contradicts the assumptions.
    #[must_use]
    pub(super) fn learn(&mut self, clause: &[SatLiteral]) -> bool {
        let settled = self.settled.unwrap_or(self.mark());
        let is_settled = |literal| self.since(literal) <= settled;
        if clause.iter().any(|&literal| is_settled(literal)) {
            return true;
        }
        let mut clause: SmallVec<[_; 8]> =
            clause.iter().copied().filter(|&literal| !is_settled(!literal)).collect();
        clause.sort_unstable();
        clause.dedup();
        let mut open = clause.iter().copied().filter(|&literal| !self.is_true(!literal));
        let (count, first) = (open.clone().count(), open.next());
        if count > 1 || self.settled.is_some() {
            let index = self.open.len() as u32;
            clause.iter().for_each(|literal| self.uses[literal.index()].push(index));
            self.open.push(count as u32);
            self.clauses.add(clause);
        }
        count > 1 || first.is_some_and(|only| self.assume(only))
    }

    /// The clauses of `literal`, by index.
    pub(super) fn uses(&self, literal: SatLiteral) -> impl Iterator<Item = u32> {
        self.uses[literal.index()].iter().copied()
    }

    pub(super) fn clause_count(&self) -> u32 {
        self.open.len() as u32
    }

    /// The free literals of a clause, unless it is already true.
    pub(super) fn residue(&self, index: u32) -> Option<impl Iterator<Item = SatLiteral>> {
        let literals = self.clauses.get(index as usize).iter().copied();
        let holds = literals.clone().any(|literal| self.is_true(literal));
        (!holds).then(|| literals.filter(|&literal| !self.is_true(!literal)))
    }

    fn propagate(&mut self) -> bool {
        let mut consistent = true;
        while let Some(&literal) = self.trail.get(self.counted).filter(|_| consistent) {
            self.counted += 1;
            for &index in &self.uses[(!literal).index()] {
                self.open[index as usize] -= 1;
                if self.open[index as usize] > 1 {
                    continue;
                }
                match self.clauses.get(index as usize).iter().find(|&&l| !self.is_true(!l)) {
                    None => consistent = false,
                    Some(&last) if !self.is_true(last) => {
                        self.times[last.index()] = self.trail.len() as u32;
                        self.trail.push(last);
                    }
                    Some(_) => {}
                }
            }
        }
        consistent
    }
}
