//! Holding still a block that can move as one body.
//!
//! In a model that never mentions the world, what has been set down so far may leave the rest free
//! to turn or slide. Each root is then a whole family of figures that count as one. Keeping a few
//! points in planes picks one figure from each family.

use super::block::Pin;
use super::setup::Setup;
use crate::math::tolerance::{PARALLEL, SAME_ROOT, slack};
use crate::solver::system::Part;
use crate::solver::vector::*;

/// Extends an orthonormal basis by what is new in each vector.
fn extend(basis: &mut Vec<Vector>, vectors: impl IntoIterator<Item = Vector>, least: f64) {
    for vector in vectors {
        let rest = basis.iter().fold(vector, |rest, &known| across(rest, known));
        basis.extend(rest.try_normalize(least));
    }
}

/// What the inputs of a block stop it from doing.
struct Restraint {
    /// The ways in which it cannot slide, as an orthonormal basis.
    slides: Vec<Vector>,
    /// The directions that it cannot turn, likewise.
    axles: Vec<Vector>,
    /// A point that no turn can move.
    pivot: Option<Vector>,
}

impl Restraint {
    fn new(Setup { block, asked, .. }: &Setup) -> Self {
        let mut hold = Self { slides: Vec::new(), axles: Vec::new(), pivot: None };
        extend(&mut hold.axles, (block.cx.dimensions == 2).then(Vector::z), PARALLEL);
        for place in block.unknowns..block.nodes.len() {
            let at = asked.nodes[place];
            let toward = || asked.nodes[block.place_of(block.nodes[place].toward())];
            match block.part(place) {
                Part::Point => extend(&mut hold.slides, (0..3).map(axis), PARALLEL),
                Part::Axis => extend(&mut hold.slides, complement(toward()), PARALLEL),
                Part::Plane => extend(&mut hold.slides, [toward()], PARALLEL),
                Part::Direction => extend(&mut hold.axles, [at], PARALLEL),
                Part::Radius | Part::Scalar => {}
            }
            if matches!(block.part(place), Part::Point | Part::Axis) {
                let way = at - *hold.pivot.get_or_insert(at);
                extend(&mut hold.axles, [way], slack(block.size, block.reach));
            }
        }
        hold
    }
}

/// Pins that stop every motion which leaves the inputs as they are, unless there are too few points
/// for them. The first few points are passed over, in case one lies on an axle.
pub(in crate::solver::numeric) fn pins(setup: &Setup, passed: usize) -> Option<Vec<Pin>> {
    let (block, drawn) = (&setup.block, &setup.drawn.nodes);
    let Restraint { mut slides, mut axles, pivot } = Restraint::new(setup);
    let mut points: Vec<_> =
        (0..block.unknowns).filter(|&place| block.part(place) == Part::Point).collect();
    points.sort_by_key(|&place| !is_known(drawn[place]));
    let (held, mut pins) = (slides.len(), Vec::new());
    extend(&mut slides, (0..3).map(axis), 0.5);
    slides.drain(..held);
    slides.retain(|slide| block.cx.dimensions == 3 || slide.z.abs() < 0.5);
    let mut through = pivot;
    if !slides.is_empty() {
        let place = *points.first()?;
        let at = if is_known(drawn[place]) { drawn[place] } else { setup.centre };
        pins.extend(slides.iter().map(|&normal| Pin { place, through: at, normal, side: None }));
        if pivot.is_none() {
            through = Some(at);
            points.remove(0);
        }
    }
    while axles.len() < 2 {
        let through = through?;
        let arm = |place: usize| {
            let arm = axles.iter().fold(drawn[place] - through, |arm, &axle| across(arm, axle));
            if is_known(arm) { arm } else { Vector::zeros() }
        };
        points.sort_by(|&a, &b| arm(b).norm().total_cmp(&arm(a).norm()));
        let place = points.remove(passed.checked_rem(points.len())?);
        let any = axles.first().map_or_else(Vector::x, |&axle| complement(axle)[0]);
        let side = arm(place).try_normalize(SAME_ROOT * block.size).unwrap_or(any);
        let normals = match axles[..] {
            [axle] => vec![axle.cross(&side)],
            _ => complement(side).to_vec(),
        };
        pins.extend(normals.into_iter().map(|normal| Pin {
            place,
            through,
            normal,
            side: Some(side),
        }));
        axles.push(side);
    }
    Some(pins).filter(|pins| !pins.is_empty())
}
