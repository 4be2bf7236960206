//! All the models of a search, in lexicographic order, from those of its components.

use super::search::{Assignment, Component, SatSearch};
use super::tseitin::{Cnf, SatLiteral};
use crate::interrupt::{self, Interrupted};

/// Probes for contested inputs stop in a component when they have set this many inputs in all.
const PROBED_INPUTS: usize = 1 << 20;

/// The models of one component, as far as they have been asked for.
struct Wheel {
    component: Component,
    models: Vec<Assignment>,
    /// For each model but the last, the first input at which the next differs from it.
    turns: Vec<usize>,
    exhausted: bool,
    current: usize,
}

impl Wheel {
    /// The first input that changes when this wheel moves on, if it can.
    fn turn(&mut self, search: &mut SatSearch) -> Result<Option<usize>, Interrupted> {
        if self.current == self.turns.len() && !self.exhausted {
            let last = &self.models[self.current];
            match search.next(&self.component, last)? {
                Some(next) => {
                    let same = last.iter().zip(&next).take_while(|(a, b)| a == b).count();
                    self.turns.push(self.component.inputs()[same]);
                    self.models.push(next);
                }
                None => self.exhausted = true,
            }
        }
        Ok(self.turns.get(self.current).copied())
    }
}

/// Stands at one model.
pub(super) struct Odometer {
    search: SatSearch,
    wheels: Vec<Wheel>,
}

impl Odometer {
    /// At the least model, if there is one.
    pub(super) fn new(cnf: Cnf) -> Result<Option<Self>, Interrupted> {
        let Some((mut search, components)) = SatSearch::new(cnf) else { return Ok(None) };
        let mut wheels = Vec::new();
        for component in components {
            let Some(least) = search.least(&component, &[])? else { return Ok(None) };
            let (models, turns) = (vec![least], Vec::new());
            wheels.push(Wheel { component, models, turns, exhausted: false, current: 0 });
        }
        Ok(Some(Self { search, wheels }))
    }

    /// The value of each input.
    pub(super) fn values(&self) -> Vec<bool> {
        let mut values = self.search.settled();
        for wheel in &self.wheels {
            for (&input, &value) in
                wheel.component.inputs().iter().zip(&wheel.models[wheel.current])
            {
                values[input - 1] = value;
            }
        }
        values
    }

    /// Moves to the next model; false if there is none.
    pub(super) fn advance(&mut self) -> Result<bool, Interrupted> {
        interrupt::check()?;
        let mut latest = None;
        for (index, wheel) in self.wheels.iter_mut().enumerate() {
            latest = latest.max(wheel.turn(&mut self.search)?.map(|input| (input, index)));
        }
        let Some((input, index)) = latest else { return Ok(false) };
        self.wheels[index].current += 1;
        // The others go back to their least models that keep every input before that one.
        for wheel in &mut self.wheels {
            while wheel.current > 0 && wheel.turns[wheel.current - 1] > input {
                wheel.current -= 1;
            }
        }
        Ok(true)
    }

    /// For each input, whether it differs between two models.
    pub(super) fn contested(&mut self) -> Result<Vec<bool>, Interrupted> {
        let mut contested = vec![false; self.search.settled().len()];
        for Wheel { component, models, exhausted, .. } in &self.wheels {
            let (inputs, first) = (component.inputs(), &models[0]);
            let note = |contested: &mut [bool], model: &Assignment| {
                for ((&input, a), b) in inputs.iter().zip(first).zip(model) {
                    contested[input - 1] |= a != b;
                }
            };
            models.iter().for_each(|model| note(&mut contested, model));
            let probes = if *exhausted { 0 } else { PROBED_INPUTS / inputs.len().max(1) };
            for (&input, &value) in inputs.iter().zip(first).take(probes) {
                if !contested[input - 1]
                    && let Some(other) =
                        self.search.least(component, &[SatLiteral::new(input, !value)])?
                {
                    note(&mut contested, &other);
                }
            }
        }
        Ok(contested)
    }
}

pub(super) fn is_satisfiable(cnf: Cnf) -> Result<bool, Interrupted> {
    let Some((mut search, components)) = SatSearch::new(cnf) else { return Ok(false) };
    for component in &components {
        if search.any(component)?.is_none() {
            return Ok(false);
        }
    }
    Ok(true)
}
