//! What each law means: its residuals, and whether it holds.
//!
//! An unsigned law has two smooth forms, such as the two sides of a plane. A [`Mode`] picks one.

use std::f64::consts::{FRAC_PI_2, PI};

use smallvec::smallvec;

use super::*;
use crate::math::tolerance;
use crate::math::tolerance::{VALUE, between};
use crate::math::{BinaryOp, Scalar, Shape};
use crate::solver::measure::{Core, are_parallel, elevation, foot, turn};
use crate::solver::term::Leaves;
use crate::solver::vector::*;
use crate::solver::{Relation, Term};

pub(in crate::solver) type Rows<S> = SmallVec<[S; 3]>;

/// The values of nodes in one frame, and of the terms without unknowns.
pub(in crate::solver) trait NodeValues<S: Scalar> {
    fn node(&self, node: NodeId) -> Vector<S>;
    fn given(&self, term: TermId) -> S;
}

#[derive(Clone, Copy, Debug)]
pub(in crate::solver) struct Mode {
    /// The sign of [`SystemView::side`].
    pub(in crate::solver) positive: bool,
    /// Two axes are parallel.
    parallel: bool,
    /// A distance is zero or an angle flat, which is more than one equation.
    pinched: bool,
    /// The direction across which residuals are taken.
    pub(in crate::solver) reference: Vector,
}

/// A reading as terms see it.
struct Terms<'a, R> {
    cx: SystemView<'a>,
    reading: &'a R,
    /// Measures are read from their nodes.
    by_node: bool,
}

impl<S: Scalar, R: NodeValues<S>> Leaves<S> for Terms<'_, R> {
    fn shape(&self, element: ElementId) -> Shape<S> {
        self.cx.shape(element, |node| self.reading.node(node))
    }

    fn variable(&self, variable: VariableId) -> S {
        self.reading.node(NodeId(variable.0)).x
    }

    fn ready(&self, term: TermId) -> Option<S> {
        match self.cx.problem.terms[term] {
            _ if self.cx.dependence[term] != TermDependence::Unknown => {
                Some(self.reading.given(term))
            }
            Term::Measure(measure) if self.by_node || matches!(measure, Measure::Radius(_)) => {
                self.cx.measure_node(measure).map(|node| self.reading.node(node).x)
            }
            _ => None,
        }
    }
}

/// How far the unit vector `v` is from `u`. It is zero only where they agree, not where opposed.
pub(in crate::solver) fn misalignment<S: Scalar>(
    dimensions: usize,
    u: Vector<S>,
    v: Vector<S>,
    reference: Vector,
) -> Rows<S> {
    if dimensions == 2 {
        return smallvec![wedge(u, v).atan2(u.dot(&v))];
    }
    let half = (S::one() + u.dot(&v)) * S::constant(0.5);
    offsets_across(u, v, reference).into_iter().map(|offset| offset / half).collect()
}

/// The two components of `gap` across the direction `u`, which is near `reference`.
pub(in crate::solver) fn offsets_across<S: Scalar>(
    u: Vector<S>,
    gap: Vector<S>,
    reference: Vector,
) -> Rows<S> {
    carried_complement(u, reference).iter().map(|e| e.dot(&gap)).collect()
}

impl SystemView<'_> {
    #[inline(always)]
    pub(in crate::solver) fn shape<S: Scalar>(
        self,
        element: ElementId,
        node: impl Fn(NodeId) -> Vector<S>,
    ) -> Shape<S> {
        let (kind, at) = (self.problem.elements[element].kind, self.positions[element]);
        let mut shape = Shape { kind, at: node(at), toward: Vector::zeros(), radius: S::zero() };
        if kind.has_direction() {
            let toward = node(at.toward());
            let is_line = kind == crate::math::Kind::Line && element != ElementId::Z_AXIS;
            shape.toward = if is_line { self.course(toward) } else { toward };
            if let Some([from, to]) = self.senses.ends(element) {
                let way = plain(node(self.positions[to])) - plain(node(self.positions[from]));
                shape.toward = signed(shape.toward, plain(shape.toward).dot(&way) >= 0.0);
            }
        }
        if kind.has_radius() {
            shape.radius = node(at.next()).x;
        }
        shape
    }

    /// The way that a line runs, from its direction node.
    pub(in crate::solver) fn course<S: Scalar>(self, toward: Vector<S>) -> Vector<S> {
        if self.dimensions == 2 { left(toward) } else { toward }
    }

    /// The direction node for a `toward`, or NaN if that is zero.
    pub(in crate::solver) fn bearing<S: Scalar>(self, toward: Vector<S>) -> Vector<S> {
        unit(if self.dimensions == 2 { -left(toward) } else { toward })
    }

    /// Radii are summed if `outer`; else the second is taken from the first.
    pub(in crate::solver) fn amount<S: Scalar>(
        self,
        amount: Amount,
        outer: bool,
        reading: &impl NodeValues<S>,
    ) -> S {
        match amount {
            Amount::Zero => S::zero(),
            Amount::Term(term) => {
                self.problem.evaluate(term, &Terms { cx: self, reading, by_node: true })
            }
            Amount::Node(node) => reading.node(node).x,
            Amount::Radii(a, b) if outer => reading.node(a).x + reading.node(b).x,
            Amount::Radii(a, b) => reading.node(a).x - reading.node(b).x,
        }
    }

    /// The image of a position in a point, axis or plane.
    pub(in crate::solver) fn reflect<S: Scalar>(
        self,
        at: Vector<S>,
        mirror: NodeId,
        reading: &impl NodeValues<S>,
    ) -> Vector<S> {
        let gap = reading.node(mirror) - at;
        let to_mirror = match self.part(mirror) {
            Part::Point => gap,
            Part::Axis => across(gap, reading.node(mirror.toward())),
            _ => reading.node(mirror.toward()) * reading.node(mirror.toward()).dot(&gap),
        };
        at + to_mirror + to_mirror
    }

    /// The image of a direction, up to its sense.
    pub(in crate::solver) fn reflect_toward<S: Scalar>(
        u: Vector<S>,
        mirror: Vector<S>,
    ) -> Vector<S> {
        across(u, mirror) - mirror * u.dot(&mirror)
    }

    /// The normal that two axes share, unless they are parallel.
    pub(in crate::solver) fn common_normal<S: Scalar>(
        self,
        id: AtomId,
        reading: &impl NodeValues<S>,
    ) -> Option<Vector<S>> {
        let Law::Apart { a, b, parallel: false, .. } = self.atoms[id].law else { return None };
        (self.part(a) == Part::Axis).then_some(())?;
        let (u, v) = (reading.node(a.toward()), reading.node(b.toward()));
        (!are_parallel(u, v, id.tag(Degeneracy::Dependent))).then(|| unit(u.cross(&v)))
    }

    /// The shortest way from `b`, a point or an axis, to the point or parallel axis `a`.
    fn gap<S: Scalar>(self, a: NodeId, b: NodeId, reading: &impl NodeValues<S>) -> Vector<S> {
        let gap = reading.node(a) - reading.node(b);
        if self.part(b) == Part::Axis { across(gap, reading.node(b.toward())) } else { gap }
    }

    /// Whether the law has two forms, as far as can be told without values.
    pub(in crate::solver) fn is_unsigned(self, law: &Law) -> bool {
        match *law {
            Law::Along(_, _, sense) | Law::Offset { sense, .. } => sense == Sense::Either,
            Law::Square(..) | Law::Angle { form: AngleForm::Between, .. } => self.dimensions == 2,
            Law::Apart { amount: Amount::Radii(..), .. } | Law::MirrorToward { .. } => true,
            Law::Apart { a, parallel, .. } => !parallel && self.part(a) == Part::Axis,
            _ => false,
        }
    }

    /// The quantity whose sign tells which form of an unsigned law a figure is closer to.
    pub(in crate::solver) fn side<S: Scalar>(self, id: AtomId, reading: &impl NodeValues<S>) -> S {
        let at = |node| reading.node(node);
        match self.atoms[id].law {
            Law::Along(u, v, _) => at(u).dot(&at(v)),
            Law::MirrorToward { u, v, mirror } => {
                Self::reflect_toward(at(u), at(mirror)).dot(&at(v))
            }
            Law::Square(u, v) => wedge(at(u), at(v)),
            Law::Angle { u, v, flipped, .. } => wedge(at(u), signed(at(v), !flipped)),
            Law::Offset { plane, other, .. } => at(plane.toward()).dot(&(at(other) - at(plane))),
            // Halfway between touching from outside and from inside lies the larger radius.
            Law::Apart { a, b, amount: Amount::Radii(first, second), .. } => {
                let (first, second) = (at(first).x, at(second).x);
                if (first + second).value().is_nan() {
                    return first + second;
                }
                let larger = first.binary(BinaryOp::Max, second);
                square(self.gap(a, b, reading)) - larger * larger
            }
            Law::Apart { a, b, .. } => at(a.toward()).cross(&at(b.toward())).dot(&(at(a) - at(b))),
            _ => S::one(),
        }
    }

    /// What the atom's amount would have to be for it to hold.
    pub(in crate::solver) fn measured<S: Scalar>(
        self,
        id: AtomId,
        reading: &impl NodeValues<S>,
    ) -> S {
        let at = |node| reading.node(node);
        match self.atoms[id].law {
            Law::Angle { u, v, form, flipped, .. } => {
                let (u, v) = (at(u), signed(at(v), !flipped));
                match form {
                    AngleForm::Between => angle(u, v),
                    AngleForm::Elevation => elevation(u, v),
                    AngleForm::Turn => turn(u, v),
                }
            }
            Law::Apart { a, b, .. } => match self.common_normal(id, reading) {
                Some(normal) => normal.dot(&(at(a) - at(b))).abs(),
                None => length(self.gap(a, b, reading)),
            },
            Law::Offset { sense, .. } => match (sense, self.side(id, reading)) {
                (Sense::Plus, offset) => offset,
                (Sense::Minus, offset) => -offset,
                (Sense::Either, offset) => offset.abs(),
            },
            Law::Coordinate { point, axis, .. } => {
                (match self.part(point) {
                    Part::Direction => self.course(at(point)),
                    Part::Axis => foot(Core::Axis, at(point), at(point.toward())),
                    Part::Plane => foot(Core::Plane, at(point), at(point.toward())),
                    _ => at(point),
                })[usize::from(axis)]
            }
            _ => S::zero(),
        }
    }

    /// The form of the law that the reading is closest to. Axes may be known to be parallel.
    pub(in crate::solver) fn mode<S: Scalar>(
        self,
        id: AtomId,
        is_parallel: bool,
        reading: &impl NodeValues<S>,
    ) -> Mode {
        let law = &self.atoms[id].law;
        let at = |node| plain(reading.node(node));
        let given = match law.amount() {
            Some(Amount::Term(term)) => reading.given(term).value(),
            _ => f64::NAN,
        };
        let positive = match *law {
            Law::Along(_, _, Sense::Minus) | Law::Offset { sense: Sense::Minus, .. } => false,
            _ => !self.is_unsigned(law) || self.side(id, reading).value() >= 0.0,
        };
        let mut mode = Mode { positive, parallel: true, pinched: false, reference: Vector::z() };
        match *law {
            Law::Aim(u, _) | Law::Along(u, ..) | Law::MirrorToward { v: u, .. } => {
                mode.reference = at(u);
            }
            Law::Angle { u, form, .. } if self.dimensions == 3 => {
                let opening = if form == AngleForm::Elevation { FRAC_PI_2 - given } else { given };
                mode.pinched = opening.min(PI - opening).abs() < tolerance::LEVEL;
                mode.reference = at(u);
            }
            Law::Fix(b, _) | Law::Meet(_, b) | Law::Apart { b, .. } | Law::Mirror { b, .. } => {
                mode.parallel = is_parallel || self.common_normal(id, reading).is_none();
                mode.pinched = mode.parallel && given == 0.0;
                if self.part(b) == Part::Axis {
                    mode.reference = at(b.toward());
                }
            }
            _ => {}
        }
        mode
    }

    /// As many numbers as the law is equations, all zero where it holds.
    pub(in crate::solver) fn residuals<S: Scalar>(
        self,
        id: AtomId,
        mode: &Mode,
        reading: &impl NodeValues<S>,
    ) -> Rows<S> {
        let at = |node| reading.node(node);
        let sign = |x: S| if mode.positive { x } else { -x };
        let given = |terms: [TermId; 3]| Vector::from(terms.map(|term| reading.given(term)));
        let amount = |amount| self.amount(amount, mode.positive, reading);
        let along = |u, v| misalignment(self.dimensions, u, v, mode.reference);
        let meet = |point: Vector<S>, node: NodeId| -> Rows<S> {
            let gap = point - at(node);
            match self.part(node) {
                Part::Axis => offsets_across(at(node.toward()), gap, mode.reference),
                Part::Plane => smallvec![at(node.toward()).dot(&gap)],
                _ => SmallVec::from_slice(&gap.as_slice()[..self.dimensions]),
            }
        };
        let single = match self.atoms[id].law {
            Law::Fix(node, terms) => return meet(given(terms), node),
            Law::Aim(node, terms) => return along(at(node), self.bearing(given(terms))),
            Law::Along(u, v, _) => return along(at(u), signed(at(v), mode.positive)),
            Law::Meet(a, b) => return meet(at(a), b),
            Law::Apart { a, b, .. } if mode.pinched => return meet(at(a), b),
            Law::Mirror { a, b, mirror } => return meet(self.reflect(at(a), mirror, reading), b),
            Law::MirrorToward { u, v, mirror } => {
                let image = Self::reflect_toward(at(u), at(mirror));
                return along(at(v), signed(image, mode.positive));
            }
            Law::Heading { .. } | Law::Check(_) => return Rows::new(),
            Law::Square(u, v) => at(u).dot(&at(v)),
            Law::Angle { u, v, amount: size, form, flipped } => {
                let (u, v, size) = (at(u), signed(at(v), !flipped), amount(size));
                let is_elevation = form == AngleForm::Elevation;
                let opening = if is_elevation { S::constant(FRAC_PI_2) - size } else { size };
                if self.dimensions == 2 {
                    let (cos, sin) = cos_sin(opening);
                    return along(u * cos + left(u) * sign(sin), v);
                } else if mode.pinched {
                    return along(u, signed(v, opening.value() < FRAC_PI_2));
                }
                angle(u, v) - opening
            }
            Law::Apart { a, b, amount: size, .. } if mode.parallel => {
                let is_inner = matches!(size, Amount::Radii(..)) && !mode.positive;
                length(self.gap(a, b, reading))
                    - if is_inner { amount(size).abs() } else { amount(size) }
            }
            Law::Apart { a, b, amount: size, .. } => {
                let normal = unit(at(a.toward()).cross(&at(b.toward())));
                sign(normal.dot(&(at(a) - at(b)))) - amount(size)
            }
            Law::Offset { amount: size, .. } => sign(self.side(id, reading)) - amount(size),
            Law::Coordinate { amount: size, .. } => self.measured(id, reading) - amount(size),
            Law::Formula { left, right, modular } => {
                let difference = amount(left) - amount(right);
                if modular { wrap(difference) } else { difference }
            }
        };
        smallvec![single]
    }

    /// Whether the atom holds. Its residuals are watched if it is `surplus`: nothing was placed to
    /// make them zero.
    pub(in crate::solver) fn holds<S: Scalar>(
        self,
        id: AtomId,
        surplus: bool,
        reading: &impl NodeValues<S>,
    ) -> bool {
        let law = &self.atoms[id].law;
        match *law {
            Law::Check(constraint) => return self.passes(id, constraint, reading),
            Law::Heading { line, from, to } => {
                let (from, to) = (reading.node(from), reading.node(to));
                let advance = self.course(reading.node(line)).dot(&(to - from));
                advance.watch(id.tag(Degeneracy::Reversed));
                let advance = advance.value();
                let advance = if self.nodes[line].oriented { advance } else { advance.abs() };
                return advance > tolerance::slack(0.0, reach(from));
            }
            Law::Along(u, v, Sense::Plus | Sense::Minus) if self.dimensions == 3 => {
                let agreement = reading.node(u).dot(&reading.node(v));
                if (agreement.value() > 0.0) != matches!(law, Law::Along(_, _, Sense::Plus)) {
                    agreement.watch(id.tag(Degeneracy::Surplus));
                    return false;
                }
            }
            _ => {}
        }
        if !self.is_in_range(id, reading) {
            return false;
        }
        let residuals = self.residuals(id, &self.mode(id, false, reading), reading);
        if surplus && residuals.iter().all(|residual| residual.value().is_finite()) {
            let tag = id.tag(Degeneracy::Surplus);
            residuals.iter().for_each(|residual| residual.watch(tag));
            if self.is_unsigned(law) {
                self.side(id, reading).watch(tag);
            }
        }
        let off = residuals.iter().map(|residual| residual.value().abs()).sum::<f64>();
        off <= VALUE || off <= self.slack(id, reading)
    }

    /// Whether the atom's amount is one that its measure can have.
    pub(in crate::solver) fn is_in_range<S: Scalar>(
        self,
        id: AtomId,
        reading: &impl NodeValues<S>,
    ) -> bool {
        let law = &self.atoms[id].law;
        let Some(amount @ (Amount::Term(_) | Amount::Node(_))) = law.amount() else { return true };
        let (low, high) = match *law {
            Law::Angle { form: AngleForm::Between, .. } => (0.0, PI),
            Law::Angle { form: AngleForm::Elevation, .. } => (-FRAC_PI_2, FRAC_PI_2),
            Law::Angle { amount: Amount::Node(turn), .. } if !self.is_wound(turn) => {
                (-PI + 2.0 * VALUE, PI)
            }
            Law::Apart { .. } | Law::Offset { sense: Sense::Either, .. } => (0.0, f64::INFINITY),
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        };
        let size = self.amount(amount, true, reading);
        for end in [low, high].into_iter().filter(|end| (end + size.value()).is_finite()) {
            (size - S::constant(end)).watch(id.tag(Degeneracy::Surplus));
        }
        (low - VALUE..=high + VALUE).contains(&size.value())
    }

    fn slack<S: Scalar>(self, id: AtomId, reading: &impl NodeValues<S>) -> f64 {
        let atom = &self.atoms[id];
        if let Law::Formula { left, right, .. } = atom.law {
            let [left, right] = [left, right].map(|side| (side, self.amount(side, true, reading)));
            let cancelled = self.magnitude(left.0, reading).max(self.magnitude(right.0, reading));
            return between(left.1.value(), right.1.value()) + tolerance::rounding(cancelled);
        }
        let is_position =
            |&&node: &&NodeId| matches!(self.part(node), Part::Point | Part::Axis | Part::Plane);
        let mut positions = atom.nodes.iter().filter(is_position).map(|&n| plain(reading.node(n)));
        let Some(first) = positions.next() else { return VALUE };
        let size = match atom.law {
            Law::Fix(..) | Law::Coordinate { .. } => reach(first),
            _ => positions.map(|other| (other - first).norm()).fold(0.0, f64::max),
        };
        tolerance::slack(size, reach(first))
    }

    /// The largest of the numbers that a side of a formula adds up.
    fn magnitude<S: Scalar>(self, side: Amount, reading: &impl NodeValues<S>) -> f64 {
        let Amount::Term(root) = side else { return 0.0 };
        let mut largest: f64 = 0.0;
        self.problem.walk([root], |id, term| {
            let is_sum = matches!(term, Term::Binary(BinaryOp::Add | BinaryOp::Sub, ..))
                && self.dependence[id] == TermDependence::Unknown;
            if !is_sum {
                largest = largest.max(self.amount(Amount::Term(id), true, reading).value().abs());
            }
            is_sum
        });
        largest
    }

    fn passes<S: Scalar>(
        self,
        id: AtomId,
        check: ConstraintId,
        reading: &impl NodeValues<S>,
    ) -> bool {
        let terms = Terms { cx: self, reading, by_node: false };
        let truth =
            |condition| self.problem.truth(condition, &terms, id.tag(Degeneracy::Inequality));
        match &self.problem.constraints[check].relation {
            Relation::Holds(condition) => truth(condition) == Some(true),
            Relation::Tests(condition) => truth(condition).is_some(),
            Relation::Reads(term) => self.problem.evaluate(*term, &terms).value().is_finite(),
            _ => true,
        }
    }
}
