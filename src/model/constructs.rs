//! Constructs and point sets, as the scene that the kernel builds.

use rustc_hash::FxHashSet;

use super::state::{Base, BindingId, Cx, Proposition, Value};
use super::symbolic::PlaneSet;
use super::{Expander, Fallible, InstanceId, Named};
use crate::cells::{CarrierId, Construct, ConstructId, Rank, Set, SetId};
use crate::diagnostic::Diagnostic;
use crate::ir::{Builtin, ExprId, rank_of_meet};
use crate::math::{Kind, Space};
use crate::solver::{ElementId, Operand};
use crate::syntax::Span;
use crate::topology::VolumeRole;

impl<'a> Expander<'a> {
    /// Volumes come first, since a carrier stands for the faces that it gives them.
    pub(super) fn define_constructs(&mut self) {
        let is_construct = |binding: &BindingId| self.rank(*binding).is_some();
        let mut declared: Vec<BindingId> = self.state.bindings.ids().filter(is_construct).collect();
        declared.sort_unstable_by_key(|&binding| self.construct_id(binding));
        let is_volume = |binding: &BindingId| self.rank(*binding) == Some(Rank::Volume);
        let (volumes, others): (Vec<BindingId>, Vec<BindingId>) =
            declared.into_iter().partition(is_volume);
        for volume in volumes {
            let _ = self.force(volume).and_then(|_| self.note_carriers(volume));
        }
        for other in others {
            let _ = self.force(other);
        }
    }

    pub(super) fn define_construct(&mut self, binding: BindingId, set: SetId) -> Value {
        self.construct_mut(self.construct_id(binding)).0.set = set;
        Value::Construct(binding)
    }

    /// One of the model's, or of a template's.
    pub(super) fn construct(&self, id: ConstructId) -> &Construct {
        self.flat.scene.constructs.get(id).unwrap_or_else(|| &self.state.templates[template(id)].1)
    }

    pub(super) fn construct_name(&self, id: ConstructId) -> &Named {
        self.flat.constructs.get(id).unwrap_or_else(|| &self.state.templates[template(id)].0)
    }

    pub(super) fn construct_mut(&mut self, id: ConstructId) -> (&mut Construct, &mut VolumeRole) {
        match self.state.templates.get_mut(template(id)) {
            Some((_, construct, role)) => (construct, role),
            None => (&mut self.flat.scene.constructs[id], &mut self.flat.topology.roles[id]),
        }
    }

    /// Lists a volume with each carrier that it is built from and declared beside.
    fn note_carriers(&mut self, binding: BindingId) -> Fallible<()> {
        let (volume, env) = (self.construct_id(binding), self.state.bindings[binding].env);
        // Each with whether it is taken away.
        let (mut seen, mut rest) =
            (FxHashSet::default(), vec![(self.construct(volume).set, false)]);
        while let Some((id, negated)) = rest.pop() {
            match &self.flat.scene.sets[id] {
                set @ (Set::Inside(carrier) | Set::Outside(carrier)) => {
                    let is_beside =
                        |it: &ElementId| self.flat.elements[*it].instance == env.instance;
                    if let Some(element) = self.flat.element_of(*carrier).filter(is_beside) {
                        let volumes = self.state.bounded.entry(element).or_default();
                        volumes.extend((volumes.last() != Some(&volume)).then_some(volume));
                        let is_inward = matches!(set, Set::Outside(_)) != negated;
                        self.state.inward.extend(is_inward.then_some(element));
                    }
                }
                _ if !seen.insert((id, negated)) => {}
                Set::Construct(other) => rest.push((self.construct(*other).set, negated)),
                Set::All(parts) | Set::Any(parts) => {
                    rest.extend(parts.iter().map(|&it| (it, negated)))
                }
                Set::Not(of) => rest.push((*of, !negated)),
                Set::Profile(_) | Set::Chain(..) => {}
                Set::On(_) | Set::Face(..) | Set::SideFace(..) => {}
            }
        }
        self.spend(seen.len(), self.declaration(binding), self.cx(env))
    }

    fn carrier(&mut self, element: ElementId) -> CarrierId {
        self.added.anchored |= element.is_world();
        self.flat.carriers.of_element(element)
    }

    /// `inside`, `outside` or `on`.
    pub(super) fn sides(
        &mut self,
        builtin: Builtin,
        operands: &[Operand],
        kinds: &[Kind],
    ) -> Value {
        let mut sets = Vec::with_capacity(operands.len());
        for (operand, kind) in operands.iter().zip(kinds) {
            let carrier = self.carrier(operand.element);
            // Turning a cylinder round leaves its inside where it was.
            let oriented = builtin != Builtin::On && !kind.has_radius();
            if oriented {
                self.read_sense(operand.element);
            }
            sets.push(self.flat.scene.sets.push(match builtin {
                Builtin::On => Set::On(carrier),
                _ if (builtin == Builtin::Inside) != (oriented && operand.flipped) => {
                    Set::Inside(carrier)
                }
                _ => Set::Outside(carrier),
            }));
        }
        Value::Set(if let [only] = sets[..] {
            only
        } else {
            self.flat.scene.sets.push(Set::All(sets))
        })
    }

    /// The intersection or the union of point sets, or of outlines.
    pub(super) fn combine_sets(
        &mut self,
        meet: bool,
        operands: &[Value],
        span: Span,
        cx: Cx<'a>,
    ) -> Fallible<Value> {
        if operands.iter().any(|it| matches!(it, Value::Outline(_)))
            && let Some(parts) = operands.iter().map(|&it| self.as_outline(it)).collect()
        {
            return Ok(self.new_outline(if meet {
                PlaneSet::All(parts)
            } else {
                PlaneSet::Any(parts)
            }));
        }
        let parts =
            operands.iter().map(|&it| self.set_of(it, span, cx)).collect::<Fallible<_>>()?;
        Ok(Value::Set(self.flat.scene.sets.push(if meet {
            Set::All(parts)
        } else {
            Set::Any(parts)
        })))
    }

    pub(super) fn complement(&mut self, of: ExprId, span: Span, cx: Cx<'a>) -> Fallible<Value> {
        match self.evaluate(of, cx)? {
            Value::Outline(outline) => Ok(self.new_outline(PlaneSet::Not(outline))),
            value => {
                let set = self.set_of(value, span, cx)?;
                Ok(Value::Set(self.flat.scene.sets.push(Set::Not(set))))
            }
        }
    }

    pub(super) fn set_of(&mut self, value: Value, span: Span, cx: Cx<'a>) -> Fallible<SetId> {
        match value {
            Value::Set(set) => Ok(set),
            Value::Construct(binding) => {
                Ok(self.flat.scene.sets.push(Set::Construct(self.construct_id(binding))))
            }
            Value::Element(binding, _) => Ok(self.faces_of(self.operand(binding, false).element)),
            Value::Outline(outline) if self.flat.space == Space::Two => {
                self.region(outline, span, cx)
            }
            _ => self.ill_typed(span, cx),
        }
    }

    fn faces_of(&mut self, element: ElementId) -> SetId {
        let (sets, carriers) = (&mut self.flat.scene.sets, &mut self.flat.carriers);
        let volumes = self.state.bounded.get(&element).into_iter().flatten();
        let faces: Vec<SetId> = volumes
            .map(|&volume| sets.push(Set::Face(volume, carriers.of_element(element))))
            .collect();
        if let [only] = faces[..] { only } else { sets.push(Set::Any(faces)) }
    }

    pub(super) fn call_on_constructs(
        &mut self,
        builtin: Builtin,
        arguments: &[ExprId],
        span: Span,
        cx: Cx<'a>,
    ) -> Fallible<Value> {
        let claim = match (builtin, arguments) {
            (Builtin::Face, &[volume, carrier]) => {
                let volume = self.evaluate_volume(volume, cx)?;
                return match self.evaluate(carrier, cx)? {
                    Value::Element(binding, _)
                        if self.kind(binding).is_some_and(|it| it.is_carrier(self.flat.space)) =>
                    {
                        let face =
                            Set::Face(volume, self.carrier(self.operand(binding, false).element));
                        Ok(Value::Set(self.flat.scene.sets.push(face)))
                    }
                    Value::Outline(sides) => Ok(Value::Set(self.side_faces(volume, sides))),
                    _ => {
                        let message = "`face` takes a carrier, or a labelled side of an outline";
                        self.fail(cx.module.exprs[carrier].1, cx, message)
                    }
                };
            }
            (Builtin::Nature(nature), &[volume, ref bases @ ..]) => {
                let volume = self.declared_volume(volume, cx)?;
                let mut claim = Proposition::Nature(nature, volume);
                for base in self.bases(bases, cx)? {
                    let (so_far, next) = (claim, Proposition::Depends(volume, base));
                    claim = Proposition::And(
                        self.new_claim(so_far, span, cx)?,
                        self.new_claim(next, span, cx)?,
                    );
                }
                claim
            }
            (Builtin::Is(property), &[subject]) => {
                Proposition::Is(property, self.evaluate_construct(subject, cx)?)
            }
            (Builtin::Disjoint, &[a, b]) => {
                Proposition::Disjoint(self.evaluate_volume(a, cx)?, self.evaluate_volume(b, cx)?)
            }
            (Builtin::OnePiece, []) => Proposition::OnePiece,
            _ => return self.ill_typed(span, cx),
        };
        self.claim(claim, span, cx)
    }

    /// What the further arguments of a nature name.
    fn bases(&mut self, arguments: &[ExprId], cx: Cx<'a>) -> Fallible<Vec<Base>> {
        let mut bases = Vec::new();
        for &argument in arguments {
            match self.evaluate(argument, cx)? {
                Value::Instance(instance) => bases.push(Base::Feature(instance.whole())),
                Value::Construct(_) | Value::Set(_) | Value::Outline(_) => {
                    bases.push(Base::Volume(self.declared_volume(argument, cx)?));
                }
                _ => bases
                    .extend(self.features_named(argument, cx.env)?.into_iter().map(Base::Feature)),
            }
        }
        Ok(bases)
    }

    /// Only such a volume has cells, and so a nature.
    fn declared_volume(&mut self, expr: ExprId, cx: Cx<'a>) -> Fallible<ConstructId> {
        if let Value::Set(_) | Value::Outline(_) = self.evaluate(expr, cx)? {
            let word = if self.flat.space == Space::Two { "region" } else { "volume" };
            let fault = Diagnostic::error(format!("this is a point set, not a declared {word}"));
            let hint = format!("declare it with `{word}`, which gives it cells");
            return self.report(cx.module.exprs[expr].1, cx, fault.hint(hint));
        }
        self.evaluate_volume(expr, cx)
    }

    fn evaluate_volume(&mut self, expr: ExprId, cx: Cx<'a>) -> Fallible<ConstructId> {
        let construct = self.evaluate_construct(expr, cx)?;
        if self.construct(construct).rank != Rank::Volume {
            return self.ill_typed(cx.module.exprs[expr].1, cx);
        }
        Ok(construct)
    }

    /// A declared construct, or a new one for a carrier or a set written in a constraint.
    fn evaluate_construct(&mut self, expr: ExprId, cx: Cx<'a>) -> Fallible<ConstructId> {
        let span = cx.module.exprs[expr].1;
        match self.evaluate(expr, cx)? {
            Value::Construct(binding) => Ok(self.construct_id(binding)),
            Value::Element(binding, _) => {
                let element = self.operand(binding, false).element;
                if let Some(&surface) = self.state.surfaces.get(&element) {
                    return Ok(surface);
                }
                let set = self.faces_of(element);
                let surface = self.add_construct(
                    self.flat.elements[element].clone(),
                    Construct::new(Rank::Surface, set),
                );
                self.state.surfaces.insert(element, surface);
                Ok(surface)
            }
            value => {
                let set = self.set_of(value, span, cx)?;
                let (named, rank) = (
                    self.named(self.spelling(span, cx), span, cx),
                    self.rank_in_general(set, span, cx)?,
                );
                Ok(self.add_unnamed_construct(named, rank, set))
            }
        }
    }

    pub(super) fn add_unnamed_construct(
        &mut self,
        named: Named,
        rank: Rank,
        set: SetId,
    ) -> ConstructId {
        let construct = self.add_construct(named, Construct { rank, set, auxiliary: true });
        // Naming a space in a constraint must not change which volumes dominate there.
        self.construct_mut(construct).1.neutral = true;
        construct
    }

    pub(super) fn add_construct(&mut self, named: Named, construct: Construct) -> ConstructId {
        let feature = (named.instance != InstanceId::MODEL).then(|| named.instance.own());
        let curve = construct.rank == Rank::Curve && self.flat.space == Space::Three;
        let role = VolumeRole { feature, curve, ..VolumeRole::default() };
        if self.is_template(named.instance) {
            self.state.templates.push((named, construct, role));
            return ConstructId(u32::MAX - (self.state.templates.len() - 1) as u32);
        }
        self.flat.topology.roles.push(role);
        self.flat.scene.constructs.push(construct);
        self.flat.constructs.push(named)
    }

    /// The rank that a set has when its carriers are in general position.
    fn rank_in_general(&mut self, set: SetId, span: Span, cx: Cx<'a>) -> Fallible<Rank> {
        let (parts, meet) = match &self.flat.scene.sets[set] {
            Set::Inside(_) | Set::Outside(_) | Set::Profile(_) | Set::Not(_) => {
                return Ok(Rank::Volume);
            }
            Set::On(_) | Set::Face(..) | Set::Chain(..) | Set::SideFace(..) => {
                return Ok(Rank::Surface);
            }
            Set::Construct(construct) => return Ok(self.construct(*construct).rank),
            Set::All(parts) => (parts.clone(), true),
            Set::Any(parts) => (parts.clone(), false),
        };
        let mut so_far = None;
        for part in parts {
            let rank = self.deeper(span, cx, |this| this.rank_in_general(part, span, cx))?;
            so_far = Some(so_far.map_or(rank, |it: Rank| {
                if meet { rank_of_meet(it, rank, self.flat.space) } else { it.max(rank) }
            }));
        }
        Ok(so_far.unwrap_or(if meet { Rank::Volume } else { Rank::Surface }))
    }
}

/// Where a construct is among those of templates; past their end, for one of the model's.
fn template(id: ConstructId) -> usize {
    (u32::MAX - id.0) as usize
}
