//! Constructs and point sets, as the scene that the kernel builds.

use rustc_hash::FxHashSet;

use super::state::{BindingId, Cx, Declaration, Proposition, Value};
use super::{Expander, Fallible, InstanceId, Named};
use crate::cells::{CarrierId, Construct, ConstructId, Rank, Set, SetId};
use crate::ir::{Builtin, ExprId, Meaning, Statement, StatementKind, rank_of_meet};
use crate::math::{Kind, Space};
use crate::solver::{ElementId, Operand};
use crate::syntax::Span;
use crate::topology::VolumeRole;

impl<'a> Expander<'a> {
    /// Volumes come first, since a carrier stands for the faces that it gives them.
    pub(super) fn define_constructs(&mut self) {
        let is_construct = |binding: &BindingId| {
            matches!(self.state.bindings[*binding].source, Declaration::Construct(_))
        };
        let mut declared: Vec<BindingId> = self.state.bindings.ids().filter(is_construct).collect();
        declared.sort_unstable_by_key(|&binding| self.construct_id(binding));
        let is_volume = |binding: &BindingId| {
            self.flat.scene.constructs[self.construct_id(*binding)].rank == Rank::Volume
        };
        let (volumes, others): (Vec<BindingId>, Vec<BindingId>) =
            declared.into_iter().partition(is_volume);
        for volume in volumes {
            let _ = self.force(volume).and_then(|_| self.note_carriers(volume));
        }
        for other in others {
            let _ = self.force(other);
        }
    }

    pub(super) fn define_construct(
        &mut self,
        binding: BindingId,
        statement: &Statement,
        cx: Cx<'a>,
    ) -> Fallible<Value> {
        let StatementKind::Define { meaning: Meaning::Construct(_, expr), .. } = statement.kind
        else {
            return self.ill_typed(statement.span, cx);
        };
        let (set, construct) = (self.evaluate_set(expr, cx)?, self.construct_id(binding));
        self.flat.scene.constructs[construct].set = set;
        Ok(Value::Construct(binding))
    }

    /// Lists a volume with each carrier that it is built from and declared beside.
    fn note_carriers(&mut self, binding: BindingId) -> Fallible<()> {
        let (volume, env) = (self.construct_id(binding), self.state.bindings[binding].env);
        let scene = &self.flat.scene;
        let (mut seen, mut rest) = (FxHashSet::default(), vec![scene.constructs[volume].set]);
        while let Some(set) = rest.pop() {
            match &scene.sets[set] {
                Set::Inside(carrier) | Set::Outside(carrier) => {
                    let element = self.flat.carriers.element(*carrier);
                    if self.flat.elements[element].instance == env.instance {
                        let volumes = self.state.bounded.entry(element).or_default();
                        volumes.extend((volumes.last() != Some(&volume)).then_some(volume));
                        let is_inward = matches!(scene.sets[set], Set::Outside(_));
                        self.state.inward.extend(is_inward.then_some(element));
                    }
                }
                _ if !seen.insert(set) => {}
                Set::Construct(other) => rest.push(scene.constructs[*other].set),
                Set::All(parts) | Set::Any(parts) => rest.extend(parts),
                Set::Not(_) | Set::Profile(_) | Set::Chain(..) => {}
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
            if oriented
                && let Some(element) =
                    self.added.elements.as_mut_slice().get_mut(operand.element.0 as usize)
            {
                element.sense_read = true;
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

    pub(super) fn combine_sets(
        &mut self,
        meet: bool,
        operands: [ExprId; 2],
        cx: Cx<'a>,
    ) -> Fallible<Value> {
        let parts = vec![self.evaluate_set(operands[0], cx)?, self.evaluate_set(operands[1], cx)?];
        Ok(Value::Set(self.flat.scene.sets.push(if meet {
            Set::All(parts)
        } else {
            Set::Any(parts)
        })))
    }

    fn evaluate_set(&mut self, expr: ExprId, cx: Cx<'a>) -> Fallible<SetId> {
        match self.evaluate(expr, cx)? {
            Value::Set(set) => Ok(set),
            Value::Construct(binding) => {
                Ok(self.flat.scene.sets.push(Set::Construct(self.construct_id(binding))))
            }
            Value::Element(binding, _) => Ok(self.faces_of(self.operand(binding, false).element)),
            _ => self.ill_typed(cx.module.exprs[expr].1, cx),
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
                    _ => self.ill_typed(span, cx),
                };
            }
            (Builtin::Nature(nature), &[volume]) => {
                Proposition::Nature(nature, self.evaluate_volume(volume, cx)?)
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

    fn evaluate_volume(&mut self, expr: ExprId, cx: Cx<'a>) -> Fallible<ConstructId> {
        let construct = self.evaluate_construct(expr, cx)?;
        if self.flat.scene.constructs[construct].rank != Rank::Volume {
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
            Value::Set(set) => {
                let (place, instance) = (cx.module.sources.place(span), cx.env.instance);
                let name = match instance {
                    InstanceId::MODEL => place.one_line(),
                    _ => format!("{}: {}", self.flat.instances[instance].name, place.one_line()),
                };
                let rank = self.rank_in_general(set, span, cx)?;
                let construct = self.add_construct(
                    Named { name, instance, place: Some(place) },
                    Construct { rank, set, auxiliary: true },
                );
                // Naming a space in a constraint must not change which volumes dominate there.
                self.flat.topology.roles[construct].neutral = true;
                Ok(construct)
            }
            _ => self.ill_typed(span, cx),
        }
    }

    pub(super) fn add_construct(&mut self, named: Named, construct: Construct) -> ConstructId {
        let feature = (named.instance != InstanceId::MODEL).then(|| named.instance.own());
        let curve = construct.rank == Rank::Curve && self.flat.space == Space::Three;
        self.flat.topology.roles.push(VolumeRole { feature, curve, ..VolumeRole::default() });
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
            Set::Construct(construct) => return Ok(self.flat.scene.constructs[*construct].rank),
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
        Ok(so_far.unwrap_or(Rank::Surface))
    }
}
