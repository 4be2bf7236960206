//! Finding every root of a small block.
//!
//! Its laws are written as polynomials, which have all its roots and some more: signs are lost in
//! squaring. Each real root of those is a state from which the block itself is solved.

mod corners;
mod formulas;
mod laws;
mod linear;
mod numbers;
mod polish;
mod polynomial;
mod reduce;
mod root_set;
mod track;
mod unknowns;

use laws::Laws;
use nalgebra::Complex;
pub(super) use numbers::Numbers;
use polish::Equations;
use reduce::{Reduced, Square, reduce};
pub(crate) use root_set::{RootDegeneracy, RootSet};
use track::{End, Homotopy, Number};
use unknowns::Unknowns;

use super::newton::block::State;
use super::newton::setup::Setup;
use crate::interrupt::Interrupted;
use crate::math::random::Random;
use crate::math::tolerance::SAME_ROOT;

/// The most laws with two forms, and the most paths.
const MOST_FORKS: usize = 7;
const MOST_PATHS: usize = 640;

/// How near a singular end of a path is taken to be to its root, as a share of the block's size.
const BLUR: f64 = 0.02;

#[derive(Clone, Debug, Default)]
pub(super) struct Enumeration {
    pub(super) states: Vec<State>,
    /// Every root is near one of the states.
    pub(super) is_whole: bool,
    /// Where the paths end, real or not, each after the forms of its system. A singular end that is
    /// no root of the block's is left out.
    ends: Vec<(usize, Vec<Number>)>,
}

impl Enumeration {
    pub(super) fn is_real(&self) -> bool {
        self.ends.iter().all(|(_, point)| point.iter().all(|x| x.im.abs() < SAME_ROOT))
    }

    pub(super) fn new(setup: &Setup, asked: &State) -> Result<Self, Interrupted> {
        let numbers = Numbers::new(setup);
        let laws = numbers.as_ref().and_then(|it| Laws::new(Unknowns::new(setup, it, asked)?));
        let Some((laws, systems)) = laws.and_then(|laws| systems(&laws).map(|all| (laws, all)))
        else {
            return Ok(Self::default());
        };
        let (mut enumeration, mut work) = (Self { is_whole: true, ..Self::default() }, 0);
        let mut random = Random(0);
        for (forms, square, homotopy) in systems {
            let mut simple = Vec::<Vec<_>>::new();
            for end in homotopy.ends(&mut work)? {
                let is_simple = matches!(end, End::Simple(_));
                let root = match end {
                    End::Simple(root) | End::Singular(root) => root,
                    End::Infinite => continue,
                    End::Lost => {
                        enumeration.is_whole = false;
                        continue;
                    }
                };
                let point = square.expand(&root);
                let is_degenerate = laws.is_degenerate(&point);
                if is_simple {
                    // Two paths share a simple root only if one has strayed onto the other.
                    enumeration.is_whole &=
                        is_degenerate || !simple.iter().any(|it| are_same(&root, it));
                    simple.push(root.clone());
                } else if enumeration.is_whole && !is_degenerate && !is_real(&root) {
                    // A complex curve of roots may have a real point that no path ends at.
                    let other = Equations::new(laws.system(forms)).neighbour(&point, &mut random);
                    enumeration.is_whole = other.is_none_or(|other| laws.is_degenerate(&other));
                }
                enumeration.states.extend(is_real(&root).then(|| laws.unknowns.state(&point)));
                enumeration.ends.extend((is_simple || !is_degenerate).then_some((forms, point)));
            }
        }
        setup.block.work.set(setup.block.work.get() + work);
        enumeration
            .states
            .retain(|state| setup.block.miss(state) < BLUR * laws.unknowns.extent(state));
        Ok(enumeration)
    }
}

/// One system for each choice of the laws' forms, unless they are too many or too large.
fn systems(laws: &Laws) -> Option<Vec<(usize, Square, Homotopy)>> {
    (laws.forks.len() <= MOST_FORKS).then_some(())?;
    let (mut systems, mut paths) = (Vec::new(), 0usize);
    for forms in 0..1usize << laws.forks.len() {
        match reduce(laws.system(forms).cloned().collect(), laws.unknowns.count) {
            Reduced::Contradiction => {}
            Reduced::Unclear => return None,
            Reduced::Square(square) => {
                let homotopy = Homotopy::new(&square);
                paths = paths.saturating_add(homotopy.paths());
                (paths <= MOST_PATHS).then_some(())?;
                systems.push((forms, square, homotopy));
            }
        }
    }
    Some(systems)
}

fn extent(root: &[Complex<f64>]) -> f64 {
    root.iter().map(Complex::l1_norm).fold(1.0, f64::max)
}

fn is_real(root: &[Complex<f64>]) -> bool {
    root.iter().all(|x| x.im.abs() < BLUR * extent(root))
}

fn are_same(a: &[Complex<f64>], b: &[Complex<f64>]) -> bool {
    a.iter().zip(b).all(|(x, y)| (x - y).l1_norm() < SAME_ROOT * SAME_ROOT.sqrt() * extent(a))
}
