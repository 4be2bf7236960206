//! Every complex root of one block, kept from one value of its inputs to the next.
//!
//! The block gains or loses a real root only where two of these meet, where one goes to infinity,
//! or where a real one changes a sign that the polynomials lost in squaring. Each of those is a
//! margin that reaches zero.

use std::ops::Range;

use super::Enumeration;
use super::laws::Laws;
use super::numbers::Numbers;
use super::polish::{Equations, extent};
use super::track::{Number, is_remote};
use super::unknowns::Unknowns;
use crate::interrupt::Interrupted;
use crate::math::tolerance::VALUE;
use crate::math::tolerance::{RANK, SAME_ROOT};
use crate::solver::numeric::newton::block::State;
use crate::solver::numeric::newton::setup::Setup;

/// A root is the one that was predicted if it is within this share of the way to its neighbour, and
/// it is told from that neighbour if its error is within the second share.
const MOST_DRIFT: f64 = 0.3;
const BLUR: f64 = 0.03;

/// Where other roots are not followed, the nearest is taken to be this many times as far as a root
/// is from singular, but at least this share of its size away.
const UNSEEN: [f64; 2] = [8.0, 1e-3];

#[derive(Clone, Debug)]
struct ComplexRoot {
    /// Which form each law of two forms has, as bits.
    forms: usize,
    /// Of two conjugates, only one is kept.
    point: Vec<Number>,
    error: f64,
    /// How far the nearest other root is.
    separation: f64,
    is_real: bool,
    /// It is a root of the block itself.
    is_valid: bool,
    /// It is no longer followed.
    is_dropped: bool,
    /// For a real root, the size of each quantity whose sign bears on its validity.
    signs: Vec<f64>,
    /// For one that counts, how far its equations are from singular.
    conditioning: f64,
}

/// What happens where a margin is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RootDegeneracy {
    Collision,
    Infinite,
    Sign,
    /// A root that counts gains a freedom, or meets one that is not followed.
    Singular,
    /// The block, or a root's reach, shrinks to nothing. The other margins are shares of those, and
    /// so give no warning of what happens on a much smaller scale.
    Collapse,
}

/// How far one or two roots are from a degeneracy, as a share of their size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Margin {
    pub(crate) degeneracy: RootDegeneracy,
    /// NaN once a root has been dropped.
    pub(crate) value: f64,
    pub(crate) error: f64,
    pub(crate) roots: [usize; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct RootSet {
    /// How many variables, laws of two forms and signs the polynomials have.
    shape: [usize; 3],
    roots: Vec<ComplexRoot>,
    /// The roots that count, in the solver's order.
    given: Vec<usize>,
    /// The block's, as a length.
    size: f64,
    /// No others are followed.
    is_focused: bool,
}

fn shape(laws: &Laws) -> [usize; 3] {
    [usize::from(laws.unknowns.count), laws.forks.len(), laws.unknowns.signs.len()]
}

fn apart(a: &[Number], b: &[Number]) -> f64 {
    let (mut plain, mut mirrored) = (0.0, 0.0);
    for (a, b) in a.iter().zip(b) {
        plain += (a - b).norm_sqr();
        mirrored += (a - b.conj()).norm_sqr();
    }
    f64::min(plain, mirrored).sqrt()
}

impl ComplexRoot {
    /// How far it is from its conjugate.
    fn split(&self) -> f64 {
        2.0 * self.point.iter().map(|x| x.im * x.im).sum::<f64>().sqrt()
    }

    /// Reads the signs of a real root, and says whether the block has that root. `None` where its
    /// equations are so steep that no rounded point satisfies them.
    fn inspect(&mut self, unknowns: &Unknowns) -> Option<bool> {
        let (block, size) = (&unknowns.setup.block, extent(&self.point));
        self.signs = unknowns.signs.iter().map(|it| it.share(&self.point, size)).collect();
        let mut state = unknowns.state(&self.point);
        block.wrap_turns(&mut state);
        if block.is_valid(&state) {
            return Some(true);
        }
        let is_off = block
            .residuals(&state, &block.modes(&state))
            .flatten()
            .any(|it| it.abs() > 0.1 * VALUE);
        let is_steep = is_off && block.miss(&state) < 0.1 * VALUE * block.size;
        (!is_steep).then_some(false)
    }
}

impl RootSet {
    /// The roots of a complete enumeration, of which those `found` count; unless one is not simple. One
    /// that `is_focused` follows only those, and so needs nothing of the others.
    pub(in crate::solver::numeric) fn new(
        setup: &Setup,
        enumeration: &Enumeration,
        found: &[&State],
        is_focused: bool,
    ) -> Option<Self> {
        let numbers = Numbers::new(setup).filter(|it| it.has_one_copy(setup))?;
        (enumeration.is_whole || is_focused).then_some(())?;
        let laws = Laws::new(Unknowns::new(setup, &numbers, &setup.asked)?)?;
        let mut root_set = Self {
            shape: shape(&laws),
            roots: Vec::new(),
            given: Vec::new(),
            size: setup.block.size,
            is_focused: false,
        };
        // How many ends are at each root or its conjugate.
        let mut ends: Vec<usize> = Vec::new();
        for (forms, end) in &enumeration.ends {
            let (equations, mut point) = (Equations::new(laws.system(*forms)), end.clone());
            if !equations.hold_at(&point) {
                continue;
            }
            let error = equations.polish(&mut point, SAME_ROOT, &mut 0);
            let grain = f64::max(8.0 * error, 1e-9 * extent(&point));
            let is_same =
                |it: &ComplexRoot| it.forms == *forms && apart(&it.point, &point) <= grain;
            if let Some(known) = root_set.roots.iter().position(is_same) {
                ends[known] += 1;
                continue;
            }
            let mut root = ComplexRoot {
                forms: *forms,
                point,
                error,
                separation: 0.0,
                is_real: false,
                is_valid: false,
                is_dropped: false,
                signs: Vec::new(),
                conditioning: f64::NAN,
            };
            if root.split() <= grain {
                root.point.iter_mut().for_each(|x| x.im = 0.0);
                root.is_real = true;
                root.is_valid = root.inspect(&laws.unknowns).or(is_focused.then_some(false))?;
            }
            root_set.roots.push(root);
            ends.push(1);
        }
        root_set.measure_separations();
        for state in found {
            let is_it = |root: &ComplexRoot| {
                root.is_valid
                    && setup.block.are_one(&laws.unknowns.state(&root.point), state, false)
            };
            root_set.given.push(root_set.roots.iter().position(is_it)?);
        }
        if is_focused {
            root_set.focus(0..root_set.count());
        }
        let is_simple = |(root, ends): (&ComplexRoot, usize)| {
            root.is_dropped
                || root.error < BLUR * root.separation && (ends == 1 || ends == 2 && !root.is_real)
        };
        root_set.roots.iter().zip(ends).all(is_simple).then_some(root_set)
    }

    fn measure_separations(&mut self) {
        for index in 0..self.roots.len() {
            let root = &self.roots[index];
            let others =
                self.roots.iter().enumerate().filter(|&(other, it)| {
                    other != index && it.forms == root.forms && !it.is_dropped
                });
            let own = if root.is_real { f64::INFINITY } else { root.split() };
            let nearest = others.map(|(_, it)| apart(&it.point, &root.point)).fold(own, f64::min);
            let share = if self.is_focused {
                (UNSEEN[0] * root.conditioning).clamp(UNSEEN[1], 1.0)
            } else {
                1.0
            };
            self.roots[index].separation = nearest.min(share * extent(&root.point));
        }
    }

    /// Moves each predicted root to the true one, and gives those that count. `None` if one is not
    /// where it was predicted, or has changed its validity.
    pub(in crate::solver::numeric) fn correct(
        &mut self,
        setup: &Setup,
    ) -> Result<Option<Vec<State>>, Interrupted> {
        let Some(numbers) = Numbers::new(setup) else { return Ok(None) };
        let laws = Unknowns::new(setup, &numbers, &setup.asked).and_then(Laws::new);
        let Some(laws) = laws.filter(|laws| shape(laws) == self.shape) else { return Ok(None) };
        let (block, mut work) = (&setup.block, 0);
        self.size = block.size;
        for roots in self.roots.chunk_by_mut(|a, b| a.forms == b.forms) {
            let equations = Equations::new(laws.system(roots[0].forms));
            for root in roots.iter_mut().filter(|root| !root.is_dropped) {
                let predicted = root.point.clone();
                root.error = equations.polish(&mut root.point, root.separation, &mut work);
                let is_kept = root.separation.is_infinite()
                    || apart(&predicted, &root.point) <= MOST_DRIFT * root.separation
                        && root.error <= BLUR * root.separation
                        && (!root.is_real || root.inspect(&laws.unknowns) != Some(!root.is_valid));
                if !is_kept {
                    return Ok(None);
                }
            }
        }
        block.work.set(block.work.get() + work);
        let mut states = Vec::new();
        for &index in &self.given {
            let root = &mut self.roots[index];
            root.conditioning = Equations::new(laws.system(root.forms)).conditioning(&root.point);
            let state = laws.unknowns.state(&root.point);
            let (mut state, _) = block.descend(state, &[], RANK, 0)?;
            block.wrap_turns(&mut state);
            states.push(state);
        }
        self.measure_separations();
        Ok(Some(states))
    }

    /// Puts each root at a weighted sum of its places in other root_sets of the same block.
    pub(crate) fn predict<'a>(&mut self, others: impl Iterator<Item = (f64, &'a Self)>) {
        self.roots.iter_mut().for_each(|root| root.point.fill(Number::default()));
        for (weight, other) in others {
            for (root, other) in self.roots.iter_mut().zip(&other.roots) {
                root.point.iter_mut().zip(&other.point).for_each(|(x, at)| *x += at * weight);
            }
        }
    }

    pub(crate) fn size(&self) -> f64 {
        self.size
    }

    /// How many roots count.
    pub(crate) fn count(&self) -> usize {
        self.given.len()
    }

    /// Follows only these of the roots that count, and lets no other count.
    pub(crate) fn focus(&mut self, kept: Range<usize>) {
        (self.given, self.is_focused) = (self.given[kept].to_vec(), true);
        for (index, root) in self.roots.iter_mut().enumerate() {
            root.is_dropped = !self.given.contains(&index);
        }
    }

    /// Trusts the prediction of the roots that count, which are known to meet no other on the way.
    pub(crate) fn trust_prediction(&mut self) {
        self.focus(0..self.count());
        self.roots.iter_mut().for_each(|root| root.separation = f64::INFINITY);
    }

    /// The same ones in the same order at every value.
    pub(crate) fn margins(&self) -> Vec<Margin> {
        let sizes: Vec<f64> = self.roots.iter().map(|root| extent(&root.point)).collect();
        let mut margins = Vec::new();
        for (index, root) in self.roots.iter().enumerate() {
            let mut add = |degeneracy, other: usize, value: f64| {
                let (mate, size) = (&self.roots[other], sizes[index].hypot(sizes[other]));
                let value = if root.is_dropped || mate.is_dropped { f64::NAN } else { value };
                let error = root.error.max(mate.error) / size;
                let (value, error) = match degeneracy {
                    RootDegeneracy::Collision => (value / size, error),
                    RootDegeneracy::Infinite => (value, 4.0 * error * value),
                    RootDegeneracy::Collapse => (value, error * value),
                    RootDegeneracy::Sign | RootDegeneracy::Singular => {
                        (value, error + 16.0 * f64::EPSILON)
                    }
                };
                margins.push(Margin { degeneracy, value, error, roots: [index, other] });
            };
            add(RootDegeneracy::Infinite, index, sizes[index].recip());
            add(RootDegeneracy::Collapse, index, self.size);
            add(RootDegeneracy::Collapse, index, self.size * sizes[index]);
            add(RootDegeneracy::Singular, index, root.conditioning);
            if !root.is_real {
                add(RootDegeneracy::Collision, index, root.split());
            }
            root.signs.iter().for_each(|&size| add(RootDegeneracy::Sign, index, size));
            for (other, mate) in self.roots[..index].iter().enumerate() {
                if mate.forms == root.forms {
                    add(RootDegeneracy::Collision, other, apart(&root.point, &mate.point));
                }
            }
        }
        margins
    }

    pub(crate) fn is_valid(&self, root: usize) -> bool {
        self.roots[root].is_valid
    }

    /// Whether the root is far from real, even as seen from infinity.
    pub(crate) fn is_remote(&self, root: usize) -> bool {
        is_remote(self.roots[root].point.iter().copied().chain([Number::from(1.0)]))
    }

    pub(crate) fn has_roots(&self) -> bool {
        self.roots.iter().any(|root| root.is_valid)
    }

    /// Whether the block has roots, of which none counts.
    pub(crate) fn has_only_unintended(&self) -> bool {
        self.given.is_empty() && self.has_roots()
    }

    /// Stops following a root unless it counts, and says whether it did.
    pub(crate) fn drop_spare(&mut self, root: usize) -> bool {
        self.roots[root].is_dropped = !self.given.contains(&root);
        self.measure_separations();
        self.roots[root].is_dropped
    }
}
