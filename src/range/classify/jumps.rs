//! Whether the intended solution jumps at a value.
//!
//! The solution is continuous wherever its formulas hold, so it can jump only where they change.
//! There it is solved at the value and at two distances to either side. A continuous solution moves
//! no more across the value than beside it, even where it moves like a fourth root, as it may near
//! a fold. One that jumps moves far more.

use std::ops::ControlFlow;

use nalgebra::Vector3;
use rustc_hash::FxHashMap;

use crate::interrupt::Interrupted;
use crate::ir::Type;
use crate::math::tolerance::parameter::SPLIT_ZERO;
use crate::math::{Kind, Shape, Space};
use crate::range::parametric::ModelInstance;
use crate::range::partition::Partition;
use crate::range::zeros::jitter;
use crate::solver::{ElementId, Figure, Roots, Variable};

/// How far to either side the solution is looked at, relative to the size of the values in use. The
/// first shows small jumps. The second is for a figure that leaves a degeneracy so slowly that the
/// solver still takes it for degenerate at the first.
const STEPS: [f64; 2] = [1e-6, 3e-4];

/// The outer samples are this many steps away: a fourth root doubles over that distance.
const OUTER: f64 = 16.0;

/// A move of less than this part of the figure's size may be the error of a multiple root.
const LEAST_JUMP: f64 = 1e-5;

/// Which of the three instances, below the value, at it and above it, each of five samples is from.
const INSTANCE_OF_SAMPLE: [usize; 5] = [0, 0, 1, 2, 2];

/// What jumps.
pub(crate) enum Jump {
    /// The elements and unknown parameters, by name.
    Of(Vec<String>),
    /// The shape of a figure that is free to move as a whole, in which no element has a place.
    OfShape,
}

/// The jump at `at`, if the model has one solution there and one on each side.
pub(crate) fn find_jump(partition: &Partition, at: f64) -> Result<Option<Jump>, Interrupted> {
    let typical = at.abs().max(partition.parametric.scale.typical);
    // No sample lies past the next change of formulas, unless only rounding keeps that apart.
    let here = partition.segments.partition_point(|segment| segment.interval().hi < at);
    let near = partition.segments.iter().skip(here.saturating_sub(2)).take(5);
    let ways =
        near.flat_map(|segment| segment.endpoints).map(|endpoint| (endpoint.zero.at - at).abs());
    let room = ways.filter(|&way| way > SPLIT_ZERO * typical).fold(f64::INFINITY, f64::min);
    let mut steps = STEPS.map(|step| f64::min(step * typical, 0.5 * room / OUTER)).to_vec();
    steps.dedup();
    let beside = OUTER * steps[0];
    let [Ok(below), Ok(here), Ok(above)] =
        [at - beside, at, at + beside].map(|at| partition.instance(at))
    else {
        return Ok(None);
    };
    let mut instances = [below, here, above];
    for step in steps {
        let (mut figures, mut is_anchored) = (Vec::new(), true);
        for (instance, by) in INSTANCE_OF_SAMPLE.into_iter().zip([-OUTER, -1.0, 0.0, 1.0, OUTER]) {
            let Some((figure, anchored)) = only_figure(&mut instances[instance], at + by * step)?
            else {
                break;
            };
            figures.push(figure);
            is_anchored &= anchored;
        }
        if let Ok(figures) = figures.try_into()
            && let Some(jump) = compare(&instances, &figures, is_anchored)
        {
            return Ok(Some(jump));
        }
    }
    Ok(None)
}

/// The solution at a value if there is exactly one, and whether the model ties it to the world.
fn only_figure(
    instance: &mut ModelInstance,
    at: f64,
) -> Result<Option<(Figure, bool)>, Interrupted> {
    let mut figures = Vec::new();
    let traced =
        instance.solver.trace(instance.structure.variable, at, Roots::Intended, &mut |figure| {
            figures.push(figure.clone());
            if figures.len() < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
    instance.structure.budget.spend(traced.work)?;
    let is_only = figures.len() == 1 && traced.freedoms == 0;
    Ok(figures.pop().filter(|_| is_only).map(|figure| (figure, traced.is_anchored)))
}

/// What jumps between five figures in rising order, of which the third is at the value itself.
fn compare(
    instances: &[ModelInstance; 3],
    figures: &[Figure; 5],
    is_anchored: bool,
) -> Option<Jump> {
    let (flat, problem) = (&instances[1].structure.flat, instances[1].solver.problem());
    let elements = common_elements(instances);
    let shapes: [Vec<Shape>; 5] = std::array::from_fn(|sample| {
        elements.iter().map(|ids| figures[sample].shapes[ids[INSTANCE_OF_SAMPLE[sample]]]).collect()
    });
    let centre = shapes[2].iter().map(|it| it.at).sum::<Vector3<f64>>() / elements.len() as f64;
    let size = shapes[2].iter().map(|it| (it.at - centre).norm() + it.radius).fold(1.0, f64::max);
    let fixed = [0, 1, 2, 3].map(|i| centre + size * Vector3::from_fn(|j, _| scatter(i, j)));
    let landmarks = shapes.each_ref().map(|shapes| {
        if is_anchored { fixed } else { own_landmarks(shapes, flat.space, size).unwrap_or(fixed) }
    });
    let mut names = Vec::new();
    for (place, ids) in elements.iter().enumerate() {
        let shape = |sample: usize| &shapes[sample][place];
        let moves = |nth: usize| jumps(|at| distance(shape(at), landmarks[at][nth]), size);
        if (0..fixed.len()).any(moves) || jumps(|at| shape(at).radius, size) {
            names.push(flat.elements[ids[1]].name.clone());
        }
    }
    if !is_anchored && !names.is_empty() {
        return Some(Jump::OfShape);
    }
    for (id, parameter) in flat.parameters.iter() {
        let value = |sample: usize| figures[sample].values[id];
        let has_jumped = match (problem.variables[id], parameter.ty) {
            (Variable::Given(_), _) => false,
            // A whole turn moves nothing.
            (_, Type::ANGLE) => {
                jumps(|at| value(at).cos(), 1.0) || jumps(|at| value(at).sin(), 1.0)
            }
            _ => jumps(value, value(2).abs().max(1.0)),
        };
        names.extend(has_jumped.then(|| parameter.name.to_string()));
    }
    (!names.is_empty()).then_some(Jump::Of(names))
}

/// Whether a number of about this `size` jumps between the second and the fourth of five samples.
fn jumps(number: impl Fn(usize) -> f64, size: f64) -> bool {
    let [a, b, c, d, e] = std::array::from_fn(number);
    let (across, beside) = ((c - b).abs() + (d - c).abs(), (b - a).abs() + (e - d).abs());
    across > 2.0 * beside + LEAST_JUMP * size
}

/// The model's own elements that all three instances have, each by its id in each.
fn common_elements(instances: &[ModelInstance; 3]) -> Vec<[ElementId; 3]> {
    let own = |instance: usize| {
        instances[instance].structure.flat.elements.iter().filter(|it| !it.0.is_world())
    };
    let [below, above]: [FxHashMap<&str, ElementId>; 2] =
        [0, 2].map(|instance| own(instance).map(|(id, it)| (it.name.as_str(), id)).collect());
    own(1)
        .filter_map(|(id, it)| Some([*below.get(&*it.name)?, id, *above.get(&*it.name)?]))
        .collect()
}

/// A fixed number of about unit size, with no pattern to it.
fn scatter(landmark: usize, part: usize) -> f64 {
    jitter(landmark as f64 + 1.0, part as u64 + 1)
}

/// Four points that follow a figure through any rigid motion, but not into its mirror image. `None`
/// if it has no point or centre to take them from.
fn own_landmarks(shapes: &[Shape], space: Space, size: f64) -> Option<[Vector3<f64>; 4]> {
    let points: Vec<_> =
        shapes.iter().filter(|it| !it.kind.has_direction()).map(|it| it.at).collect();
    let (first, count) = (*points.first()?, points.len() as f64);
    let [u, v, w] = [0, 1, 2].map(|landmark| {
        let parts = points.iter().enumerate().map(|(i, at)| (at - first) * scatter(landmark, i));
        parts.sum::<Vector3<f64>>() / count.sqrt()
    });
    let handed = u.cross(&if space == Space::Two { Vector3::z() } else { v / size });
    Some([u, v, w, handed].map(|offset| first + offset))
}

/// From a point to an element's centre, axis or plane. Unlike the element's coordinates, it does
/// not change if the element slides along itself or is turned round.
fn distance(shape: &Shape, point: Vector3<f64>) -> f64 {
    let offset = point - shape.at;
    let along = shape.toward.dot(&offset);
    if shape.kind == Kind::Plane { along.abs() } else { (offset - shape.toward * along).norm() }
}
