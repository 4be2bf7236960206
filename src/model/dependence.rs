//! Which instances depend on which: the edges of the graph that dominance is decided on.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::Referent;
use super::state::{Base, Cx, Declaration, Env, Value};
use super::{Expander, Fallible, InstanceId};
use crate::arena::sorted;
use crate::ir::{Expr, ExprId};
use crate::topology::FeatureId;

/// What an expression mentions, also through `let`s, arguments and interfaces.
#[derive(Default)]
struct Mentions {
    /// Instances that it names, whole or on the way to a member.
    named: Vec<InstanceId>,
    /// The instances that its elements and constructs are declared in.
    owners: Vec<InstanceId>,
}

impl<'a> Expander<'a> {
    pub(super) fn depend_on_contents(&mut self) {
        for (id, instance) in self.flat.instances.iter().skip(1) {
            self.flat.topology.dependence.push((id.whole(), id.own()));
            if let Some(parent) = instance.parent.filter(|&parent| parent != InstanceId::MODEL) {
                self.flat.topology.dependence.push((parent.whole(), id.whole()));
            }
        }
    }

    /// An argument that is a class's own element makes its child depend on that class's own
    /// volumes, not on the child's siblings.
    pub(super) fn depend_on_argument(
        &mut self,
        instance: InstanceId,
        value: Value,
        expr: ExprId,
        env: Env,
    ) -> Fallible<()> {
        if is_scalar(value) || self.flat.scene.constructs.is_empty() {
            return Ok(());
        }
        let targets = self.features_named(expr, env)?.into_iter();
        self.flat
            .topology
            .dependence
            .extend(targets.filter(|&it| it != instance.own()).map(|it| (instance.own(), it)));
        Ok(())
    }

    /// What an instance depends on if it is given this argument.
    pub(super) fn features_named(&mut self, expr: ExprId, env: Env) -> Fallible<Vec<FeatureId>> {
        let Mentions { named, owners } = self.mentions(expr, env, false)?;
        let owners = owners.into_iter().filter(|&it| it != InstanceId::MODEL).map(InstanceId::own);
        Ok(named.into_iter().map(InstanceId::whole).chain(owners).collect())
    }

    /// A volume whose nature names others gets a node of its own, as does a volume that is named.
    /// That node has every edge of its instance's, so it stays level with the other volumes there.
    pub(super) fn depend_on_bases(&mut self) {
        let (mut bases, topology) =
            (std::mem::take(&mut self.state.bases), &mut self.flat.topology);
        bases.retain(|&volume, _| topology.roles.get(volume).is_some());
        let named = bases.values().flatten().filter_map(|base| match *base {
            Base::Volume(volume) => topology.roles.get(volume).and(Some(volume)),
            Base::Feature(_) => None,
        });
        let volumes = sorted(bases.keys().copied().chain(named));
        let mut shares = FxHashMap::<FeatureId, Vec<FeatureId>>::default();
        for (node, volume) in (2 * self.flat.instances.len() as u32..).map(FeatureId).zip(volumes) {
            if let Some(own) = topology.roles[volume].feature.replace(node) {
                shares.entry(own).or_insert_with(|| vec![own]).push(node);
            }
        }
        let nodes = |of: FeatureId| shares.get(&of).cloned().unwrap_or_else(|| vec![of]);
        let mut edges = Vec::new();
        for &(user, used) in &topology.dependence {
            if shares.contains_key(&user) || shares.contains_key(&used) {
                let used = nodes(used);
                let pairs = nodes(user).into_iter().flat_map(|a| used.iter().map(move |&b| (a, b)));
                edges.extend(pairs.skip(1));
            }
        }
        let node = |volume| topology.roles.get(volume).and_then(|role| role.feature);
        for (&volume, bases) in &bases {
            let used = bases.iter().flat_map(|base| match *base {
                Base::Volume(volume) => Vec::from_iter(node(volume)),
                Base::Feature(feature) => nodes(feature),
            });
            edges.extend(used.filter_map(|used| Some((node(volume)?, used))));
        }
        topology.dependence.extend(edges);
    }

    /// A class's own volumes depend on the children whose elements a geometric constraint uses.
    pub(super) fn depend_on_children(&mut self, expr: ExprId, cx: Cx<'a>) -> Fallible<()> {
        let instance = cx.env.instance;
        if instance == InstanceId::MODEL || !self.state.frames[instance].has_children {
            return Ok(());
        }
        for owner in self.mentions(expr, cx.env, true)?.owners {
            let child = self
                .flat
                .ancestors(owner)
                .find(|&it| self.flat.instances[it].parent == Some(instance));
            self.flat
                .topology
                .dependence
                .extend(child.map(|child| (instance.own(), child.whole())));
        }
        Ok(())
    }

    fn mentions(&mut self, expr: ExprId, env: Env, through_scalars: bool) -> Fallible<Mentions> {
        let mut found = Mentions::default();
        // Each with whether only one member of it is wanted, which is followed by itself.
        let (mut seen, mut rest) = (FxHashSet::default(), vec![(expr, env, false)]);
        while let Some(next @ (id, env, as_path)) = rest.pop() {
            let cx = self.cx(env);
            let (expr, span) = &cx.module.exprs[id];
            self.spend(1, *span, cx)?;
            if !seen.insert(next) {
                continue;
            }
            match expr {
                Expr::Record(_) if as_path => {}
                Expr::Record(fields) => {
                    for &(_, field) in fields {
                        if through_scalars || !is_scalar(self.evaluate(field, cx)?) {
                            rest.push((field, env, false));
                        }
                    }
                }
                Expr::Slot(..) | Expr::Member(..) => {
                    if let Expr::Member(of, ..) = *expr {
                        rest.push((of, env, true));
                    }
                    let referent = self.referent(id, cx)?;
                    rest.extend(
                        self.follow(referent, &mut found)?.map(|(expr, env)| (expr, env, as_path)),
                    );
                }
                Expr::If(..) => rest.push((self.chosen(id, cx)?, env, as_path)),
                Expr::For(_) => {
                    rest.extend(
                        self.items(&[id], cx)?.into_iter().map(|(it, env)| (it, env, false)),
                    );
                }
                _ => rest.extend(expr.operands().into_iter().map(|operand| (operand, env, false))),
            }
        }
        Ok(found)
    }

    /// Notes what a name stands for, or gives the expression that it is another name for.
    fn follow(
        &mut self,
        referent: Referent,
        found: &mut Mentions,
    ) -> Fallible<Option<(ExprId, Env)>> {
        let (source, value) = match referent {
            Referent::Binding(it) => {
                (Some(&self.state.bindings[it]).map(|it| (it.source, it.env)), self.force(it)?)
            }
            Referent::Field(expr, env) => return Ok(Some((expr, env))),
            Referent::Value(value) => (None, value),
        };
        match (source, value) {
            _ if self.known(value).is_some() => {}
            (Some((Declaration::Let(_, expr), env) | (Declaration::Argument(expr, env), _)), _) => {
                return Ok(Some((expr, env)));
            }
            (_, Value::Instance(instance)) => found.named.push(instance),
            (_, Value::Element(it, _) | Value::Construct(it)) => {
                let binding = &self.state.bindings[it];
                let is_declared = !matches!(binding.source, Declaration::Derived(..));
                found.owners.extend(is_declared.then_some(binding.env.instance));
            }
            _ => {}
        }
        Ok(None)
    }
}

fn is_scalar(value: Value) -> bool {
    matches!(value, Value::Constant(_) | Value::Term(_) | Value::Claim(_))
}
