//! Outlines as values: their primitives, booleans and labelled sides.

use std::sync::Arc;

use super::state::{Cx, Value};
use super::symbolic::{Contour, ContourId, PathStep, Placement, PlaneSet, PlaneSetId, Symbolic};
use super::vectors::ZERO;
use super::{CornerName, Expander, Fallible, OutlineNames};
use crate::carriers::{
    CornerBlend, HullMember, Outline, OutlinePart, PathCorner, PointTerms, SideBend,
};
use crate::cells::Set;
use crate::diagnostic::{Diagnostic, listed, nearest};
use crate::ir::{Expr, ExprId, ShapeOp};
use crate::math::Space;
use crate::syntax::Span;

impl<'a> Expander<'a> {
    /// A disc, rectangle, polygon, hull, path or trail.
    pub(super) fn primitive(
        &mut self,
        id: ExprId,
        shape: ShapeOp,
        operands: &[ExprId],
        cx: Cx<'a>,
    ) -> Fallible<Value> {
        let (span, mut corners) = (cx.module.exprs[id].1, Vec::new());
        let (word, outline) = match (shape, operands) {
            (ShapeOp::Disc, &[diameter, centre]) => {
                let diameter = self.evaluate_term(diameter, cx)?;
                ("disc", Outline::Disc { diameter, centre: self.point(centre, cx)? })
            }
            (ShapeOp::Rectangle, &[length, width, centre, round]) => {
                let (length, width) =
                    (self.evaluate_term(length, cx)?, self.evaluate_term(width, cx)?);
                let (centre, round) = (self.point(centre, cx)?, self.evaluate_number(round, cx)?);
                let round = (round != ZERO).then(|| self.term_of(round));
                ("rectangle", Outline::Rectangle { length, width, centre, round })
            }
            (ShapeOp::Polygon, &[sides, across_flats, centre]) => {
                let sides = u32::try_from(self.count(sides, cx)?.max(0)).unwrap_or(u32::MAX);
                self.room_for(sides as usize, span, cx)?;
                self.spend(sides as usize, span, cx)?;
                let (across_flats, centre) =
                    (self.evaluate_term(across_flats, cx)?, self.point(centre, cx)?);
                ("polygon", Outline::Polygon { sides, across_flats, centre })
            }
            (ShapeOp::Hull, _) => ("hull", self.hull(operands, &mut corners, span, cx)?),
            (ShapeOp::Path, _) => ("path", self.path(operands, true, &mut corners, span, cx)?),
            (ShapeOp::Trail, _) => ("trail", self.path(operands, false, &mut corners, span, cx)?),
            _ => return self.ill_typed(span, cx),
        };
        // Their sides run along the world's axes.
        self.added.anchored |=
            self.flat.space == Space::Two && matches!(shape, ShapeOp::Rectangle | ShapeOp::Polygon);
        let (name, is_disc) = (self.title(id, word, cx), shape == ShapeOp::Disc);
        let named = self.named(name.clone(), span, cx);
        self.flat.outlines.push(OutlineNames { named, corners, is_disc });
        let outline = self.flat.carriers.add_outline(outline);
        let contour =
            self.state.contours.push(Contour { outline, name, pose: None, original: None });
        Ok(self.new_outline(PlaneSet::Whole(contour)))
    }

    pub(super) fn half_plane(&mut self, line: ExprId, cx: Cx<'a>) -> Fallible<Value> {
        let Value::Element(line, flipped) = self.evaluate(line, cx)? else {
            return self.ill_typed(cx.module.exprs[line].1, cx);
        };
        let (element, Placement { at, toward, .. }) =
            (self.operand(line, flipped).element, self.placement(line, flipped)?);
        self.read_sense(element);
        let [at, normal] = [at, toward].map(|[x, y, _]| [x, y, ZERO]);
        Ok(self.new_outline(PlaneSet::Half(self.flat.elements[element].clone(), at, normal)))
    }

    pub(super) fn new_outline(&mut self, set: PlaneSet) -> Value {
        Value::Outline(self.state.plane_sets.push(set))
    }

    fn point(&mut self, expr: ExprId, cx: Cx<'a>) -> Fallible<PointTerms> {
        let [x, y, _] = self.evaluate_tuple(expr, cx)?;
        Ok(self.point_terms([x, y]))
    }

    /// In a 2D model, a point that is given in numbers mentions the world.
    fn point_terms(&mut self, point: [Symbolic; 2]) -> PointTerms {
        let is_given = point.iter().any(|&part| self.value_now(part).is_some());
        self.added.anchored |= is_given && self.flat.space == Space::Two;
        self.terms_of(point)
    }

    /// A round, a chamfer or an arc.
    pub(super) fn path_step(
        &mut self,
        shape: ShapeOp,
        operands: &[ExprId],
        span: Span,
        cx: Cx<'a>,
    ) -> Fallible<Value> {
        let step = match (shape, operands) {
            (ShapeOp::Round | ShapeOp::Chamfer, &[corner, size]) => {
                let blend =
                    if shape == ShapeOp::Round { CornerBlend::Round } else { CornerBlend::Chamfer };
                PathStep::Corner(self.point(corner, cx)?, blend(self.evaluate_term(size, cx)?))
            }
            (ShapeOp::ArcThrough, &[point]) => {
                PathStep::Bend(SideBend::Through(self.point(point, cx)?))
            }
            (ShapeOp::ArcRadius, &[radius]) => {
                PathStep::Bend(SideBend::Radius(self.evaluate_term(radius, cx)?))
            }
            (ShapeOp::ArcCentre, &[centre, clockwise]) => {
                let (centre, clockwise) = (self.point(centre, cx)?, self.branch(clockwise, cx)?);
                PathStep::Bend(SideBend::Centre { centre, clockwise })
            }
            (ShapeOp::ArcTangent, []) => PathStep::Bend(SideBend::Tangent),
            _ => return self.ill_typed(span, cx),
        };
        Ok(Value::Step(self.state.path_steps.push(step)))
    }

    fn path(
        &mut self,
        list: &[ExprId],
        closed: bool,
        names: &mut Vec<CornerName>,
        whole: Span,
        cx: Cx<'a>,
    ) -> Fallible<Outline> {
        let (mut corners, mut pending) = (Vec::<PathCorner>::new(), None);
        for (item, env) in self.items(list, cx)? {
            let cx = Cx { env, ..cx };
            let item = self.chosen(item, cx)?;
            let span = cx.module.exprs[item].1;
            let (at, blend) = match self.evaluate(item, cx)? {
                Value::Tuple(tuple) => {
                    let [x, y, _] = self.state.tuples[tuple];
                    (self.point_terms([x, y]), None)
                }
                Value::Step(step) => match self.state.path_steps[step] {
                    PathStep::Corner(at, blend) => (at, Some(blend)),
                    PathStep::Bend(_) if corners.is_empty() || pending.is_some() => {
                        return self.fail(span, cx, "an arc must follow a corner");
                    }
                    PathStep::Bend(bend) => {
                        pending = Some((bend, span));
                        continue;
                    }
                },
                _ => return self.ill_typed(span, cx),
            };
            let label = match &cx.module.exprs[item].0 {
                Expr::Labelled(label, _) => Some(Arc::clone(label)),
                _ => None,
            };
            let (bend, arc) = pending.take().unzip();
            corners.push(PathCorner { at, blend, bend: bend.unwrap_or(SideBend::Straight) });
            let arc = arc.map(|span| cx.module.sources.place(span));
            names.push(CornerName { label, place: cx.module.sources.place(span), arc });
        }
        if corners.len() < 2 {
            return self.fail(whole, cx, "this needs at least two corners");
        }
        match pending {
            Some((_, span)) if !closed => {
                return self.fail(span, cx, "a trail ends at a corner, not with an arc");
            }
            Some((bend, span)) => {
                (corners[0].bend, names[0].arc) = (bend, Some(cx.module.sources.place(span)));
            }
            None => {}
        }
        Ok(Outline::Path { corners, closed })
    }

    fn hull(
        &mut self,
        list: &[ExprId],
        names: &mut Vec<CornerName>,
        whole: Span,
        cx: Cx<'a>,
    ) -> Fallible<Outline> {
        let mut members = Vec::new();
        for (item, env) in self.items(list, cx)? {
            let (cx, span) = (Cx { env, ..cx }, cx.module.exprs[item].1);
            let member = match self.evaluate(item, cx)? {
                Value::Tuple(tuple) => {
                    let [x, y, _] = self.state.tuples[tuple];
                    Some(HullMember { centre: self.point_terms([x, y]), diameter: None })
                }
                Value::Outline(outline) => self.as_disc(outline),
                _ => None,
            };
            let Some(member) = member else {
                return self.fail(span, cx, "a hull takes points and discs, and this is neither");
            };
            members.push(member);
            names.push(CornerName { label: None, place: cx.module.sources.place(span), arc: None });
        }
        if members.is_empty() {
            return self.fail(whole, cx, "a hull needs a point or a disc: the `for` makes no pass");
        }
        Ok(Outline::Hull(members))
    }

    fn as_disc(&mut self, outline: PlaneSetId) -> Option<HullMember> {
        let PlaneSet::Whole(contour) = self.state.plane_sets[outline] else { return None };
        let Contour { outline, pose, .. } = self.state.contours[contour];
        let Outline::Disc { diameter, mut centre } = *self.flat.carriers.outline(outline) else {
            return None;
        };
        if let Some((pose, _)) = pose {
            let (pose, [x, y]) = (self.state.poses[pose], centre.map(Symbolic::Term));
            let [x, y, _] = self.point_in(&pose, [x, y, ZERO]);
            centre = self.terms_of([x, y]);
        }
        Some(HullMember { centre, diameter: Some(diameter) })
    }

    /// `None` for a point set of the model's own space. A `union` of nothing is both.
    pub(super) fn as_outline(&mut self, value: Value) -> Option<PlaneSetId> {
        let set = match value {
            Value::Outline(outline) => return Some(outline),
            Value::Set(set) if self.flat.space == Space::Three => self.flat.scene.sets[set].clone(),
            _ => return None,
        };
        let mut each = |parts: Vec<_>| -> Option<Vec<_>> {
            parts.into_iter().map(|part| self.as_outline(Value::Set(part))).collect()
        };
        let set = match set {
            Set::All(parts) => PlaneSet::All(each(parts)?),
            Set::Any(parts) => PlaneSet::Any(each(parts)?),
            Set::Not(of) => PlaneSet::Not(each(vec![of])?[0]),
            _ => return None,
        };
        Some(self.state.plane_sets.push(set))
    }

    /// The contours that an outline is made of, each with the one part of it that is meant.
    pub(super) fn leaves(&self, outline: PlaneSetId) -> Vec<(ContourId, Option<OutlinePart>)> {
        let (mut leaves, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        let mut rest = vec![outline];
        while let Some(next) = rest.pop() {
            match &self.state.plane_sets[next] {
                _ if !seen.insert(next) => {}
                PlaneSet::Whole(contour) => leaves.push((*contour, None)),
                PlaneSet::Part(contour, part) => leaves.push((*contour, Some(*part))),
                PlaneSet::All(parts) | PlaneSet::Any(parts) => rest.extend(parts.iter().rev()),
                PlaneSet::Not(of) => rest.push(*of),
                PlaneSet::Half(..) => {}
            }
        }
        leaves
    }

    /// `section.rim`, or `section.rim.corner`: of each path in the outline that has the label.
    pub(super) fn side(
        &mut self,
        of: ExprId,
        label: &str,
        corner: bool,
        span: Span,
        cx: Cx<'a>,
    ) -> Fallible<Value> {
        let contours: Vec<ContourId> = match self.evaluate(of, cx)? {
            Value::Outline(outline) => self.leaves(outline).into_iter().map(|it| it.0).collect(),
            region => {
                let set = self.set_of(region, span, cx)?;
                self.profiles_in(set).iter().map(|it| self.state.swept[it]).collect()
            }
        };
        let (mut sides, mut labels) = (Vec::new(), Vec::new());
        for contour in contours {
            let outline = self.state.contours[contour].outline;
            let Outline::Path { corners, .. } = self.flat.carriers.outline(outline) else {
                continue;
            };
            for (index, name) in (0..).zip(&self.flat.outlines[outline].corners) {
                labels.extend(name.label.as_deref());
                let is_there = !corner || corners[index as usize].blend.is_some();
                if name.label.as_deref() == Some(label) && is_there {
                    let part = if corner { OutlinePart::Corner } else { OutlinePart::Side };
                    sides.push(self.state.plane_sets.push(PlaneSet::Part(contour, part(index))));
                }
            }
        }
        if !sides.is_empty() {
            return Ok(self.new_outline(PlaneSet::Any(sides)));
        }
        let outline = cx.module.sources.place(cx.module.exprs[of].1).one_line();
        let fault = if labels.contains(&label) {
            Diagnostic::error(format!("`{outline}.{label}` ends at no round or chamfer"))
        } else {
            let hint = nearest(label, labels.iter().copied()).unwrap_or_else(|| match labels[..] {
                [] => {
                    format!("label the corner of a path that the side ends at: `{label}: (x, y)`")
                }
                _ => format!("it has {}", listed(&labels, "and")),
            });
            Diagnostic::error(format!("`{outline}` has no side `{label}`")).hint(hint)
        };
        self.report(span, cx, fault)
    }
}
