//! Finding the roots of a block that count.

use std::cell::OnceCell;
use std::f64::consts::TAU;

use super::homotopy::{Enumeration, Numbers};
use super::newton::block::{Block, Equation, State};
use super::newton::distance_bound;
use super::newton::freedoms::Freedoms;
use super::newton::setup::Setup;
use crate::interrupt::Interrupted;
use crate::math::random::Random;
use crate::math::tolerance;
use crate::solver::Roots;
use crate::solver::system::{Law, NodeId, Owner};

/// How boldly a descent from a rough state begins.
const FIRST_DAMPING: f64 = 0.1;

/// For how many iterations of such a descent rays are laid through their points.
const FREE_RAY_ITERATIONS: usize = 12;

/// A block of up to this many columns is searched through, to see whether it has just one root.
const SMALL: usize = 6;

/// Scattered starts: the least, how many more for each column, and the most times the columns.
const STARTS: (usize, usize, usize) = (40, 30, 60_000);

/// The scattered starts that check the homotopy.
const TRIAL_STARTS: usize = 6;

/// Another way from the prototype to the intended root, for when the straight one is lost.
type Detour<'a> = &'a dyn Fn([&State; 2]) -> Result<Option<State>, Interrupted>;

pub(super) struct RootSearch<'a> {
    setup: &'a Setup<'a>,
    /// The columns that move nothing, because a cluster is symmetric.
    pub(super) idle: usize,
    pub(super) found: Vec<(State, Freedoms)>,
    random: Random,
    /// The equations had a root that a radius, a range or a heading ruled out.
    has_refused: bool,
    /// A radius that was not positive at a root.
    pub(super) collapsed: Option<NodeId>,
    /// The homotopy has found every root, or there is proof of none.
    pub(super) is_exhaustive: bool,
    /// The intended root was not reached from the prototype, and breaks one of its signs.
    pub(super) has_flipped: bool,
    /// Three or more roots meet in one, which iteration finds only roughly; or one has more copies
    /// than can be listed.
    is_imprecise: bool,
    /// The homotopy has found no complex root.
    are_all_real: bool,
    /// A loose sample at which tangent carriers coincide, or a distance or angle is zero. It counts
    /// only if there is no other root.
    degenerate_sample: Option<(State, Freedoms)>,
    /// What the homotopy found, if it was run.
    pub(super) enumeration: Option<Enumeration>,
    numbers: OnceCell<Option<Numbers>>,
}

impl<'a> RootSearch<'a> {
    pub(super) fn new(setup: &'a Setup<'a>, idle: usize) -> Self {
        Self {
            setup,
            idle,
            found: Vec::new(),
            random: setup.block.random(0),
            has_refused: false,
            collapsed: None,
            is_exhaustive: false,
            has_flipped: false,
            is_imprecise: false,
            are_all_real: false,
            degenerate_sample: None,
            enumeration: None,
            numbers: OnceCell::new(),
        }
    }

    /// Finds the roots that count, and says whether they are surely all, even without the homotopy.
    pub(super) fn run(&mut self, roots: Roots, detour: Detour) -> Result<bool, Interrupted> {
        let is_complete = self.search(roots, detour)?;
        if self.found.is_empty() {
            self.found.extend(self.degenerate_sample.take());
        }
        self.is_exhaustive &= !self.is_imprecise;
        Ok(is_complete && !self.is_imprecise || self.is_loose())
    }

    fn search(&mut self, roots: Roots, detour: Detour) -> Result<bool, Interrupted> {
        let (setup, block) = (self.setup, &self.setup.block);
        let is_intended = roots == Roots::Intended && setup.has_prototype();
        let start = self.start()?;
        let mut asked = State { poses: start.poses.clone(), ..setup.asked.clone() };
        asked.nodes[..block.unknowns].copy_from_slice(&start.nodes[..block.unknowns]);
        if setup.has_prototype() {
            match block.follow(&start, &asked)? {
                Some(root) if is_intended => self.consider(root)?,
                Some(root) => {
                    let copies = self.copies(root.clone()).unwrap_or_else(|| vec![root]);
                    copies.into_iter().try_for_each(|copy| self.consider(copy))?;
                }
                None if is_intended && let Some(root) = detour([&start, &asked])? => {
                    self.consider(root)?
                }
                None => {}
            }
        }
        if self.is_loose() || is_intended && !self.found.is_empty() {
            return Ok(true);
        }
        let (triangle, freedoms) = (block.factorise(&start)?, block.columns - self.idle);
        let has_branch = is_intended && [triangle.pivots.len(), triangle.rank()] == [freedoms; 2];
        // A prototype that is exactly flat or symmetric gives descent no way to go.
        let jolt: Vec<_> =
            (0..block.columns).map(|_| 1e-3 * block.size * self.random.signed_unit()).collect();
        for state in [asked.clone(), block.advanced(&asked, &jolt)] {
            if self.found.is_empty() && !has_branch {
                self.descend(state)?;
            }
        }
        let is_short = triangle.rank() < freedoms;
        let has_broken_sign = is_intended && self.has_broken_sign([&start, &asked], is_short)?;
        // A linear block with freedoms may have valid roots beside the invalid one that was found.
        if self.is_loose()
            || is_intended && !self.found.is_empty() && !has_broken_sign
            || !(is_short && self.has_refused) && self.is_linear(&asked)
        {
            return Ok(true);
        }
        if is_short && self.found.is_empty() && distance_bound::falls_short(setup) {
            self.is_exhaustive = true;
        } else if !is_intended || is_short || has_broken_sign || block.columns <= SMALL {
            self.search_all(&asked, is_intended, triangle.pivots.len() < freedoms)?;
            if is_intended && self.found.len() > 1 && !self.is_loose() {
                self.choose_by_signs(&start, has_branch)?;
            }
        }
        if let ([(root, _)], true) = (&self.found[..], is_intended && !self.is_loose()) {
            self.has_flipped = match block.has_few_points() {
                true => !block.keeps_signs(&start, root, 0),
                false => !block.keeps_forms(&start, root),
            };
        }
        Ok(self.is_loose() || has_branch)
    }

    /// Whether descent, which heeds no sign, has found a root that counts only if it is alone. Spare
    /// equations that agree only at a root leave little to choose from, so orientations may differ.
    fn has_broken_sign(
        &self,
        [drawn, asked]: [&State; 2],
        is_short: bool,
    ) -> Result<bool, Interrupted> {
        let block = &self.setup.block;
        let Some((root, _)) = self.found.first().filter(|_| !self.is_loose()) else {
            return Ok(false);
        };
        Ok(match !is_short && block.has_few_points() && block.do_rows_agree(asked)? {
            true => !block.keeps_signs(drawn, root, 0),
            false => !block.keeps_forms(drawn, root),
        })
    }

    /// Keeps the one root with the prototype's signs, if there is just one. A prototype on no
    /// branch lies between several, and then the nearest will do.
    fn choose_by_signs(&mut self, drawn: &State, has_branch: bool) -> Result<(), Interrupted> {
        let block = &self.setup.block;
        self.found.retain(|(root, _)| self.is_exhaustive && block.keeps_signs(drawn, root, 0));
        // Unless roots have met and gone, each has kept the sign of its determinant.
        if let Some((sign, _)) = block.factorise(drawn)?.determinant()
            && self.are_all_real
            && self.found.len() > 1
        {
            self.found.retain(|(_, freedoms)| (freedoms.determinant > 0.0) == sign);
        }
        self.found.sort_by_cached_key(|(root, _)| {
            let gaps = drawn.nodes.iter().zip(&root.nodes).map(|(a, b)| (a - b).norm_squared());
            (gaps.sum::<f64>() as f32).to_bits()
        });
        self.found.truncate(usize::from(self.found.len() == 1 || !has_branch));
        self.is_exhaustive &= !self.found.is_empty();
        Ok(())
    }

    /// The prototype, with whatever it lacks fitted to the rest.
    fn start(&mut self) -> Result<State, Interrupted> {
        let (setup, frozen) = (self.setup, self.setup.drawn_columns());
        let start = setup.scatter(&setup.drawn, false, &mut self.random);
        if frozen.contains(&true) && frozen.contains(&false) {
            return Ok(setup.block.descend(start, &frozen, FIRST_DAMPING, 0)?.0);
        }
        Ok(start)
    }

    /// Whether the last root to be found can move.
    pub(super) fn is_loose(&self) -> bool {
        self.found.last().is_some_and(|(_, freedoms)| freedoms.count > self.idle)
    }

    /// Whether the Jacobian is the same everywhere, so that descent finds any root there is.
    fn is_linear(&mut self, asked: &State) -> bool {
        let block = &self.setup.block;
        let is_signed = |equation: &Equation| {
            let law = &block.cx.atoms[equation.id].law;
            !block.cx.is_unsigned(law) && !matches!(law, Law::Formula { modular: true, .. })
        };
        let mut slopes = || {
            let state = self.setup.scatter(asked, true, &mut self.random);
            let (rows, weights) = block.linearise(&state, &block.modes(&state), &[]);
            let entries = rows.into_iter().flat_map(|row| row.entries).map(|entry| entry.1);
            entries.chain(weights).collect::<Vec<_>>()
        };
        let first = slopes();
        let is_same = |other: Vec<f64>| {
            first.iter().zip(other).all(|(a, b)| (a - b).abs() <= tolerance::LEVEL * a.abs())
        };
        block.equations.iter().all(is_signed) && (0..8).all(|_| is_same(slopes()))
    }

    /// Runs the homotopy. If that falls short, descends from scattered states until new roots have
    /// long stopped turning up. If the block `is_short` of equations, any root will do.
    fn search_all(
        &mut self,
        asked: &State,
        is_intended: bool,
        is_short: bool,
    ) -> Result<(), Interrupted> {
        let block = &self.setup.block;
        let least = STARTS.0 + if is_short { 0 } else { STARTS.1 * block.columns };
        let most = (if is_short { STARTS.2 / 20 } else { STARTS.2 } / block.columns).max(1);
        let (first, mut latest) =
            (self.found.len().min(usize::from(self.setup.has_prototype())), 0);
        let enumeration =
            if is_short { Enumeration::default() } else { Enumeration::new(self.setup, asked)? };
        self.are_all_real = enumeration.is_real();
        for state in enumeration.states.iter().cloned() {
            if let (false, (root, true)) =
                (self.is_loose(), block.descend(state, &[], tolerance::RANK, 0)?)
            {
                self.consider_sample(root)?;
            }
        }
        let is_wound = block.nodes[..block.unknowns].iter().any(|&node| block.cx.is_wound(node));
        let counted = (enumeration.is_whole && !is_wound).then_some(self.found.len());
        self.enumeration = (!is_short).then_some(enumeration);
        for attempt in 0..most {
            let known = self.found.len();
            if attempt >= TRIAL_STARTS && counted == Some(known) {
                break;
            }
            if attempt >= least.max(4 * latest) || self.is_loose() || is_intended && known > 1 {
                break;
            }
            let state = self.setup.scatter(asked, true, &mut self.random);
            self.descend(state)?;
            latest = if self.found.len() > known { attempt } else { latest };
        }
        self.is_exhaustive = counted == Some(self.found.len());
        if !self.is_loose() {
            let grain = tolerance::SAME_ROOT * block.size;
            let numbers = |state: &State| {
                state.nodes.iter().flatten().map(|x| (x / grain).round() as i64).collect::<Vec<_>>()
            };
            self.found[first..].sort_by_cached_key(|it| (block.has_shrunk(&it.0), numbers(&it.0)));
        }
        Ok(())
    }

    fn descend(&mut self, state: State) -> Result<(), Interrupted> {
        match self.setup.block.descend(state, &[], FIRST_DAMPING, FREE_RAY_ITERATIONS)? {
            (root, true) => self.consider_sample(root),
            _ => Ok(()),
        }
    }

    /// The roots that count among those that differ from this one by whole turns, if that is known.
    fn copies(&mut self, root: State) -> Option<Vec<State>> {
        let numbers = self.numbers.get_or_init(|| Numbers::new(self.setup)).as_ref()?;
        let copies = numbers.copies(self.setup, root);
        self.is_imprecise |= copies.is_none();
        copies
    }

    /// The root with each unknown that makes no odds of whole turns brought near its guess, or
    /// zero.
    fn unwound(&self, mut root: State) -> State {
        let block = &self.setup.block;
        for (place, &node) in block.nodes[..block.unknowns].iter().enumerate() {
            let is_variable = matches!(block.owner(place), Owner::Variable(_));
            if block.is_angle(place) || is_variable && block.cx.limits(node).count() == 0 {
                let value = root.nodes[place].x;
                let turns = ((value - self.setup.guess(place)) / TAU).round();
                root.nodes[place].x -= turns * TAU;
                if turns != 0.0 && !block.is_valid(&root) {
                    root.nodes[place].x = value;
                }
            }
        }
        root
    }

    fn consider_sample(&mut self, root: State) -> Result<(), Interrupted> {
        let known = self.found.len();
        for copy in self.copies(root.clone()).unwrap_or_else(|| vec![self.unwound(root)]) {
            if !self.is_loose() {
                self.consider(copy)?;
            }
        }
        if self.found.len() > known
            && self.is_loose()
            && [Block::has_coincident_carriers, Block::has_shrunk]
                .iter()
                .any(|has| has(&self.setup.block, &self.found[known].0))
        {
            self.degenerate_sample = self.found.pop();
        }
        Ok(())
    }

    fn consider(&mut self, mut root: State) -> Result<(), Interrupted> {
        let block = &self.setup.block;
        self.collapsed = self.collapsed.or(block.collapsed(&root));
        block.wrap_turns(&mut root);
        let is_valid = block.is_valid(&root);
        self.has_refused |= !is_valid;
        let is_same = |(other, freedoms): &(State, Freedoms)| {
            block.are_one(&root, other, !freedoms.stuck.is_empty())
        };
        if !is_valid || self.found.iter().any(is_same) {
            return Ok(());
        }
        for (other, _) in &self.found {
            if block.are_joined(&root, other)? {
                self.is_imprecise = true;
                return Ok(());
            }
        }
        let mut freedoms = block.freedoms_at(&root)?;
        let (root, is_rough) = block.refine(root, &mut freedoms)?;
        self.is_imprecise |= is_rough;
        self.found.push((root, freedoms));
        Ok(())
    }
}
