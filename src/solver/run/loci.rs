//! What each source says about a step's target: its value outright, or loci that it lies on.
//!
//! A source with two forms is read in the one that `positive` picks, as in `SystemView::side`.

use smallvec::SmallVec;

use super::FrameView;
use super::locus::{Locus, extend};
use crate::math::Scalar;
use crate::math::tolerance::{self, GRAZING, LEVEL, PARALLEL};
use crate::solver::event::Degeneracy;
use crate::solver::plan::StepSource;
use crate::solver::system::*;
use crate::solver::vector::*;

pub(super) type Loci<S> = SmallVec<[Locus<S>; 6]>;

/// A round carrier passes through a point of another carrier, which it touches.
#[derive(Clone, Copy)]
pub(super) struct TangentPoint {
    pub(super) point: NodeId,
    pub(super) other: NodeId,
    pub(super) incidence: AtomId,
    pub(super) tangency: AtomId,
}

/// A node to be placed, seen among values or among shadows.
#[derive(Clone, Copy)]
pub(super) struct Target<'a, S: Scalar> {
    pub(super) node: NodeId,
    /// Its partner is placed with it, as the fourth coordinate.
    pub(super) joint: bool,
    pub(super) view: FrameView<'a, S>,
    /// The values, which alone say whether two axes are parallel.
    pub(super) values: FrameView<'a, S>,
    pub(super) sources: &'a [StepSource],
}

impl<S: Scalar> Target<'_, S> {
    fn at(&self, node: NodeId) -> Vector<S> {
        self.view.node(node)
    }

    fn other(&self, a: NodeId, b: NodeId) -> NodeId {
        if a == self.node { b } else { a }
    }

    pub(super) fn is_forked(&self, source: StepSource) -> bool {
        let cx = self.view.cx;
        match source {
            StepSource::Atom(id) => {
                cx.is_unsigned(&cx.atoms[id].law) && cx.locus_rows(id, self.node) > 0
            }
            _ if let Some(ring) = self.ring(source) => ring.doubtful_corner(self.node).is_some(),
            StepSource::Arc { angle, .. } => {
                cx.is_unsigned(&cx.atoms[angle].law)
                    && !matches!(cx.atoms[angle].law, Law::Square(..))
            }
            _ => matches!(source, StepSource::Span(..)),
        }
    }

    /// The quantity whose sign picks a form. The view must have the target on trial.
    pub(super) fn side(&self, source: StepSource) -> S {
        match source {
            _ if let Some(corner) =
                self.ring(source).and_then(|it| it.doubtful_corner(self.node)) =>
            {
                let [a, corner, b] = corner.map(|node| self.at(node));
                (a - corner).dot(&(b - corner))
            }
            StepSource::Span(first, second) => self.at(self.node).dot(&self.span(first, second).1),
            StepSource::Arc { angle, headings } => {
                self.view.cx.side(angle, &self.sighting(&headings))
            }
            StepSource::Atom(id) => self.view.cx.side(id, &self.view),
            _ => S::one(),
        }
    }

    /// The view with the lines of some headings laid through the target, which is on trial.
    pub(super) fn sighting(&self, headings: &[AtomId]) -> FrameView<'_, S> {
        self.view.trying(headings.iter().filter_map(|&id| match self.view.cx.atoms[id].law {
            Law::Heading { line, from, to } => Some((line, self.heading(id, from, to))),
            _ => None,
        }))
    }

    /// NaN if the points coincide.
    fn heading(&self, id: AtomId, from: NodeId, to: NodeId) -> Vector<S> {
        let (from, course) = (self.at(from), self.at(to) - self.at(from));
        if is_known(course) {
            square(course).watch(id.tag(Degeneracy::Reversed));
        }
        let is_long = plain(course).norm() > tolerance::slack(0.0, reach(from));
        if is_long { self.view.cx.bearing(course) } else { missing() }
    }

    /// The first point of a span, and the way to its second.
    fn span(&self, first: AtomId, second: AtomId) -> (Vector<S>, Vector<S>) {
        let ((Law::Mirror { a, b, .. }, _) | (Law::Meet(a, _), Law::Meet(b, _))) =
            (self.view.cx.atoms[first].law, self.view.cx.atoms[second].law)
        else {
            return (missing(), missing());
        };
        (self.at(a), self.at(b) - self.at(a))
    }

    /// The target's value, if the source alone gives it. It is NaN if a term has no value.
    pub(super) fn outright(&self, source: StepSource, positive: bool) -> Option<Vector<S>> {
        let cx = self.view.cx;
        let dependent = self.node.tag(Degeneracy::Dependent);
        match source {
            _ if self.joint => None,
            StepSource::Atom(id) if cx.locus_rows(id, self.node) > 0 => self.by_law(id, positive),
            StepSource::Gap { cluster, a, b } => {
                let there = self.values.of(cluster);
                let span = square(there.node(b) - there.node(a));
                span.watch(dependent);
                (span.value() <= tolerance::rounding(reach(there.node(a))).powi(2))
                    .then(|| self.at(a))
            }
            StepSource::Span(first, second) => {
                let (from, span) = self.span(first, second);
                square(span).watch(dependent);
                let is_long = plain(span).norm() > tolerance::slack(0.0, reach(from));
                is_long.then(|| signed(unit(span), positive))
            }
            StepSource::Bearing { cluster, other } if cx.dimensions == 2 => {
                let (there, here) = (self.view.of(cluster), self.at(other));
                let (u, v) = (there.node(other), there.node(self.node));
                Some(here * u.dot(&v) + left(here) * wedge(u, v))
            }
            StepSource::Carried { cluster, first, second } => {
                let there = self.view.of(cluster);
                let (u, v, target) = (there.node(first), there.node(second), there.node(self.node));
                let (normal, skew) = (u.cross(&v), square(u.cross(&v)));
                skew.watch(dependent);
                let (p, q) = (self.at(first), self.at(second));
                let parts = [(p, v.cross(&normal)), (q, normal.cross(&u)), (p.cross(&q), normal)];
                let sum = parts
                    .iter()
                    .fold(Vector::zeros(), |sum, (new, dual)| sum + new * dual.dot(&target));
                (skew.value() > PARALLEL).then(|| unit(sum))
            }
            _ => None,
        }
    }

    fn by_law(&self, id: AtomId, positive: bool) -> Option<Vector<S>> {
        let (cx, view, target) = (self.view.cx, &self.view, self.node);
        let given = |terms: [_; 3]| Vector::from(terms.map(|term| view.given(term)));
        let agrees = |sense| sense == Sense::Plus || sense == Sense::Either && positive;
        Some(match cx.atoms[id].law {
            Law::Fix(_, terms) => given(terms),
            Law::Aim(_, terms) => {
                square(given(terms)).watch(id.tag(Degeneracy::Undefined));
                cx.bearing(given(terms))
            }
            Law::Along(u, v, sense) => signed(self.at(self.other(u, v)), agrees(sense)),
            Law::Heading { from, to, .. } => self.heading(id, from, to),
            Law::MirrorToward { u, v, mirror } => signed(
                SystemView::reflect_toward(self.at(self.other(u, v)), self.at(mirror)),
                positive,
            ),
            Law::Square(u, v) if cx.dimensions == 2 => {
                signed(left(self.at(self.other(u, v))), positive == (v == target))
            }
            Law::Angle { u, v, amount, flipped, .. } if cx.dimensions == 2 => {
                let (cos, sin) = cos_sin(cx.amount(amount, true, view));
                let other = signed(self.at(self.other(u, v)), !flipped);
                other * cos + signed(left(other), positive == (v == target)) * sin
            }
            Law::Meet(a, b) if cx.part(target) == cx.part(b) => self.at(self.other(a, b)),
            Law::Mirror { a, b, mirror } if mirror == target => {
                (self.at(a) + self.at(b)) * S::constant(0.5)
            }
            Law::Mirror { a, b, mirror } => cx.reflect(self.at(self.other(a, b)), mirror, view),
            Law::Offset { plane, other, amount, sense } if cx.part(target) == Part::Plane => {
                let shift = self.at(plane.toward()) * cx.amount(amount, true, view);
                self.at(self.other(plane, other))
                    + signed(shift, agrees(sense) == (other == target))
            }
            _ => return None,
        })
    }

    /// Adds the source's loci. A plane placed with its normal is measured from `pivot`.
    pub(super) fn loci(
        &self,
        source: StepSource,
        positive: bool,
        pivot: Vector<S>,
        loci: &mut Loci<S>,
    ) {
        let cx = self.view.cx;
        match source {
            StepSource::Atom(id) if cx.locus_rows(id, self.node) == 0 => {}
            StepSource::Atom(id) if cx.part(self.node) == Part::Direction => {
                self.direction_loci(id, positive, pivot, loci);
            }
            StepSource::Atom(id) => self.position_loci(id, positive, loci),
            StepSource::Gap { cluster, a, b } => {
                let there = self.view.of(cluster);
                loci.push(Locus::sphere(self.at(a), length(there.node(b) - there.node(a))));
            }
            StepSource::Bearing { cluster, other } => {
                let there = self.view.of(cluster);
                let cos = there.node(other).dot(&there.node(self.node));
                loci.push(Locus::plane(self.at(other), Vector::zeros(), cos));
            }
            _ if let Some(ring) = self.ring(source) => loci.push(self.ring_locus(ring, positive)),
            StepSource::Cone { angle, heading } => {
                let (line, far) = cx.leg(heading, self.node);
                let (Law::Angle { u, v, .. } | Law::Square(u, v)) = cx.atoms[angle].law else {
                    return;
                };
                let (apex, axis) = (self.at(far), self.at(if u == line { v } else { u }));
                let (cos, _) = self.opening(angle);
                cos.watch(self.node.tag(Degeneracy::Dependent));
                let is_flat = cos.value().abs() < LEVEL;
                loci.push(if is_flat {
                    Locus::plane(axis, apex, S::zero())
                } else {
                    Locus::Cone { apex, axis, cos }
                });
            }
            StepSource::Arc { angle, headings } => loci.extend(self.arc(angle, headings, positive)),
            StepSource::Ratio { formula, links } => {
                let asked = self.as_asked().ratio(formula, links);
                let ratio = asked.map(|asked| self.ratio(formula, links).unwrap_or(asked));
                let foci = links.map(|link| cx.tether(link, self.node).map(|it| self.at(it.1)));
                if let (Some(ratio), [Some(a), Some(b)]) = (ratio, foci) {
                    loci.push(Locus::Ratio { foci: [a, b], ratio });
                }
            }
            _ => {}
        }
    }

    /// The view with the target's distances on trial, as the target, which is on trial, has them.
    pub(super) fn tethered(&self, links: [AtomId; 2]) -> FrameView<'_, S> {
        let cx = self.view.cx;
        let measured =
            |link| Some((cx.tether(link, self.node)?.0, single(cx.measured(link, &self.view))));
        self.view.trying(links.into_iter().filter_map(measured))
    }

    /// How many times the second distance the first is, if that is what the formula says.
    fn ratio(&self, formula: AtomId, links: [AtomId; 2]) -> Option<S> {
        let cx = self.view.cx;
        let Law::Formula { left, right, .. } = cx.atoms[formula].law else { return None };
        let ((first, _), (second, _)) =
            (cx.tether(links[0], self.node)?, cx.tether(links[1], self.node)?);
        let residual = |x: f64, y: f64| {
            let view = self
                .view
                .trying([(first, x), (second, y)].map(|(node, d)| (node, single(S::constant(d)))));
            cx.amount(left, true, &view) - cx.amount(right, true, &view)
        };
        let (p, q) = (residual(1.0, 0.0), residual(0.0, 1.0));
        let is_linear = [(0.0, 0.0), (0.37, 5.3), (710.0, 29.0)].into_iter().all(|(x, y)| {
            let (p, q) = (p.value() * x, q.value() * y);
            (residual(x, y).value() - p - q).abs() <= LEVEL * (p.abs() + q.abs())
        });
        let ratio = is_linear.then(|| -q / p).filter(|ratio| ratio.value().is_finite())?;
        // Just beside a ratio of one, the sphere is too large to be worked with.
        let spread = (S::one() - ratio * ratio).value().abs();
        (ratio * (S::one() - ratio)).watch(self.node.tag(Degeneracy::Dependent));
        let is_sound = ratio.value() > 0.0 && !(LEVEL..GRAZING).contains(&spread);
        is_sound.then_some(ratio)
    }

    /// The cosine and sine of the angle between the two directions of an atom.
    fn opening(&self, id: AtomId) -> (S, S) {
        let cx = self.view.cx;
        let Law::Angle { amount, form, flipped, .. } = cx.atoms[id].law else {
            return (S::zero(), S::one());
        };
        let (cos, sin) = cos_sin(cx.amount(amount, true, &self.view));
        let (cos, sin) = if form == AngleForm::Elevation { (sin, cos) } else { (cos, sin) };
        if flipped { (-cos, -sin) } else { (cos, sin) }
    }

    /// The circle from which a chord is seen at an angle. In 3D only a right angle gives a sphere.
    fn arc(&self, angle: AtomId, headings: [AtomId; 2], positive: bool) -> Option<Locus<S>> {
        let cx = self.view.cx;
        let mut legs = headings.map(|heading| cx.leg(heading, self.node));
        if matches!(cx.atoms[angle].law, Law::Angle { u, .. } if u != legs[0].0) {
            legs.reverse();
        }
        let ends @ [a, b] = legs.map(|(_, far)| self.at(far));
        if let Law::Square(..) = cx.atoms[angle].law {
            let half = (b - a) * S::constant(0.5);
            return Some(Locus::sphere(a + half, length(half)));
        }
        let (asked, asked_sin) = self.as_asked().opening(angle);
        (asked * asked_sin).watch(self.node.tag(Degeneracy::Dependent));
        let ((cos, sin), is_planar) = (self.opening(angle), cx.dimensions == 2);
        let sin = if positive { sin } else { -sin };
        (is_planar || asked.value().abs() < LEVEL).then_some(Locus::Subtending {
            ends,
            cos,
            sin,
            is_planar,
        })
    }

    /// The target among the values. They decide which loci there are, so that the shadows have the
    /// same list.
    fn as_asked(&self) -> Self {
        Self { view: self.values, ..*self }
    }

    fn direction_loci(&self, id: AtomId, positive: bool, pivot: Vector<S>, loci: &mut Loci<S>) {
        let (cx, zero) = (self.view.cx, Vector::zeros());
        match cx.atoms[id].law {
            Law::Square(u, v) | Law::Angle { u, v, .. } if cx.dimensions == 3 => {
                loci.push(Locus::plane(self.at(self.other(u, v)), zero, self.opening(id).0));
            }
            Law::Offset { other, amount, sense, .. } => {
                let amount = cx.amount(amount, true, &self.view);
                let is_plus = sense == Sense::Plus || sense == Sense::Either && positive;
                let normal = extend(self.at(other) - pivot, -S::one());
                loci.push(Locus::Flat {
                    normal,
                    through: zero,
                    value: if is_plus { amount } else { -amount },
                });
            }
            _ => {}
        }
    }

    /// The flat locus that a source gives a circle which touches a carrier at a known point. The
    /// two round loci would meet in a double root, which loses half the digits.
    pub(super) fn contact_locus(&self, contact: TangentPoint, id: AtomId, outer: bool) -> Locus<S> {
        let (at, other) = (self.at(contact.point), contact.other);
        let normal = match self.view.cx.part(other) {
            Part::Plane => self.at(other.toward()),
            _ => unit(at - self.at(other)),
        };
        let normal = match id == contact.tangency {
            true => extend(signed(normal, outer), -S::one()),
            false => extend(left(normal), S::zero()),
        };
        Locus::Flat { normal, through: at, value: S::zero() }
    }

    /// An amount as a number, and whether the unknown radius is to be added to that.
    fn size(&self, amount: Amount, outer: bool) -> (S, bool) {
        let radius = self.joint.then(|| self.node.next());
        match amount {
            Amount::Node(node) if Some(node) == radius => (S::zero(), true),
            Amount::Radii(own, other) | Amount::Radii(other, own) if Some(own) == radius => {
                (if outer { self.at(other).x } else { -self.at(other).x }, true)
            }
            _ => (self.view.cx.amount(amount, outer, &self.view), false),
        }
    }

    fn position_loci(&self, id: AtomId, positive: bool, loci: &mut Loci<S>) {
        let cx = self.view.cx;
        let slab = |normal, through, amount, is_plus| {
            let (value, grows) = self.size(amount, true);
            let normal = extend(signed(normal, is_plus), if grows { -S::one() } else { S::zero() });
            Locus::Flat { normal, through, value }
        };
        match cx.atoms[id].law {
            Law::Meet(_, axis) if cx.part(axis) == Part::Axis => {
                let normals = complement(self.at(axis.toward()));
                loci.extend(normals.map(|normal| Locus::plane(normal, self.at(axis), S::zero())));
            }
            Law::Apart { a, b, amount, .. } => {
                let other = self.at(self.other(a, b));
                let is_skew = cx.common_normal(id, &self.values).is_some();
                loci.push(match is_skew.then(|| cx.common_normal(id, &self.view)).flatten() {
                    Some(normal) => slab(normal, other, amount, positive == (a == self.node)),
                    None => {
                        let axis = (cx.part(b) == Part::Axis).then(|| self.at(b.toward()));
                        let (radius, grows) = self.size(amount, positive);
                        Locus::Round { centre: other, axis, radius, grows }
                    }
                });
            }
            Law::Offset { plane, amount, sense, .. } => {
                let is_plus = sense == Sense::Plus || sense == Sense::Either && positive;
                loci.push(slab(self.at(plane.toward()), self.at(plane), amount, is_plus));
            }
            Law::Coordinate { axis: index, amount, .. } => {
                loci.push(slab(axis(usize::from(index)), Vector::zeros(), amount, true));
            }
            _ => {}
        }
    }
}
