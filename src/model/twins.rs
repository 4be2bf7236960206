//! The copies of instances, here called *twins*.
//!
//! A twin has no statements of its own. Before names are numbered it gets an element and a
//! construct for each of its original's, and its other members are copied as they are read. Once
//! all constraints are imposed it takes over the natures, the topological ones and the dependence.
//!
//! An instance written in place is a *template*: it is solved like any other, but its elements are
//! hidden, and its constructs and their constraints are kept out of the model.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::state::{
    Base, Binding, BindingId, ClaimId, ClaimNode, Computation, CopyId, Copying, Cx, Declaration,
    Env, Proposition, Value,
};
use super::{Expander, Fallible, Instance, InstanceId, Origin, OriginKind, natural};
use crate::arena::Id;
use crate::cells::Set;
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprId, Meaning, ShapeOp, StatementKind};
use crate::syntax::Span;
use crate::topology::FeatureId;

/// The elements, constructs and instances that an instance declares.
#[derive(Clone, Default)]
struct Contents {
    bindings: Vec<BindingId>,
    children: Vec<InstanceId>,
}

impl<'a> Expander<'a> {
    /// Makes the twin that a `let` names. Its motion is evaluated when it is needed.
    pub(super) fn new_twin(
        &mut self,
        binding: BindingId,
        mut expr: ExprId,
        span: Span,
        cx: Cx<'a>,
    ) -> Fallible<Value> {
        let (name, mut calls) = (self.name_of(binding), Vec::new());
        while let Expr::Shape(shape, operands) = &cx.module.exprs[expr].0
            && let Some(&operand) = operands.first().filter(|_| shape.is_copy())
        {
            calls.push(expr);
            expr = self.chosen(operand, cx)?;
        }
        let original = match &cx.module.exprs[expr].0 {
            _ if calls.is_empty() => return self.ill_typed(span, cx),
            Expr::Instance(class, arguments) => {
                self.instantiate(name.clone(), *class, arguments, true, span, cx)?
            }
            _ => self.evaluate(expr, cx)?,
        };
        let Value::Instance(original) = original else {
            let fault = Diagnostic::error("this has no volumes of its own to copy")
                .hint("it is an argument of a copy; copy the instance that was given");
            return self.report(cx.module.exprs[expr].1, cx, fault);
        };
        let copy = self.state.copies.push(Copying::new(name, calls, cx.env, Some(original)));
        let twin = self.add_twin(original, cx.env.instance, copy)?;
        self.flat.instances[twin].place = cx.module.sources.place(span);
        Ok(Value::Instance(twin))
    }

    pub(super) fn is_template(&self, instance: InstanceId) -> bool {
        self.flat.instances[instance].is_template
    }

    /// It stands for an element of a sketch in a 3D model.
    pub(super) fn is_sketched(&self, binding: BindingId) -> bool {
        let Binding { env, source, .. } = self.state.bindings[binding];
        matches!(source, Declaration::Element(_, statement)
            if matches!(&self.cx(env).module.statements[statement].kind,
                StatementKind::Define { meaning: Meaning::Element(_, Some(it)), .. } if it.sketched))
    }

    /// The instance is the copy's original, or inside it.
    pub(super) fn is_copied(&self, instance: InstanceId, copy: CopyId) -> bool {
        let original = self.state.copies[copy].original;
        self.flat.ancestors(instance).any(|it| Some(it) == original)
    }

    /// The twin of an instance that [is copied](Self::is_copied).
    pub(super) fn twin_of(&mut self, original: InstanceId, copy: CopyId) -> Fallible<InstanceId> {
        if let Some(&twin) = self.state.copies[copy].instances.get(&original) {
            return Ok(twin);
        }
        let parent = self.flat.instances[original].parent.unwrap_or(InstanceId::MODEL);
        let parent = self.twin_of(parent, copy)?;
        self.add_twin(original, parent, copy)
    }

    fn add_twin(
        &mut self,
        original: InstanceId,
        parent: InstanceId,
        copy: CopyId,
    ) -> Fallible<InstanceId> {
        let ((span, cx), instance) = (self.call_of(copy), self.flat.instances[original].clone());
        let (name, is_template) = (self.renamed(&instance.name, copy), self.is_template(parent));
        let instance = Instance { name, parent: Some(parent), is_template, ..instance };
        let twin = self.add_instance(instance, self.state.frames[original].class, 0, span, cx)?;
        self.state.frames[twin].original = Some((original, copy));
        self.state.copies[copy].instances.insert(original, twin);
        Ok(twin)
    }

    /// Declares the elements, constructs and instances of every twin.
    pub(super) fn open_twins(&mut self) {
        let mut contents = FxHashMap::<InstanceId, Contents>::default();
        for (id, binding) in self.state.bindings.iter() {
            if matches!(binding.source, Declaration::Element(..) | Declaration::Construct(_))
                && !self.is_sketched(id)
            {
                contents.entry(binding.env.instance).or_default().bindings.push(id);
            }
        }
        for (id, instance) in self.flat.instances.iter() {
            // The children of a twin come with it, and a template is no part of its parent.
            if let Some(parent) = instance.parent
                && self.state.frames[parent].original.is_none()
                && !self.state.frames[id].is_in_place
            {
                contents.entry(parent).or_default().children.push(id);
            }
        }
        for instance in self.flat.instances.ids() {
            let _ = self.open_twin(instance, &mut contents);
        }
    }

    fn open_twin(
        &mut self,
        twin: InstanceId,
        contents: &mut FxHashMap<InstanceId, Contents>,
    ) -> Fallible<()> {
        let source = self.state.frames[twin].original.filter(|_| !contents.contains_key(&twin));
        let Some((original, copy)) = source else { return Ok(()) };
        let (span, cx) = self.call_of(copy);
        self.deeper(span, cx, |this| this.open_twin(original, contents))?;
        let mut own = contents.get(&original).cloned().unwrap_or_default();
        self.room_for(own.bindings.len(), span, cx)?;
        for member in &mut own.bindings {
            let (id, binding) =
                (BindingId::new(self.state.bindings.len()), self.state.bindings[*member].clone());
            let (source, progress) = match (self.kind(*member), self.rank(*member)) {
                (Some(kind), _) => (
                    Declaration::ElementCopy(kind, *member, copy),
                    Computation::Done(Value::Element(id, false)),
                ),
                (_, Some(rank)) => {
                    (Declaration::ConstructCopy(rank, *member, copy), Computation::Waiting)
                }
                _ => return self.ill_typed(span, cx),
            };
            let env = Env { instance: twin, ..binding.env };
            *member = self.state.bindings.push(Binding { env, source, progress, ..binding });
        }
        for child in &mut own.children {
            *child = self.twin_of(*child, copy)?;
        }
        let children = own.children.clone();
        contents.insert(twin, own);
        children
            .into_iter()
            .try_for_each(|child| self.deeper(span, cx, |this| this.open_twin(child, contents)))
    }

    /// Lets each copy find its members by the numbers of their originals.
    pub(super) fn link_twins(&mut self) {
        for id in self.state.bindings.ids() {
            match self.state.bindings[id].source {
                Declaration::ElementCopy(_, original, copy) => {
                    let original = self.operand(original, false).element;
                    self.state.copies[copy].elements.insert(original, id);
                }
                Declaration::ConstructCopy(_, original, copy) => {
                    let original = self.construct_id(original);
                    self.state.copies[copy].members.insert(original, id);
                }
                _ => {}
            }
        }
    }

    /// The same topological constraints, of the copies. What is geometric holds as it did.
    pub(super) fn copy_claim(&mut self, claim: ClaimId, copy: CopyId) -> Fallible<ClaimId> {
        let (node, (span, cx)) = (self.state.claims[claim], self.call_of(copy));
        if !node.topological {
            return Ok(claim);
        }
        let part = |this: &mut Self, it| this.deeper(span, cx, |this| this.copy_claim(it, copy));
        let claim = match node.claim {
            Proposition::Is(property, it) => {
                Proposition::Is(property, self.copy_construct(it, copy)?)
            }
            Proposition::Disjoint(a, b) => {
                Proposition::Disjoint(self.copy_construct(a, copy)?, self.copy_construct(b, copy)?)
            }
            Proposition::Not(of) => Proposition::Not(part(self, of)?),
            Proposition::And(a, b) => Proposition::And(part(self, a)?, part(self, b)?),
            Proposition::Or(a, b) => Proposition::Or(part(self, a)?, part(self, b)?),
            _ => return Ok(claim),
        };
        Ok(self.state.claims.push(ClaimNode { claim, ..node }))
    }

    /// Gives each twin what its original has of natures, topological constraints and dependence.
    pub(super) fn constrain_twins(&mut self) {
        let (mut generations, mut twins) = (vec![0; self.state.frames.len()], Vec::new());
        for (id, frame) in self.state.frames.iter() {
            if let Some((original, copy)) = frame.original {
                generations[id.index()] = generations[original.index()] + 1;
                twins.push((generations[id.index()], id, original, copy));
            }
        }
        let name = |instance: InstanceId| self.flat.instances[instance].name.as_str();
        twins.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| natural(name(a.1), name(b.1))));
        let mut targets = BTreeMap::<FeatureId, Vec<FeatureId>>::new();
        for &(user, used) in self.flat.topology.dependence.iter().filter(|_| !twins.is_empty()) {
            targets.entry(user).or_default().push(used);
        }
        for (_, twin, original, copy) in twins {
            let Ok(mut used) = self.sites_of(copy) else { continue };
            let inherited = targets.get(&original.own()).into_iter().flatten();
            used.extend(inherited.map(|&it| self.twin_feature(it, copy)));
            used.retain(|&it| it != twin.own());
            self.flat.topology.dependence.extend(used.iter().map(|&it| (twin.own(), it)));
            targets.insert(twin.own(), used);
            let _ = self.copy_rules(original, twin, copy);
        }
        // An original comes before its copy.
        for id in self.state.bindings.ids() {
            if let Declaration::ConstructCopy(_, original, copy) = self.state.bindings[id].source {
                self.copy_natures(original, id, copy);
            }
        }
    }

    /// What the sites that the copy is placed on name.
    fn sites_of(&mut self, copy: CopyId) -> Fallible<Vec<FeatureId>> {
        let (cx, mut used) = (self.call_of(copy).1, Vec::new());
        for call in self.state.copies[copy].calls.clone() {
            if let Expr::Shape(ShapeOp::Place, operands) = &cx.module.exprs[call].0
                && let [_, site] = operands[..]
            {
                used.extend(self.features_named(site, cx.env)?);
            }
        }
        Ok(used)
    }

    fn twin_feature(&self, feature: FeatureId, copy: CopyId) -> FeatureId {
        let instance = InstanceId::of(feature);
        match self.state.copies[copy].instances.get(&instance) {
            Some(twin) if feature == instance.own() => twin.own(),
            Some(twin) => twin.whole(),
            None => feature,
        }
    }

    fn copy_rules(&mut self, original: InstanceId, twin: InstanceId, copy: CopyId) -> Fallible<()> {
        let (span, cx) = self.call_of(copy);
        for (parts, origin) in self.state.rules.get(&original).cloned().unwrap_or_default() {
            let mut origin = Origin { instance: twin, ..self.flat.origins[origin].clone() };
            if let OriginKind::Labelled(label) = &mut origin.kind {
                label.0 = self.renamed(&label.0, copy);
            }
            let origin = self.flat.origins.push(origin);
            let parts = parts.into_iter().map(|part| self.copy_claim(part, copy));
            let parts = parts.collect::<Fallible<_>>()?;
            self.add_rule(parts, origin, span, cx)?;
        }
        Ok(())
    }

    fn copy_natures(&mut self, original: BindingId, twin: BindingId, copy: CopyId) {
        let (original, twin) = (self.construct_id(original), self.construct_id(twin));
        let (construct, role) = self.construct_mut(original);
        let (auxiliary, natures) = (construct.auxiliary, *role);
        let (construct, role) = self.construct_mut(twin);
        construct.auxiliary |= auxiliary;
        role.additive |= natures.additive;
        role.subtractive |= natures.subtractive;
        role.neutral |= natures.neutral;
        for base in self.state.bases.get(&original).cloned().unwrap_or_default() {
            let base = match base {
                Base::Feature(feature) => Base::Feature(self.twin_feature(feature, copy)),
                Base::Volume(volume) => {
                    let member = self.state.copies[copy].members.get(&volume);
                    Base::Volume(member.map_or(volume, |&it| self.construct_id(it)))
                }
            };
            self.state.bases.entry(twin).or_default().push(base);
        }
    }

    /// Empties the sets that name a template's constructs, which no construct of the model uses.
    pub(super) fn drop_templates(&mut self) {
        let scene = &mut self.flat.scene;
        for set in scene.sets.as_mut_slice() {
            if let Set::Construct(it) | Set::Face(it, _) | Set::SideFace(it, ..) = *set
                && scene.constructs.get(it).is_none()
            {
                *set = Set::Any(Vec::new());
            }
        }
    }
}
