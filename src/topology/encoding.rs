//! A problem on one cellular model, with the natures folded in.

use super::bit::Bit;
use super::circuit::Circuit;
use super::enumerate::{Odometer, is_satisfiable};
use super::translate::Translator;
use super::tseitin::Cnf;
use super::{Dependence, MaterialProblem, NatureVerdict, Realisations, RuleId};
use crate::arena::Arena;
use crate::cells::{CellId, Complex, Material};
use crate::interrupt::{self, Interrupted};

/// Each rule as an expression over the cells that the natures leave open.
pub(crate) struct Encoding<'a> {
    pub(super) complex: &'a Complex,
    pub(super) problem: &'a MaterialProblem,
    pub(super) facts: &'a [bool],
    pub(super) circuit: Circuit,
    /// Whether each cell holds material.
    pub(super) cells: Arena<CellId, Bit>,
    /// The value that each cell must have, or takes first.
    first: Material,
    pub(super) rules: Arena<RuleId, Bit>,
}

impl<'a> Encoding<'a> {
    /// `dependence` is that of `problem`, and `facts` gives each [`super::Formula::Fact`] its
    /// truth.
    pub(crate) fn new(
        complex: &'a Complex,
        problem: &'a MaterialProblem,
        dependence: &Dependence,
        facts: &'a [bool],
    ) -> Result<Self, Interrupted> {
        let mut circuit = Circuit::new();
        let (mut cells, mut first) = (Arena::default(), Material::default());
        for (cell, volumes) in complex.cells.iter() {
            interrupt::check()?;
            let verdict = dependence.verdict(problem, volumes);
            first.push(matches!(verdict, NatureVerdict::Filled | NatureVerdict::Undecided));
            cells.push(match verdict {
                NatureVerdict::Filled => Bit::TRUE,
                NatureVerdict::Empty => Bit::FALSE,
                NatureVerdict::Disputed | NatureVerdict::Undecided | NatureVerdict::Neutral => {
                    circuit.cell(cell)
                }
            });
        }
        let mut translator = Translator::new(complex, problem, facts, circuit, cells);
        let mut rules = Arena::default();
        for formula in problem.rules.as_slice() {
            interrupt::check()?;
            rules.push(translator.formula(formula));
        }
        let Translator { circuit, cells, .. } = translator;
        Ok(Self { complex, problem, facts, circuit, cells, first, rules })
    }

    /// Whether there is a realisation in which all of `cells` are `filled`, or else all empty.
    pub(crate) fn admits(
        &self,
        cells: impl Iterator<Item = CellId>,
        filled: bool,
    ) -> Result<bool, Interrupted> {
        let mut rules: Vec<_> = cells.map(|cell| self.cells[cell].negated_if(!filled)).collect();
        rules.extend_from_slice(self.rules.as_slice());
        rules.retain(|&rule| rule != Bit::TRUE);
        if rules.is_empty() || rules.contains(&Bit::FALSE) {
            return Ok(rules.is_empty());
        }
        is_satisfiable(Cnf::new(&self.circuit, &[], &rules))
    }

    /// The first `limit` realisations, or why there is none.
    pub(crate) fn solve(&self, limit: usize) -> Result<Realisations, Interrupted> {
        let open: Vec<_> = self.cells.ids().filter(|&c| !self.cells[c].is_constant()).collect();
        let mut rules = self.rules.as_slice().to_vec();
        rules.retain(|&rule| rule != Bit::TRUE);
        let cnf = Cnf::new(&self.circuit, &self.departures(&open), &rules);
        let Some(mut odometer) = Odometer::new(cnf)? else {
            let conflict = Some(self.conflict()?);
            return Ok(Realisations { complete: true, conflict, ..Realisations::default() });
        };
        let (mut realisations, mut more) = (Vec::new(), true);
        while more && realisations.len() < limit {
            realisations.push(self.material(&open, &odometer.values()));
            more = odometer.advance()?;
        }
        let contested = open.into_iter().zip(odometer.contested()?);
        let contested = contested.filter_map(|(cell, differs)| differs.then_some(cell)).collect();
        Ok(Realisations { realisations, complete: !more, contested, conflict: None })
    }

    /// For each of `cells`, that it does not have its first value.
    pub(super) fn departures(&self, cells: &[CellId]) -> Vec<Bit> {
        cells.iter().map(|&cell| self.cells[cell].negated_if(self.first[cell])).collect()
    }

    /// Each cell at its first value, but for those of `cells` that depart from it.
    pub(super) fn material(&self, cells: &[CellId], departs: &[bool]) -> Material {
        let mut material = self.first.clone();
        cells.iter().zip(departs).for_each(|(&cell, departs)| material[cell] ^= departs);
        material
    }
}
