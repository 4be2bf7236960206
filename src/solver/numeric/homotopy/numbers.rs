//! How a block's unknown numbers enter its polynomials.
//!
//! Distances that are only ever proportional to each other enter as their squares, which leaves no
//! root with a negative length to follow. An angle enters as a direction in the plane, so that sums
//! of angles are products.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use super::linear::{FormulaParts, Linear, leaf};
use crate::math::tolerance::SAME_ROOT;
use crate::solver::numeric::newton::block::{Block, State};
use crate::solver::numeric::newton::setup::Setup;
use crate::solver::system::{Amount, Law, NodeId, NodeValues, Owner, Part, TermDependence};
use crate::solver::vector::{Vector, single};
use crate::solver::{Condition, Relation, TermId};

/// The largest block that is written out.
const MOST_COLUMNS: usize = 40;

/// An angle is cut into no more equal parts than this.
const MOST_PARTS: u8 = 12;

/// The limits of an unknown lie within this many of its periods from its guess, and a root has no
/// more copies than the second number.
const PERIODS: i32 = 64;
const MOST_COPIES: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    /// A variable stands for it.
    Plain,
    /// A variable stands for its square.
    Square,
    /// It follows from other numbers.
    Linked,
    /// An angle that is read off the figure.
    AnglePolynomials,
    /// Two variables stand for the cosine and sine of one of so many equal parts of it.
    Phase(u8),
}

pub(in crate::solver::numeric) struct Numbers {
    /// That of each unknown.
    pub(super) styles: Vec<Style>,
    /// Those that have not become links, in terms of what is not linked.
    pub(super) formulas: Vec<FormulaParts>,
    links: Vec<(usize, Linear)>,
    /// The angles that the block's laws measure.
    pub(super) corners: BTreeSet<usize>,
    /// The other angles, which are known only up to their periods.
    periods: Vec<(usize, f64)>,
}

/// The least whole number whose product with each multiple is whole.
pub(super) fn denominator(multiples: impl Iterator<Item = f64> + Clone) -> Option<u8> {
    let is_whole = |x: f64| (x - x.round()).abs() < 1e-12;
    (1..=MOST_PARTS).find(|&parts| multiples.clone().all(|x| is_whole(x * f64::from(parts))))
}

impl Numbers {
    /// `None` if the block is too large, or reads an angle other than by sums and sines.
    pub(in crate::solver::numeric) fn new(setup: &Setup) -> Option<Self> {
        let block = &setup.block;
        (block.columns <= MOST_COLUMNS).then_some(())?;
        let mut numbers = Self {
            styles: vec![Style::Plain; block.unknowns],
            formulas: FormulaParts::all(setup)?,
            links: Vec::new(),
            corners: amounts(block, |law| matches!(law, Law::Angle { .. })),
            periods: Vec::new(),
        };
        let angles = numbers.angles(block)?;
        let squares = numbers.squares(block, &angles);
        squares.iter().for_each(|&place| numbers.styles[place] = Style::Square);
        numbers.link(|place| {
            is_variable(block, place) && (angles.contains(&place) || squares.contains(&place))
        });
        for place in angles {
            if numbers.styles[place] != Style::Linked {
                numbers.style_angle(place)?;
            }
        }
        numbers.are_limits_within(setup, f64::from(PERIODS - 1)).then_some(numbers)
    }

    /// The corners, what sines are taken of, and all that is in a sum with those.
    fn angles(&self, block: &Block) -> Option<BTreeSet<usize>> {
        let arguments = self.formulas.iter().flat_map(|it| it.arguments.values());
        let mut angles = self.corners.clone();
        angles.extend(arguments.flat_map(Linear::places));
        loop {
            let known = angles.len();
            for formula in &self.formulas {
                if formula.is_modular || formula.places.iter().any(|it| angles.contains(it)) {
                    angles.extend(formula.linear.as_ref()?.places());
                }
            }
            if angles.len() == known {
                let is_angle = |&it: &usize| block.is_angle(it) || is_variable(block, it);
                return angles.iter().all(is_angle).then_some(angles);
            }
        }
    }

    /// The numbers that only distances and proportions among themselves read.
    fn squares(&self, block: &Block, angles: &BTreeSet<usize>) -> BTreeSet<usize> {
        let mut squares = amounts(block, |law| matches!(law, Law::Apart { .. }));
        squares.extend((0..block.unknowns).filter(|&place| {
            block.part(place) == Part::Radius
                || is_variable(block, place) && !angles.contains(&place)
        }));
        for equation in &block.equations {
            match block.cx.atoms[equation.id].law {
                Law::Formula { .. } | Law::Apart { amount: Amount::Node(_), .. } => {}
                _ => squares.retain(|place| !equation.places.contains(place)),
            }
        }
        loop {
            let known = squares.len();
            for formula in &self.formulas {
                let is_proportion = formula.linear.as_ref().is_some_and(|it| {
                    it.terms.len() + usize::from(it.constant != 0.0) <= 2
                        && formula.places.iter().all(|place| squares.contains(place))
                });
                squares.retain(|place| is_proportion || !formula.places.contains(place));
            }
            if squares.len() == known {
                return squares;
            }
        }
    }

    /// Solves each linear formula that has one for an unknown that `is_spare`.
    fn link(&mut self, is_spare: impl Fn(usize) -> bool) {
        let solve = |(index, formula): (usize, &FormulaParts)| {
            let linear = formula.linear.as_ref().filter(|_| !formula.is_modular)?;
            let place = linear.places().filter(|&place| is_spare(place)).last()?;
            Some((index, place, linear.clone().solved_for(place)))
        };
        while let Some((index, place, value)) = self.formulas.iter().enumerate().find_map(solve) {
            self.formulas.remove(index);
            self.formulas.iter_mut().for_each(|formula| formula.substitute(place, &value));
            self.links.iter_mut().for_each(|(_, link)| link.substitute(place, &value));
            self.links.push((place, value));
            self.styles[place] = Style::Linked;
        }
    }

    /// Cuts an angle into parts of which every sine reads a whole number.
    fn style_angle(&mut self, place: usize) -> Option<()> {
        let is_free = !self.corners.contains(&place);
        let mut sums = self.formulas.iter().filter(|it| !it.is_modular).flat_map(|it| &it.linear);
        (!is_free || sums.all(|sum| !sum.terms.contains_key(&place))).then_some(())?;
        let periodic = self.formulas.iter().flat_map(|formula| {
            let own = formula.linear.iter().filter(move |_| is_free && formula.is_modular);
            formula.arguments.values().chain(own)
        });
        let multiples = periodic.filter_map(|form| form.terms.get(&place).copied());
        let (is_read, parts) = (multiples.clone().next().is_some(), denominator(multiples)?);
        self.styles[place] =
            if is_free || is_read { Style::Phase(parts) } else { Style::AnglePolynomials };
        self.periods.extend(is_free.then_some((place, TAU * f64::from(parts))));
        Some(())
    }

    /// Whether no inequality or later step tells whole turns apart, other than by limits on a free
    /// angle that are within so many `periods` of its guess.
    fn are_limits_within(&self, setup: &Setup, periods: f64) -> bool {
        let (block, cx) = (&setup.block, setup.block.cx);
        let inequalities = |place: usize| {
            cx.incident[block.nodes[place]].iter().filter_map(move |&id| {
                let Law::Check(check) = cx.atoms[id].law else { return None };
                match &cx.problem.constraints[check].relation {
                    Relation::Holds(condition) => Some(condition),
                    _ => None,
                }
            })
        };
        self.periods.iter().all(|&(place, period)| {
            let window = |place: usize| (setup.window)(block.nodes[place]);
            let is_close = |&end: &f64| (end - setup.guess(place)).abs() <= period * periods;
            let is_near = |term: TermId| {
                leaf(block, term).is_some()
                    || cx.dependence[term] != TermDependence::Unknown
                        && ((block.given)(term) - setup.guess(place)).abs() < period * periods
            };
            let mut followers = self.links.iter().filter(|it| it.1.terms.contains_key(&place));
            cx.limits(block.nodes[place]).count() == inequalities(place).count()
                && inequalities(place).all(|condition| compares_only(condition, &is_near))
                && window(place).iter().flatten().all(is_close)
                && followers.all(|it| inequalities(it.0).next().is_none() && window(it.0).is_none())
        })
    }

    /// Whether the copy of a root that is nearest to the guesses is the only one that can count.
    pub(super) fn has_one_copy(&self, setup: &Setup) -> bool {
        let (block, cx) = (&setup.block, setup.block.cx);
        self.are_limits_within(setup, 0.5)
            && self.periods.iter().all(|&(place, period)| {
                let limits = || cx.limits(block.nodes[place]);
                let trials = [-period, period].map(|by| LimitValue(block, setup.guess(place) + by));
                limits().next().is_none()
                    || trials.iter().all(|trial| limits().any(|id| !cx.holds(id, false, trial)))
            })
    }

    /// Brings each free angle near its guess, and works out the linked numbers.
    pub(super) fn settle(&self, setup: &Setup, state: &mut State) {
        for &(place, period) in &self.periods {
            // Half a turn is positive.
            let turns = (state.nodes[place].x - setup.guess(place)) / period - 0.5 - 1e-9;
            state.nodes[place].x -= period * turns.ceil();
        }
        self.follow_links(state);
    }

    fn follow_links(&self, state: &mut State) {
        for (place, link) in &self.links {
            state.nodes[*place] = single(link.at(|other| state.nodes[other].x));
        }
    }

    /// The roots that count among those that differ from this one by whole periods: all within the
    /// limits if there are two, or else the nearest to the guess. `None` if they are too many.
    pub(in crate::solver::numeric) fn copies(
        &self,
        setup: &Setup,
        mut root: State,
    ) -> Option<Vec<State>> {
        let (block, cx) = (&setup.block, setup.block.cx);
        if !self.periods.is_empty() {
            self.settle(setup, &mut root);
        }
        let mut copies = vec![root.clone()];
        for &(place, period) in &self.periods {
            let value = |turns: i32| root.nodes[place].x + period * f64::from(turns);
            let window = (setup.window)(block.nodes[place]);
            let is_allowed = |&turns: &i32| {
                let trial = LimitValue(block, value(turns));
                window.is_none_or(|[low, high]| {
                    (low - SAME_ROOT..=high + SAME_ROOT).contains(&trial.1)
                }) && cx.limits(block.nodes[place]).all(|id| cx.holds(id, false, &trial))
            };
            let mut kept: Vec<i32> = (-PERIODS..=PERIODS).filter(is_allowed).collect();
            if kept.is_empty() || kept.iter().any(|turns| turns.abs() == PERIODS) {
                kept = vec![kept.into_iter().min_by_key(|turns| turns.abs()).unwrap_or(0)];
            }
            (copies.len() * kept.len() <= MOST_COPIES).then_some(())?;
            let turned = |(copy, &turns): (&State, &i32)| {
                let mut copy = copy.clone();
                copy.nodes[place].x = value(turns);
                self.follow_links(&mut copy);
                copy
            };
            let pairs = copies.iter().flat_map(|copy| kept.iter().map(move |turns| (copy, turns)));
            copies = pairs.map(turned).collect();
        }
        Some(copies)
    }
}

/// A value for the one number that a limit reads.
struct LimitValue<'a>(&'a Block<'a>, f64);

impl NodeValues<f64> for LimitValue<'_> {
    fn node(&self, _: NodeId) -> Vector {
        single(self.1)
    }

    fn given(&self, term: TermId) -> f64 {
        (self.0.given)(term)
    }
}

fn compares_only(condition: &Condition, is_wanted: &dyn Fn(TermId) -> bool) -> bool {
    match condition {
        &Condition::Compare(_, left, right) => is_wanted(left) && is_wanted(right),
        Condition::All(parts) => parts.iter().all(|part| compares_only(part, is_wanted)),
        _ => false,
    }
}

fn is_variable(block: &Block, place: usize) -> bool {
    matches!(block.owner(place), Owner::Variable(_))
}

/// The unknowns that are the amounts of some of a block's laws.
fn amounts(block: &Block, wanted: fn(&Law) -> bool) -> BTreeSet<usize> {
    let laws = block.equations.iter().map(|equation| block.cx.atoms[equation.id].law);
    let place = |law: Law| match law.amount() {
        Some(Amount::Node(node)) => Some(block.place_of(node)),
        _ => None,
    };
    laws.filter(wanted).filter_map(place).filter(|&place| place < block.unknowns).collect()
}
