//! Sites as poses, and the planes of a site that is only a pose.

use std::f64::consts::FRAC_PI_2;

use super::state::{Cx, Declaration, SitePlanes, Value};
use super::symbolic::{Placement, PoseId, Symbolic, SymbolicPose};
use super::vectors::{ORIGIN, ZERO};
use super::{Expander, Fallible, OriginKind, SiteRule};
use crate::ir::{ExprId, SITE_PLANES};
use crate::math::{Comparison, Kind};
use crate::solver::{Condition, Measure, Operand, Relation, Term};
use crate::syntax::Span;

impl<'a> Expander<'a> {
    pub(super) fn workplane(
        &mut self,
        id: ExprId,
        [origin, z, x]: [ExprId; 3],
        cx: Cx<'a>,
    ) -> Fallible<Value> {
        let (origin, span) = (self.evaluate_tuple(origin, cx)?, cx.module.exprs[id].1);
        let (z, x) = (self.evaluate_tuple(z, cx)?, self.evaluate_tuple(x, cx)?);
        let ((z, z_length), (x, x_length)) = (self.normalised(z), self.normalised(x));
        let along = self.projected(x, z);
        let across = self.minus(x, along);
        let (x, sine) = self.normalised(across);
        let mut open = Vec::new();
        for length in [z_length, x_length, sine] {
            match length {
                Symbolic::Constant(it) if Comparison::Greater.holds(it, 0.0) => {}
                Symbolic::Constant(_) => {
                    let message = "a workplane's `z` and `x` can be neither zero nor parallel";
                    return self.fail(span, cx, message);
                }
                Symbolic::Term(it) => {
                    open.push(Condition::Compare(Comparison::Greater, it, self.term_of(ZERO)));
                }
            }
        }
        self.require(open, SiteRule::TwoDirections, span, cx);
        self.added.anchored = true;
        let pose = SymbolicPose { origin, axes: [x, self.cross(z, x), z] };
        Ok(self.new_site(id, pose, cx))
    }

    pub(super) fn shift(
        &mut self,
        id: ExprId,
        [site, x, y, z]: [ExprId; 4],
        cx: Cx<'a>,
    ) -> Fallible<Value> {
        let site = self.evaluate_site(site, cx)?;
        let by = self.triple([x, y, z], cx)?;
        let pose = SymbolicPose { origin: self.point_in(&site, by), ..site };
        Ok(self.new_site(id, pose, cx))
    }

    fn new_site(&mut self, id: ExprId, pose: SymbolicPose, cx: Cx) -> Value {
        let (site, span) = (self.state.poses.push(pose), cx.module.exprs[id].1);
        let name =
            if self.is_defined(id) { self.title(id, "", cx) } else { self.spelling(span, cx) };
        self.state.sites.insert(site, SitePlanes { name, span, env: cx.env, planes: [None; 3] });
        Value::Site(site)
    }

    /// One of a site's planes, which becomes an element when it is first read.
    pub(super) fn site_plane(&mut self, site: PoseId, name: &str) -> Fallible<Value> {
        let SitePlanes { span, env, planes, .. } = self.state.sites[&site];
        let (cx, SymbolicPose { origin, axes }) = (self.cx(env), self.state.poses[site]);
        let Some(index) = SITE_PLANES.iter().position(|it| *it == name) else {
            return self.ill_typed(span, cx);
        };
        if let Some(plane) = planes[index] {
            return Ok(Value::Element(plane, false));
        }
        let toward = if index == 0 { axes[2] } else { self.negated(axes[index - 1]) };
        let placement = Placement { at: origin, toward, radius: ZERO };
        let name = format!("{}.{name}", self.state.sites[&site].name);
        let source = Declaration::Derived(Kind::Plane, span, None);
        let plane = self.derive_element(source, name, placement, span, cx)?;
        self.state.sites.entry(site).and_modify(|it| it.planes[index] = Some(plane));
        Ok(Value::Element(plane, false))
    }

    /// The site's origin and axes. Its planes must be square to each other.
    pub(super) fn evaluate_site(&mut self, expr: ExprId, cx: Cx<'a>) -> Fallible<SymbolicPose> {
        let (site, span) = (self.evaluate(expr, cx)?, cx.module.exprs[expr].1);
        if let Value::Site(site) = site {
            return Ok(self.state.poses[site]);
        }
        let (mut origin, mut planes) = (ORIGIN, Vec::new());
        for name in SITE_PLANES {
            let member = self.member(site, name, &Default::default(), span, cx)?;
            let Value::Element(plane, flipped) = self.read(member)? else {
                return self.ill_typed(span, cx);
            };
            let (Placement { at, toward, .. }, plane) =
                (self.placement(plane, flipped)?, self.operand(plane, flipped));
            let foot = self.projected(at, toward);
            origin = self.plus(origin, foot);
            self.read_sense(plane.element);
            planes.push((plane, toward));
        }
        let [top, left, front] = [planes[0], planes[1], planes[2]];
        let mut square = Vec::new();
        for (a, b) in [(top, left), (top, front), (left, front)] {
            let is_square = matches!(self.dot(a.1, b.1), Symbolic::Constant(cosine)
                if Comparison::Equal.holds(cosine, 0.0));
            square.extend((!is_square).then(|| self.right_angle(a.0, b.0)));
        }
        self.require(square, SiteRule::Square, span, cx);
        Ok(SymbolicPose { origin, axes: [self.negated(left.1), self.negated(front.1), top.1] })
    }

    fn right_angle(&mut self, a: Operand, b: Operand) -> Condition {
        let angle = self.push_term(Term::Measure(Measure::AngleBetween(a, b)), f64::NAN);
        Condition::Compare(Comparison::Equal, angle, self.term_of(Symbolic::Constant(FRAC_PI_2)))
    }

    /// States a rule of the site that is written at `span`.
    fn require(&mut self, conditions: Vec<Condition>, rule: SiteRule, span: Span, cx: Cx) {
        if !conditions.is_empty() {
            let origin = self.origin(OriginKind::Site(rule), span, cx);
            self.constrain(Relation::Holds(Condition::All(conditions)), origin, false);
        }
    }
}
