//! Which instances depend on which: the edges of the graph that dominance is decided on.

use rustc_hash::FxHashSet;

use super::evaluate::Referent;
use super::state::{Cx, Declaration, Env, Value};
use super::{Expander, Fallible, InstanceId};
use crate::ir::{Expr, ExprId};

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
        let Mentions { named, owners } = self.mentions(expr, env, false)?;
        let targets = named.into_iter().map(InstanceId::whole);
        let targets = targets
            .chain(owners.into_iter().filter(|&it| it != InstanceId::MODEL).map(InstanceId::own));
        self.flat
            .topology
            .dependence
            .extend(targets.filter(|&it| it != instance.own()).map(|it| (instance.own(), it)));
        Ok(())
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
        let binding = match referent {
            Referent::Binding(binding) => binding,
            Referent::Field(expr, env) => return Ok(Some((expr, env))),
            Referent::Counter(_) => return Ok(None),
        };
        let env = self.state.bindings[binding].env;
        match (self.state.bindings[binding].source, self.force(binding)?) {
            (_, Value::Constant(_)) => {}
            (_, value) if self.known(value).is_some() => {}
            (Declaration::Let(_, expr), _) => return Ok(Some((expr, env))),
            (Declaration::Argument(expr, env), _) => return Ok(Some((expr, env))),
            (_, Value::Instance(instance)) => found.named.push(instance),
            (_, Value::Element(..) | Value::Construct(_)) => found.owners.push(env.instance),
            _ => {}
        }
        Ok(None)
    }
}

fn is_scalar(value: Value) -> bool {
    matches!(value, Value::Constant(_) | Value::Term(_) | Value::Claim(_))
}
