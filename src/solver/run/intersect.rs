//! Where loci meet: any number of flat ones, and round ones that differ by flat ones.
//!
//! Flat loci cut the unknown's room down to a line, and one round locus cuts that.

use smallvec::{SmallVec, smallvec};

use super::locus::*;
use crate::math::Scalar;
use crate::math::tolerance::{self, GRAZING, PARALLEL};
use crate::solver::event::Degeneracy;
use crate::solver::system::NodeId;
use crate::solver::vector::*;

/// Of two like quadrics the first is kept, unless the second's radius is below this share of its
/// own.
const LOPSIDED: f64 = 0.1;

/// A sphere with this share of another's radius loses six digits if it is measured from that one.
const TINY: f64 = 1e-3;

/// The coordinates that the unknown has.
#[derive(Clone, Copy, Debug)]
pub(super) struct Coordinates {
    pub(super) dimensions: usize,
    pub(super) has_fourth: bool,
}

impl Coordinates {
    fn rank(self) -> usize {
        self.dimensions + usize::from(self.has_fourth)
    }

    /// The vector across one fewer rows than the room has coordinates, made of their minors.
    fn cross<S: Scalar>(self, rows: &[Unknown<S>]) -> Unknown<S> {
        let without =
            |row: usize, gone: usize| Vector::from_fn(|i, _| rows[row][i + usize::from(i >= gone)]);
        match (self.dimensions, self.has_fourth) {
            (2, false) => extend(left(spatial(rows[0])), S::zero()),
            (2, true) => {
                let cross = without(0, 2).cross(&without(1, 2));
                Unknown::new(cross.x, cross.y, S::zero(), cross.z)
            }
            (_, false) => extend(spatial(rows[0]).cross(&spatial(rows[1])), S::zero()),
            (_, true) => Unknown::from_fn(|i, _| {
                let minor = without(0, i).cross(&without(1, i)).dot(&without(2, i));
                if i % 2 == 0 { -minor } else { minor }
            }),
        }
    }
}

/// A locus that helped to place the unknown, perhaps less another that is as round.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pick {
    pub(super) locus: usize,
    pub(super) less: Option<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct LociIntersection<S: Scalar> {
    /// Where the loci miss each other, the nearest point stands in; the caller's check rejects it.
    pub(super) roots: SmallVec<[Unknown<S>; 2]>,
    pub(super) picks: SmallVec<[Pick; 4]>,
    /// How many more loci it would have taken, had the roots not shrunk to one.
    pub(super) pinched: usize,
    /// Its one root is where several meet.
    pub(super) is_double: bool,
    /// It has no root because that has gone to infinity, as when an arc straightens.
    pub(super) has_escaped: bool,
}

impl<S: Scalar> LociIntersection<S> {
    /// The Jacobian's determinant at `z`, whose sign tells two roots apart, and its scale. It is
    /// the orientation of a triangle or tetrahedron, or the order along a line.
    pub(super) fn orientation(
        &self,
        room: Coordinates,
        loci: &[Locus<S>],
        z: Unknown<S>,
    ) -> Option<(S, f64)> {
        let row = |pick: &Pick| {
            let gradient = loci.get(pick.locus)?.gradient(z);
            Some(match pick.less {
                Some(less) => gradient - loci.get(less)?.gradient(z),
                None => gradient,
            })
        };
        let rows: SmallVec<[_; 4]> = self.picks.iter().map(row).collect::<Option<_>>()?;
        let (last, rest) = rows.split_last()?;
        Some((room.cross(rest).dot(last), rows.iter().map(|&row| size(row)).product()))
    }
}

/// `|x|² − (axis·x)² − w² + 2 linear·z + constant − bias²`, with the terms that it has.
#[derive(Clone, Copy)]
struct Quadric<S: Scalar> {
    locus: usize,
    axis: Option<Vector<S>>,
    grows: bool,
    linear: Unknown<S>,
    constant: S,
    /// Kept apart from the constant, so that the difference of two like radii is exact.
    bias: S,
    radius: f64,
}

impl<S: Scalar> Quadric<S> {
    fn new(index: usize, locus: &Locus<S>, origin: Vector<S>) -> Option<Self> {
        let (axis, radius, grows) = match *locus {
            Locus::Flat { .. } | Locus::Ratio { .. } | Locus::Subtending { .. } => return None,
            Locus::Arc { centre, through } => {
                let (arm, from) = (through - centre, through - origin);
                return Some(Self {
                    locus: index,
                    axis: None,
                    grows: false,
                    linear: extend(arm - from, S::zero()),
                    constant: from.dot(&(from - arm - arm)),
                    bias: S::zero(),
                    radius: plain(arm).norm(),
                });
            }
            Locus::Round { axis, radius, grows, .. } => (axis, radius, grows),
            Locus::Cone { axis, cos, .. } => (Some(axis / cos), S::zero(), false),
        };
        let centre = locus.anchor() - origin;
        let pull = axis.map_or(centre, |axis| across(centre, axis));
        let linear = -extend(pull, if grows { radius } else { S::zero() });
        let (constant, bias, radius) = (pull.dot(&centre), radius, radius.value().abs());
        Some(Self { locus: index, axis, grows, linear, constant, bias, radius })
    }

    fn product(&self, a: Unknown<S>, b: Unknown<S>) -> S {
        let mut product = spatial(a).dot(&spatial(b));
        if let Some(axis) = self.axis {
            product -= axis.dot(&spatial(a)) * axis.dot(&spatial(b));
        }
        if self.grows { product - a.w * b.w } else { product }
    }

    fn at(&self, z: Unknown<S>) -> S {
        self.product(z, z) + self.linear.dot(&(z + z)) + (self.constant - self.bias * self.bias)
    }

    fn is_like(&self, other: &Self) -> bool {
        let is_axis_alike = match (self.axis.map(plain), other.axis.map(plain)) {
            (Some(u), Some(v)) => (u - v).norm().min((u + v).norm()) < PARALLEL,
            (u, v) => u.is_none() && v.is_none(),
        };
        is_axis_alike && self.grows == other.grows
    }
}

/// What is left of the room after some flat loci.
struct Subspace<S: Scalar> {
    room: Coordinates,
    target: NodeId,
    /// The loci's normals, made orthogonal, each with its squared length.
    rows: SmallVec<[Unknown<S>; 4]>,
    squares: SmallVec<[S; 4]>,
    /// The point of it that is nearest to the origin.
    point: Unknown<S>,
    picks: SmallVec<[Pick; 4]>,
    /// A locus was parallel to the others, and elsewhere.
    is_empty: bool,
    reach: f64,
}

impl<S: Scalar> Subspace<S> {
    fn missing(&self) -> usize {
        self.room.rank() - self.picks.len()
    }

    fn remainder(&self, v: Unknown<S>) -> Unknown<S> {
        let rows = self.rows.iter().zip(&self.squares);
        rows.fold(v, |rest, (&row, &square)| rest - row * (rest.dot(&row) / square))
    }

    /// Cuts by `normal · z = value`. A normal much shorter than `scale` counts as zero.
    fn add(&mut self, pick: Pick, normal: Unknown<S>, value: S, scale: f64) {
        let is_last = self.missing() == 1;
        let along = if is_last { self.room.cross(&self.rows) } else { self.remainder(normal) };
        let (pivot, gap) = (normal.dot(&along), value - normal.dot(&self.point));
        let pivot = if is_last { pivot } else { along.dot(&along) };
        pivot.watch(self.target.tag(Degeneracy::Dependent));
        let sine = if is_last && pick.less.is_some() { GRAZING } else { PARALLEL };
        let least = (sine * size(normal)).max(PARALLEL * scale);
        if pivot.value().abs() > least * size(along) {
            self.point += along * (gap / pivot);
            self.rows.push(along);
            self.squares.push(pivot);
            self.picks.push(pick);
        } else {
            gap.watch(self.target.tag(Degeneracy::Surplus));
            let slack = tolerance::slack(size(self.point), self.reach) * size(normal).max(scale);
            self.is_empty |= gap.value().abs() > 4.0 * slack;
        }
    }

    /// Drops the squares of the coordinates that the cut holds constant.
    fn simplify(&self, quadric: &mut Quadric<S>) {
        let is_constant = |v: Unknown<S>| {
            let rest = self.remainder(v);
            rest.dot(&rest).watch(self.target.tag(Degeneracy::Dependent));
            size(rest) <= PARALLEL * size(v)
        };
        if let Some(axis) = quadric.axis.take_if(|axis| is_constant(extend(*axis, S::zero()))) {
            let height = axis.dot(&spatial(self.point));
            quadric.constant -= height * height;
        }
        if quadric.grows && is_constant(extend(Vector::zeros(), S::one())) {
            quadric.constant -= self.point.w * self.point.w;
            quadric.grows = false;
        }
    }

    /// Cuts by the difference of each pair of like quadrics, and keeps one of each kind.
    fn subtract(&mut self, quadrics: &mut SmallVec<[Quadric<S>; 4]>) {
        for mut quadric in std::mem::take(quadrics) {
            if self.missing() == 0 {
                return;
            }
            self.simplify(&mut quadric);
            let Some(like) = quadrics.iter_mut().find(|kept| kept.is_like(&quadric)) else {
                quadrics.push(quadric);
                continue;
            };
            let pick = Pick { locus: quadric.locus, less: Some(like.locus) };
            let biases = (quadric.bias - like.bias) * (quadric.bias + like.bias);
            let value = (like.constant - quadric.constant + biases) * S::constant(0.5);
            self.add(pick, quadric.linear - like.linear, value, quadric.radius.max(like.radius));
            // A sphere that is nearly flat here could not tell two roots from one.
            if quadric.radius < LOPSIDED * like.radius {
                *like = quadric;
            }
        }
    }

    fn flat(&self, quadric: &Quadric<S>, foot: Unknown<S>) -> f64 {
        tolerance::flat(quadric.radius.max(size(foot)), self.reach)
    }

    /// The roots of a quadric on the line that is left, unless the line lies in it.
    fn pierce(&self, quadric: &Quadric<S>) -> Option<SmallVec<[Unknown<S>; 2]>> {
        let (from, along) = (self.point, self.room.cross(&self.rows));
        let a = quadric.product(along, along);
        let b = quadric.product(from, along) + quadric.linear.dot(&along);
        let (c, stride) = (quadric.at(from), size(along));
        a.watch(self.target.tag(Degeneracy::Dependent));
        if a.value().abs() <= tolerance::LEVEL * stride * stride {
            b.watch(self.target.tag(Degeneracy::Dependent));
            let scale = quadric.radius.max(size(from)).max(size(quadric.linear));
            if b.value().abs() > PARALLEL * stride * scale {
                return Some(smallvec![from - along * (c / (b + b))]);
            }
            c.watch(self.target.tag(Degeneracy::Surplus));
            return (c.value().abs() > 2.0 * scale * tolerance::slack(scale, self.reach))
                .then(SmallVec::new);
        }
        let discriminant = b * b - a * c;
        discriminant.watch(self.target.tag(Degeneracy::Flat));
        let foot = from - along * (b / a);
        if discriminant.value() * (stride / a.value()).powi(2) <= self.flat(quadric, foot) {
            return Some(smallvec![foot]);
        }
        let root = discriminant.sqrt();
        // Where the quadric is nearly flat along the line, one root is a small difference.
        let is_lopsided = a.value().abs() < GRAZING * stride * stride;
        Some(SmallVec::from_buf([root, -root].map(|root| {
            let cancels = is_lopsided && root.value() * b.value() > 0.0;
            from + along * if cancels { -c / (b + root) } else { (root - b) / a }
        })))
    }

    /// The middle of what a sphere leaves of the cut, if that is no more than a point.
    fn pinch(&self, quadric: &Quadric<S>) -> Option<Unknown<S>> {
        if quadric.axis.is_some() || quadric.grows || self.room.has_fourth {
            return None;
        }
        let foot = self.point - self.remainder(self.point + quadric.linear);
        let spread = -quadric.at(foot);
        spread.watch(self.target.tag(Degeneracy::Flat));
        (spread.value() <= self.flat(quadric, foot)).then_some(foot)
    }
}

/// `None` if the loci leave the unknown some freedom, or have no closed form together.
pub(super) fn intersect<S: Scalar>(
    room: Coordinates,
    loci: &[Locus<S>],
    target: NodeId,
) -> Option<LociIntersection<S>> {
    let loci = &loci.iter().map(Locus::resolved).collect::<SmallVec<[_; 6]>>()[..];
    // Working from a round locus' centre keeps far-off coordinates out of the squares. A much
    // smaller one would be lost in those of the first, so it takes that one's place.
    let radius = |locus: &Locus<S>| match *locus {
        Locus::Round { radius, grows: false, .. } => radius.value().abs(),
        _ => f64::NAN,
    };
    let rounds = loci.iter().filter(|locus| !matches!(locus, Locus::Flat { .. }));
    let round = rounds.reduce(|kept, it| if radius(it) < TINY * radius(kept) { it } else { kept });
    let origin = round.map_or_else(Vector::zeros, Locus::anchor);
    let mut cut = Subspace {
        room,
        target,
        rows: SmallVec::new(),
        squares: SmallVec::new(),
        point: Unknown::zeros(),
        picks: SmallVec::new(),
        is_empty: false,
        reach: loci.iter().map(|locus| reach(locus.anchor())).fold(0.0, f64::max),
    };
    let mut quadrics = SmallVec::new();
    for (index, locus) in loci.iter().enumerate() {
        match *locus {
            Locus::Flat { .. } if cut.missing() == 0 => break,
            Locus::Flat { normal, through, value } => {
                let value = value + spatial(normal).dot(&(through - origin));
                cut.add(Pick { locus: index, less: None }, normal, value, 0.0);
            }
            _ => quadrics.extend(Quadric::new(index, locus, origin)),
        }
    }
    cut.subtract(&mut quadrics);
    if quadrics.len() > 1 || cut.missing() > 1 {
        cut.subtract(&mut quadrics);
    }
    let (mut roots, last) = match cut.missing() {
        0 => (smallvec![cut.point], None),
        1 if let Some(found) =
            quadrics.iter().find_map(|q| Some((cut.pierce(q)?, Some(q.locus)))) =>
        {
            found
        }
        _ if cut.is_empty => (SmallVec::new(), None),
        1 => return None,
        _ => quadrics.iter().find_map(|q| Some((smallvec![cut.pinch(q)?], Some(q.locus))))?,
    };
    cut.picks.extend(last.map(|locus| Pick { locus, less: None }));
    if round.is_some() {
        for root in &mut roots {
            *root += extend(origin, S::zero());
            *root =
                (loci.len() > room.rank()).then(|| settle(*root, loci)).flatten().unwrap_or(*root);
        }
    }
    let is_double = last.is_some() && roots.len() == 1;
    let has_escaped = last.is_some() && roots.is_empty();
    Some(LociIntersection {
        roots,
        is_double,
        has_escaped,
        pinched: cut.missing(),
        picks: cut.picks,
    })
}
