//! From outlines to point sets: extruded, revolved, or as they lie in a 2D model.

use std::f64::consts::{PI, TAU};

use rustc_hash::{FxHashMap, FxHashSet};

use super::state::{Cx, Value};
use super::symbolic::{ContourId, PlaneSet, PlaneSetId, Symbolic, SymbolicPose, Triple};
use super::vectors::{WORLD_POSE, ZERO};
use super::{Expander, Fallible, Named};
use crate::carriers::{FrameId, FrameTerms, Outline};
use crate::cells::{CarrierId, ConstructId, ProfileId, ProfileKind, Set, SetId};
use crate::diagnostic::Diagnostic;
use crate::ir::ExprId;
use crate::math::{BinaryOp, Comparison, UnaryOp};
use crate::syntax::Span;

/// One `extrude` or `revolve`, while its outline is gone through.
struct Sweeping {
    pose: SymbolicPose,
    frame: FrameId,
    kind: ProfileKind,
    span: Span,
    done: FxHashMap<PlaneSetId, SetId>,
}

impl<'a> Expander<'a> {
    pub(super) fn sweep(
        &mut self,
        id: ExprId,
        kind: ProfileKind,
        [outline, site, from, to]: [ExprId; 4],
        cx: Cx<'a>,
    ) -> Fallible<Value> {
        let (outline, span) = (self.evaluate(outline, cx)?, cx.module.exprs[id].1);
        let Some(outline) = self.as_outline(outline) else { return self.ill_typed(span, cx) };
        let (from, to) = (self.evaluate_number(from, cx)?, self.evaluate_number(to, cx)?);
        let pose = self.evaluate_site(site, cx)?;
        let ends = [BinaryOp::Min, BinaryOp::Max].map(|op| self.combine(op, from, to));
        let frame = self.frame(&pose);
        let mut sweeping = Sweeping { pose, frame, kind, span, done: FxHashMap::default() };
        let mut parts = vec![self.swept(outline, &mut sweeping, cx)?];
        if kind == ProfileKind::Extruded {
            let owner = self.named(self.title(id, "extrusion", cx), span, cx);
            let [bottom, top] = ends.map(|z| self.point_in(&pose, [ZERO, ZERO, z]));
            let down = self.negated(pose.axes[2]);
            for (end, at, normal) in [("bottom", bottom, down), ("top", top, pose.axes[2])] {
                let plane = self.end_plane(&owner, end, at, normal);
                parts.push(self.flat.scene.sets.push(Set::Inside(plane)));
            }
        } else {
            let owner = self.named(self.title(id, "revolution", cx), span, cx);
            parts.extend(self.wedge(&owner, &pose, ends));
        }
        Ok(Value::Set(match parts[..] {
            [only] => only,
            _ => self.flat.scene.sets.push(Set::All(parts)),
        }))
    }

    pub(super) fn frame(&mut self, pose: &SymbolicPose) -> FrameId {
        let (origin, axes) = (self.terms_of(pose.origin), pose.axes.map(|it| self.terms_of(it)));
        self.flat.carriers.frame(FrameTerms { origin, axes })
    }

    fn end_plane(&mut self, owner: &Named, end: &str, at: Triple, normal: Triple) -> CarrierId {
        self.named_plane(
            Named { name: format!("{}.{end}", owner.name), ..owner.clone() },
            at,
            normal,
        )
    }

    fn named_plane(&mut self, named: Named, at: Triple, normal: Triple) -> CarrierId {
        let (at, normal) = (self.terms_of(at), self.terms_of(normal));
        let plane = self.flat.carriers.plane(at, normal);
        self.flat.derived.insert(plane, named);
        plane
    }

    /// What lies between two bearings about the site's z axis; `None` for a whole turn.
    fn wedge(
        &mut self,
        owner: &Named,
        pose: &SymbolicPose,
        [first, last]: [Symbolic; 2],
    ) -> Option<SetId> {
        let turn = self.combine(BinaryOp::Sub, last, first);
        // Each plane's inside is the half turn that ends at its bearing.
        let plane = |this: &mut Self, end, bearing| {
            let [cos, sin] = [UnaryOp::Cos, UnaryOp::Sin].map(|op| this.apply(op, bearing));
            let ahead = [this.apply(UnaryOp::Neg, sin), cos, ZERO];
            let normal = this.vector_in(pose, ahead);
            this.end_plane(owner, end, pose.origin, normal)
        };
        let both = |this: &mut Self, start, end| {
            [Set::Outside(start), Set::Inside(end)].map(|it| this.flat.scene.sets.push(it)).to_vec()
        };
        let set = match turn {
            Symbolic::Constant(turn) if Comparison::GreaterOrEqual.holds(turn, TAU) => return None,
            Symbolic::Constant(turn) => {
                let (start, end) = (plane(self, "start", first), plane(self, "end", last));
                let sides = both(self, start, end);
                if turn <= PI { Set::All(sides) } else { Set::Any(sides) }
            }
            // Its two halves are convex at any value, so the set need not change with the angles.
            Symbolic::Term(_) => {
                let turn = self.combine(BinaryOp::Min, turn, Symbolic::Constant(TAU));
                let half = self.combine(BinaryOp::Div, turn, Symbolic::Constant(2.0));
                let [middle, last] = [half, turn].map(|it| self.combine(BinaryOp::Add, first, it));
                let [start, middle, end] = [("start", first), ("middle", middle), ("end", last)]
                    .map(|(end, bearing)| plane(self, end, bearing));
                let halves = [both(self, start, middle), both(self, middle, end)];
                Set::Any(halves.map(|it| self.flat.scene.sets.push(Set::All(it))).to_vec())
            }
        };
        Some(self.flat.scene.sets.push(set))
    }

    /// An outline of a 2D model, as a point set of that model.
    pub(super) fn region(
        &mut self,
        outline: PlaneSetId,
        span: Span,
        cx: Cx<'a>,
    ) -> Fallible<SetId> {
        let (frame, kind) = (self.world_frame(), ProfileKind::Extruded);
        self.swept(
            outline,
            &mut Sweeping { pose: WORLD_POSE, frame, kind, span, done: FxHashMap::default() },
            cx,
        )
    }

    pub(super) fn world_frame(&mut self) -> FrameId {
        let frame = self.state.world_frame.unwrap_or_else(|| self.frame(&WORLD_POSE));
        *self.state.world_frame.insert(frame)
    }

    fn swept(&mut self, outline: PlaneSetId, how: &mut Sweeping, cx: Cx<'a>) -> Fallible<SetId> {
        if let Some(&set) = how.done.get(&outline) {
            return Ok(set);
        }
        let Sweeping { pose, frame, kind, span, .. } = *how;
        let node = self.state.plane_sets[outline].clone();
        let mut each = |this: &mut Self, parts: &[PlaneSetId]| -> Fallible<Vec<SetId>> {
            parts.iter().map(|&it| this.deeper(span, cx, |this| this.swept(it, how, cx))).collect()
        };
        let set = match node {
            PlaneSet::Whole(contour) => {
                let profile = self.profile(contour, frame, kind, span, cx)?;
                match self.flat.carriers.outline(self.state.contours[contour].outline) {
                    Outline::Path { closed: false, .. } => Set::Chain(profile, None),
                    _ => Set::Profile(profile),
                }
            }
            PlaneSet::Part(contour, part) => {
                let profile = self.profile(contour, frame, kind, span, cx)?;
                let carrier = self.flat.carriers.part(profile, part);
                carrier.map_or(Set::Any(Vec::new()), |it| Set::Chain(profile, Some(it)))
            }
            PlaneSet::Half(line, at, normal) if kind == ProfileKind::Extruded => {
                let (at, normal) = (self.point_in(&pose, at), self.vector_in(&pose, normal));
                Set::Inside(self.named_plane(line, at, normal))
            }
            PlaneSet::Half(line, ..) => {
                let message =
                    format!("revolving a side of the line `{}` is not supported yet", line.name);
                let fault =
                    Diagnostic::error(message).hint("give the region's corners to a `path`");
                return self.report(span, cx, fault);
            }
            PlaneSet::All(parts) => Set::All(each(self, &parts)?),
            PlaneSet::Any(parts) => Set::Any(each(self, &parts)?),
            PlaneSet::Not(of) => Set::Not(each(self, &[of])?[0]),
        };
        let set = self.flat.scene.sets.push(set);
        how.done.insert(outline, set);
        Ok(set)
    }

    /// Sweeps one contour, and names its carriers.
    pub(super) fn profile(
        &mut self,
        id: ContourId,
        frame: FrameId,
        kind: ProfileKind,
        span: Span,
        cx: Cx,
    ) -> Fallible<ProfileId> {
        let contour = &self.state.contours[id];
        let motion = contour.pose.map(|(_, terms)| terms);
        let profile = self.flat.carriers.sweep(contour.outline, motion, frame, kind);
        if self.state.swept.insert(profile, id).is_some() {
            return Ok(profile);
        }
        let (names, before) = (&self.flat.outlines[contour.outline], self.flat.derived.len());
        for (part, carrier) in self.flat.carriers.parts(profile) {
            let (name, place) = (names.part_of(&contour.name, part), names.place(part).cloned());
            let named = Named { name, instance: cx.env.instance, place, hidden: false };
            self.flat.derived.insert(carrier, named);
        }
        self.spend(8 * (self.flat.derived.len() - before), span, cx).map(|()| profile)
    }

    /// Those that a set is built from, in the order in which they are written.
    pub(super) fn profiles_in(&self, set: SetId) -> Vec<ProfileId> {
        let (mut profiles, mut seen, mut rest) = (Vec::new(), FxHashSet::default(), vec![set]);
        while let Some(set) = rest.pop() {
            match &self.flat.scene.sets[set] {
                _ if !seen.insert(set) => {}
                Set::Profile(profile) | Set::Chain(profile, _) => profiles.push(*profile),
                Set::Construct(other) => rest.push(self.construct(*other).set),
                Set::All(parts) | Set::Any(parts) => rest.extend(parts.iter().rev()),
                Set::Not(of) => rest.push(*of),
                Set::Inside(_) | Set::Outside(_) | Set::On(_) => {}
                Set::Face(..) | Set::SideFace(..) => {}
            }
        }
        profiles
    }

    /// The surface that some sides of an outline give to a volume. Where the volume is built only
    /// from copies of the outline, it is what they give.
    pub(super) fn side_faces(&mut self, volume: ConstructId, sides: PlaneSetId) -> SetId {
        let (profiles, mut faces) = (self.profiles_in(self.construct(volume).set), Vec::new());
        for (contour, wanted) in self.leaves(sides) {
            let lineage = |profile: &ProfileId| {
                let own = Some(self.state.swept[profile]);
                std::iter::successors(own, |&it| self.state.contours[it].original)
            };
            let is_direct = profiles.iter().any(|it| self.state.swept[it] == contour);
            let reach = if is_direct { 1 } else { usize::MAX };
            for profile in &profiles {
                if lineage(profile).take(reach).any(|it| it == contour) {
                    let parts = self.flat.carriers.parts(*profile);
                    let parts = parts.filter(|(part, _)| wanted.is_none_or(|it| it == *part));
                    faces.extend(parts.map(|(_, it)| Set::SideFace(volume, *profile, it)));
                }
            }
        }
        let faces = faces.into_iter().map(|face| self.flat.scene.sets.push(face)).collect();
        self.flat.scene.sets.push(Set::Any(faces))
    }
}
