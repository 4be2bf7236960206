//! Why there is no realisation: a minimal conflict, and the material that comes nearest.
//!
//! Rules that share no undecided cell cannot conflict, so each group is looked at alone.

use petgraph::unionfind::UnionFind;

use super::bit::Bit;
use super::enumerate::{Odometer, is_satisfiable};
use super::tseitin::Cnf;
use super::{Conflict, Encoding, RuleId, fault};
use crate::arena::{Arena, Id};
use crate::cells::CellId;
use crate::interrupt::Interrupted;

/// The search for rules that the nearest material can keep stops in a group when its trials have
/// read this many cells in all. The rules not yet tried are then given up.
const TRIAL_CELLS: usize = 1 << 21;

/// Rules that read undecided cells in common.
#[derive(Default)]
struct Group {
    rules: Vec<RuleId>,
    cells: Vec<CellId>,
}

impl Encoding<'_> {
    /// There must be no realisation.
    pub(super) fn conflict(&self) -> Result<Conflict, Interrupted> {
        let supports: Arena<RuleId, _> =
            self.rules.as_slice().iter().map(|&rule| self.circuit.support(rule)).collect();
        let mut nearest = self.material(&[], &[]);
        let mut failing: Option<Vec<RuleId>> = None;
        for Group { rules, cells } in self.groups(&supports) {
            let mut least = Odometer::new(self.cnf(&cells, &rules))?;
            if least.is_none() {
                let mut kept = Vec::new();
                let size = cells.len() + rules.iter().map(|&r| supports[r].len()).sum::<usize>();
                self.keep(&mut kept, &rules, &mut (TRIAL_CELLS / size + 1))?;
                least = Odometer::new(self.cnf(&cells, &kept))?;
                if failing.as_ref().is_none_or(|smallest| rules.len() < smallest.len()) {
                    failing = Some(rules);
                }
            }
            for (&cell, departs) in cells.iter().zip(least.iter().flat_map(Odometer::values)) {
                nearest[cell] ^= departs;
            }
        }

        let mut rules = match self.rules.iter().find(|&(_, &rule)| rule == Bit::FALSE) {
            Some((rule, _)) => vec![rule],
            None => self.essential(&mut Vec::new(), &failing.unwrap_or_default())?,
        };
        rules.sort_unstable();
        let mut cells: Vec<_> = rules.iter().flat_map(|&rule| &supports[rule]).copied().collect();
        cells.sort_unstable();
        let shared =
            cells.chunk_by(|a, b| a == b).filter(|reads| reads.len() >= rules.len().min(2));
        let cells = shared.map(|reads| reads[0]).collect();
        let faults = fault::faults(self.complex, self.problem, self.facts, &nearest);
        Ok(Conflict { rules, cells, nearest, faults })
    }

    fn groups(&self, supports: &Arena<RuleId, Vec<CellId>>) -> Vec<Group> {
        let mut sets = UnionFind::new(self.cells.len());
        for pair in supports.as_slice().iter().flat_map(|cells| cells.windows(2)) {
            sets.union(pair[0].index(), pair[1].index());
        }
        let mut places = vec![None; self.cells.len()];
        let mut groups: Vec<Group> = Vec::new();
        for (rule, cells) in supports.iter().filter(|(_, cells)| !cells.is_empty()) {
            let place = *places[sets.find_mut(cells[0].index())].get_or_insert_with(|| {
                groups.push(Group::default());
                groups.len() - 1
            });
            groups[place].rules.push(rule);
        }
        for cell in self.cells.ids() {
            if let Some(place) = places[sets.find_mut(cell.index())] {
                groups[place].cells.push(cell);
            }
        }
        groups
    }

    fn cnf(&self, cells: &[CellId], rules: &[RuleId]) -> Cnf {
        let rules: Vec<_> = rules.iter().map(|&rule| self.rules[rule]).collect();
        Cnf::new(&self.circuit, &self.departures(cells), &rules)
    }

    fn can_hold(&self, rules: &[RuleId]) -> Result<bool, Interrupted> {
        is_satisfiable(self.cnf(&[], rules))
    }

    /// Adds to `kept` each of `rules` that can hold with those before it, in at most `trials`
    /// solves.
    fn keep(
        &self,
        kept: &mut Vec<RuleId>,
        rules: &[RuleId],
        trials: &mut usize,
    ) -> Result<(), Interrupted> {
        let Some(left) = trials.checked_sub(1) else { return Ok(()) };
        *trials = left;
        kept.extend_from_slice(rules);
        if !self.can_hold(kept)? {
            kept.truncate(kept.len() - rules.len());
            if rules.len() > 1 {
                let (first, second) = rules.split_at(rules.len() / 2);
                self.keep(kept, first, trials)?;
                self.keep(kept, second, trials)?;
            }
        }
        Ok(())
    }

    /// A minimal part of `suspects` that cannot hold with `given`, by halving (QuickXplain).
    /// `given` can hold alone, but not with all the suspects.
    fn essential(
        &self,
        given: &mut Vec<RuleId>,
        suspects: &[RuleId],
    ) -> Result<Vec<RuleId>, Interrupted> {
        if suspects.len() <= 1 {
            return Ok(suspects.to_vec());
        }
        let mut needed_with = |more: &[RuleId], suspects: &[RuleId]| {
            given.extend_from_slice(more);
            let needed = match more.is_empty() || self.can_hold(given)? {
                true => self.essential(given, suspects)?,
                false => Vec::new(),
            };
            given.truncate(given.len() - more.len());
            Ok(needed)
        };
        let (first, second) = suspects.split_at(suspects.len() / 2);
        let mut needed = needed_with(first, second)?;
        needed.extend(needed_with(&needed, first)?);
        Ok(needed)
    }
}
