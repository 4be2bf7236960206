//! `move`, `rotate`, `mirror` and `place`: their motions, and the copy of any value.
//!
//! One call copies each thing once, so that what its original shares, the copy shares too.

use super::state::{BindingId, CopyId, Copying, Cx, Declaration, Value};
use super::symbolic::{Contour, ContourId, Movement, PlaneSet, PlaneSetId, SymbolicPose};
use super::vectors::{AXES, ZERO};
use super::{Expander, Fallible, Named};
use crate::carriers::{CarrierSource, FrameId, PlaneMotion};
use crate::cells::{CarrierId, Construct, ConstructId, ProfileId, ProfileKind, Set, SetId};
use crate::ir::{Expr, ExprId, ShapeOp};
use crate::math::{Kind, Space};
use crate::syntax::Span;

impl<'a> Expander<'a> {
    /// The copy of anything but an instance.
    pub(super) fn copy(&mut self, id: ExprId, original: ExprId, cx: Cx<'a>) -> Fallible<Value> {
        let original = self.evaluate(original, cx)?;
        let name = match self.defining {
            Some((binding, _)) => self.name_of(binding),
            None => self.spelling(cx.module.exprs[id].1, cx),
        };
        let copy = self.state.copies.push(Copying::new(name, vec![id], cx.env, None));
        let was_anchored = self.added.anchored;
        self.motion_of(copy)?;
        if matches!(original, Value::Outline(_)) && self.flat.space == Space::Three {
            // Its axes are its own, not the world's.
            self.added.anchored = was_anchored;
        }
        let value = self.copy_value(original, copy)?;
        if self.is_defined(id) {
            let name = self.state.copies[copy].name.clone();
            match value {
                Value::Element(binding, false) => {
                    let (element, hidden) =
                        (self.operand(binding, false).element, self.is_template(cx.env.instance));
                    let named = &mut self.flat.elements[element];
                    (named.name, named.hidden) = (name, hidden);
                }
                Value::Outline(it) if let PlaneSet::Whole(it) = self.state.plane_sets[it] => {
                    self.state.contours[it].name = name;
                }
                _ => {}
            }
        }
        Ok(value)
    }

    /// Where the copy is written.
    pub(super) fn call_of(&self, copy: CopyId) -> (Span, Cx<'a>) {
        let cx = self.cx(self.state.copies[copy].env);
        (cx.module.exprs[self.state.copies[copy].calls[0]].1, cx)
    }

    pub(super) fn motion_of(&mut self, copy: CopyId) -> Fallible<Movement> {
        if let Some(motion) = self.state.copies[copy].motion {
            return Ok(motion);
        }
        let (cx, calls) = (self.call_of(copy).1, self.state.copies[copy].calls.clone());
        let (mut pose, mut mirrored) = self.motion(calls[0], cx)?;
        for &call in &calls[1..] {
            let (inner, mirrors) = self.motion(call, cx)?;
            (pose, mirrored) = (self.pose_in(&pose, &inner), mirrored != mirrors);
        }
        let motion = Movement { pose: self.state.poses.push(pose), mirrored };
        Ok(*self.state.copies[copy].motion.insert(motion))
    }

    /// Where one call takes the world, and whether it mirrors.
    fn motion(&mut self, call: ExprId, cx: Cx<'a>) -> Fallible<(SymbolicPose, bool)> {
        let (Expr::Shape(shape, operands), span) = &cx.module.exprs[call] else {
            return self.ill_typed(cx.module.exprs[call].1, cx);
        };
        let pose = match (shape, &operands[..]) {
            (ShapeOp::Move, &[_, by]) => {
                self.added.anchored = true;
                SymbolicPose { origin: self.evaluate_tuple(by, cx)?, axes: AXES }
            }
            (ShapeOp::Rotate, &[_, about, angle]) => {
                let (at, toward) = match self.evaluate(about, cx)? {
                    Value::Tuple(centre) => (self.state.tuples[centre], AXES[2]),
                    Value::Element(axis, flipped) => {
                        self.read_sense(self.operand(axis, flipped).element);
                        self.placement(axis, flipped).map(|it| (it.at, it.toward))?
                    }
                    _ => return self.ill_typed(*span, cx),
                };
                let angle = self.evaluate_number(angle, cx)?;
                self.rotation(at, toward, angle)
            }
            (ShapeOp::Mirror, &[_, across]) => {
                let Value::Element(across, _) = self.evaluate(across, cx)? else {
                    return self.ill_typed(*span, cx);
                };
                let mirror = self.placement(across, false)?;
                let normal = match self.kind(across) {
                    Some(Kind::Line) => self.cross(AXES[2], mirror.toward),
                    _ => mirror.toward,
                };
                self.reflection(mirror.at, normal)
            }
            (ShapeOp::Place, &[_, site]) => {
                self.added.anchored = true;
                let SymbolicPose { origin, axes: [x, _, z] } = self.evaluate_site(site, cx)?;
                SymbolicPose { origin, axes: [x, self.cross(z, x), z] }
            }
            _ => return self.ill_typed(*span, cx),
        };
        Ok((pose, *shape == ShapeOp::Mirror))
    }

    pub(super) fn copy_value(&mut self, value: Value, copy: CopyId) -> Fallible<Value> {
        let (span, cx) = self.call_of(copy);
        let is_of_instance = self.state.copies[copy].original.is_some();
        Ok(match value {
            Value::Constant(_) | Value::Term(_) | Value::Tuple(_) | Value::Step(_) => value,
            Value::Claim(claim) => Value::Claim(self.copy_claim(claim, copy)?),
            Value::Instance(it) if self.is_copied(it, copy) => {
                Value::Instance(self.twin_of(it, copy)?)
            }
            Value::Instance(_) | Value::Record(..) | Value::Site(_) | Value::Moved(_) => {
                Value::Moved(self.state.moved.push((value, copy)))
            }
            _ if !self.state.numbered => return self.measured_too_early(span, cx),
            // These have a plane of their own, which does not move with the instance.
            Value::Element(it, _) if is_of_instance && self.is_sketched(it) => value,
            Value::Outline(_) if is_of_instance && self.flat.space == Space::Three => value,
            Value::Outline(outline) => Value::Outline(self.copy_outline(outline, copy)?),
            Value::Element(it, flipped) => Value::Element(self.copy_element(it, copy)?, flipped),
            Value::Construct(binding) => {
                let construct = self.construct_id(binding);
                match self.state.copies[copy].members.get(&construct) {
                    Some(&member) => self.force(member)?,
                    None => Value::Set(self.copy_set(self.construct(construct).set, copy)?),
                }
            }
            Value::Set(set) => Value::Set(self.copy_set(set, copy)?),
        })
    }

    /// `hole.side` becomes `twin.side`, and `section.rim` becomes `twin.section.rim`.
    pub(super) fn renamed(&self, name: &str, copy: CopyId) -> String {
        let Copying { name: own, original, .. } = &self.state.copies[copy];
        let original = original.map_or(own, |it| &self.flat.instances[it].name);
        match name.strip_prefix(original.as_str()) {
            Some(rest) if rest.is_empty() || rest.starts_with(['.', ':']) => format!("{own}{rest}"),
            _ => format!("{own}.{name}"),
        }
    }

    fn copy_name(&mut self, named: Named, copy: CopyId) -> Fallible<Named> {
        let instance = match self.state.copies[copy].original {
            Some(_) if self.is_copied(named.instance, copy) => {
                self.twin_of(named.instance, copy)?
            }
            Some(original) => self.twin_of(original, copy)?,
            None => {
                let (span, cx) = self.call_of(copy);
                return Ok(self.named(self.renamed(&named.name, copy), span, cx));
            }
        };
        Ok(Named { name: self.renamed(&named.name, copy), instance, ..named })
    }

    fn copy_element(&mut self, original: BindingId, copy: CopyId) -> Fallible<BindingId> {
        let (element, (span, cx)) = (self.operand(original, false).element, self.call_of(copy));
        if let Some(&done) = self.state.copies[copy].elements.get(&element) {
            return Ok(done);
        }
        self.refuse_if_built(span, cx)?;
        let placement = self.copied_placement(original, copy)?;
        let source = Declaration::Derived(self.added.elements[element].kind, span, Some(original));
        let name = self.renamed(&self.flat.elements[element].name, copy);
        let binding = self.derive_element(source, name, placement, span, cx)?;
        self.state.copies[copy].elements.insert(element, binding);
        Ok(binding)
    }

    fn copy_outline(&mut self, outline: PlaneSetId, copy: CopyId) -> Fallible<PlaneSetId> {
        if let Some(&done) = self.state.copies[copy].outlines.get(&outline) {
            return Ok(done);
        }
        let (span, cx) = self.call_of(copy);
        let mut set = self.state.plane_sets[outline].clone();
        let parts = match &mut set {
            PlaneSet::Whole(contour) | PlaneSet::Part(contour, _) => {
                *contour = self.copy_contour(*contour, copy)?;
                &mut []
            }
            PlaneSet::Half(line, at, normal) => {
                let pose = self.motion_of(copy).map(|it| self.state.poses[it.pose])?;
                (*at, *normal) = (self.point_in(&pose, *at), self.vector_in(&pose, *normal));
                line.name = self.renamed(&line.name, copy);
                &mut []
            }
            PlaneSet::All(parts) | PlaneSet::Any(parts) => &mut parts[..],
            PlaneSet::Not(of) => std::slice::from_mut(of),
        };
        for part in parts {
            *part = self.deeper(span, cx, |this| this.copy_outline(*part, copy))?;
        }
        let set = self.state.plane_sets.push(set);
        self.state.copies[copy].outlines.insert(outline, set);
        Ok(set)
    }

    fn copy_contour(&mut self, original: ContourId, copy: CopyId) -> Fallible<ContourId> {
        if let Some(&done) = self.state.copies[copy].contours.get(&original) {
            return Ok(done);
        }
        let (Contour { outline, pose: earlier, .. }, motion) =
            (self.state.contours[original].clone(), self.motion_of(copy)?);
        let mut pose = self.state.poses[motion.pose];
        if let Some((earlier, _)) = earlier {
            pose = self.pose_in(&pose, &self.state.poses[earlier].clone());
        }
        pose.origin[2] = ZERO;
        let [origin, x, y] =
            [pose.origin, pose.axes[0], pose.axes[1]].map(|[x, y, _]| self.terms_of([x, y]));
        let pose = Some((self.state.poses.push(pose), PlaneMotion { origin, axes: [x, y] }));
        let name = self.renamed(&self.state.contours[original].name, copy);
        let contour =
            self.state.contours.push(Contour { outline, name, pose, original: Some(original) });
        self.state.copies[copy].contours.insert(original, contour);
        Ok(contour)
    }

    pub(super) fn copy_set(&mut self, original: SetId, copy: CopyId) -> Fallible<SetId> {
        if let Some(&done) = self.state.copies[copy].sets.get(&original) {
            return Ok(done);
        }
        let (span, cx) = self.call_of(copy);
        let mut set = self.flat.scene.sets[original].clone();
        match &mut set {
            Set::Inside(it) | Set::Outside(it) | Set::On(it) => {
                *it = self.copy_carrier(*it, copy)?
            }
            Set::Construct(it) if self.state.copies[copy].members.contains_key(it) => {
                *it = self.copy_construct(*it, copy)?;
            }
            // Its copy is a point set, and makes no cells.
            Set::Construct(it) => set = Set::All(vec![self.construct(*it).set]),
            Set::Face(volume, it) => {
                (*volume, *it) =
                    (self.copy_construct(*volume, copy)?, self.copy_carrier(*it, copy)?);
            }
            Set::Profile(profile) => *profile = self.copy_profile(*profile, copy)?,
            Set::Chain(profile, side) => {
                *profile = self.copy_profile(*profile, copy)?;
                *side = side.map(|it| self.copy_carrier(it, copy)).transpose()?;
            }
            Set::SideFace(volume, profile, side) => {
                *volume = self.copy_construct(*volume, copy)?;
                *profile = self.copy_profile(*profile, copy)?;
                *side = self.copy_carrier(*side, copy)?;
            }
            Set::All(_) | Set::Any(_) | Set::Not(_) => {}
        }
        let parts = match &mut set {
            Set::All(parts) | Set::Any(parts) => &mut parts[..],
            Set::Not(of) => std::slice::from_mut(of),
            _ => &mut [],
        };
        for part in parts {
            *part = self.deeper(span, cx, |this| this.copy_set(*part, copy))?;
        }
        let set = self.flat.scene.sets.push(set);
        self.state.copies[copy].sets.insert(original, set);
        Ok(set)
    }

    /// A member of the copied instance, or else a construct like one written within a constraint.
    pub(super) fn copy_construct(
        &mut self,
        original: ConstructId,
        copy: CopyId,
    ) -> Fallible<ConstructId> {
        let copying = &self.state.copies[copy];
        if let Some(&member) = copying.members.get(&original) {
            return self.force(member).map(|_| self.construct_id(member));
        } else if let Some(&done) = copying.constructs.get(&original) {
            return Ok(done);
        }
        let Construct { rank, set, .. } = *self.construct(original);
        let set = self.copy_set(set, copy)?;
        let named = self.copy_name(self.construct_name(original).clone(), copy)?;
        let construct = self.add_unnamed_construct(named, rank, set);
        self.state.copies[copy].constructs.insert(original, construct);
        Ok(construct)
    }

    fn motion_frame(&mut self, copy: CopyId) -> Fallible<FrameId> {
        let pose = self.motion_of(copy).map(|it| self.state.poses[it.pose])?;
        let frame = self.state.copies[copy].frame.unwrap_or_else(|| self.frame(&pose));
        Ok(*self.state.copies[copy].frame.insert(frame))
    }

    fn copy_carrier(&mut self, original: CarrierId, copy: CopyId) -> Fallible<CarrierId> {
        match self.flat.carriers.source(original) {
            CarrierSource::Element(it)
                if let Some(&it) = self.state.copies[copy].elements.get(&it) =>
            {
                let element = self.operand(it, false).element;
                return Ok(self.flat.carriers.of_element(element));
            }
            CarrierSource::Part(profile, part) if self.flat.space == Space::Two => {
                let profile = self.copy_profile(profile, copy)?;
                return Ok(self.flat.carriers.part(profile, part).unwrap_or(original));
            }
            _ => {}
        }
        let frame = self.motion_frame(copy)?;
        let carrier = self.flat.carriers.copy(original, frame);
        if !self.flat.derived.contains_key(&carrier) {
            let named = self.copy_name(self.flat.carrier(original).clone(), copy)?;
            self.flat.derived.insert(carrier, named);
        }
        Ok(carrier)
    }

    fn copy_profile(&mut self, original: ProfileId, copy: CopyId) -> Fallible<ProfileId> {
        let (contour, (span, cx)) = (self.state.swept[&original], self.call_of(copy));
        if self.flat.space == Space::Two {
            // There a profile is its contour, whose labels must name the copy's sides.
            let (contour, frame) = (self.copy_contour(contour, copy)?, self.world_frame());
            return self.profile(contour, frame, ProfileKind::Extruded, span, cx);
        }
        let frame = self.motion_frame(copy)?;
        let profile = self.flat.carriers.copy_profile(original, frame);
        if self.state.swept.insert(profile, contour).is_none() {
            for (_, side) in Vec::from_iter(self.flat.carriers.parts(original)) {
                self.spend(8, span, cx)?;
                self.copy_carrier(side, copy)?;
            }
        }
        Ok(profile)
    }
}
