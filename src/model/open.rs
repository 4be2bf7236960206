//! Opening instances and patterns, which declares every name.
//!
//! A bound, index or condition may read a name that another pattern declares. A look-up that
//! misses therefore opens, out of turn, the patterns that could declare the name.

use std::sync::Arc;

use super::state::{
    Activation, Binding, BindingId, Computation, Cx, Declaration, Env, Indices, Task, Value,
};
use super::{Expander, Failed, Fallible, Instance, InstanceId, Pass, PassId};
use crate::arena::Id;
use crate::cells::Rank;
use crate::diagnostic::Diagnostic;
use crate::ir::{
    Control, ExprId, ItemRef, Meaning, Pattern, SlotId, Statement, StatementId, StatementKind,
    WORLD,
};
use crate::limits;
use crate::math::{Kind, Space};
use crate::syntax::Span;

impl<'a> Expander<'a> {
    pub(super) fn open_parameters(&mut self) {
        for (number, (_, kind)) in (0..).zip(WORLD) {
            let (env, source, progress) = (
                Env::MODEL,
                Declaration::World(kind),
                Computation::Done(Value::Element(BindingId(number), false)),
            );
            self.state.bindings.push(Binding {
                slot: SlotId(0),
                env,
                indices: Indices::new(),
                source,
                progress,
                number,
            });
        }
        self.new_frame(None, self.program.root.model.slots.len(), 0);
        self.declare_parameters(self.cx(Env::MODEL));
    }

    pub(super) fn open_model(&mut self) {
        self.open_parameters();
        let _ = self.open_block(&self.program.root.model.statements, self.cx(Env::MODEL));
        // Both lists grow as they are gone through.
        let (mut frame, mut binding) = (0, 0);
        while !self.halted {
            if frame < self.state.frames.len() {
                self.finish_frame(InstanceId::new(frame));
                frame += 1;
            } else if let Some(next) = self.state.bindings.get(BindingId::new(binding)) {
                if let Declaration::Instance(_) = next.source {
                    let _ = self.force(BindingId::new(binding));
                }
                binding += 1;
            } else {
                break;
            }
        }
    }

    fn new_frame(&mut self, class: Option<ItemRef>, slots: usize, depth: usize) -> InstanceId {
        let first_slot = self.state.plain.len();
        self.state.plain.resize(first_slot + slots, None);
        self.state.frames.push(Activation {
            class,
            first_slot,
            depth,
            has_children: false,
            is_in_place: false,
            original: None,
            tasks: Vec::new(),
        })
    }

    fn finish_frame(&mut self, instance: InstanceId) {
        while let Some(task) = self.state.frames[instance].tasks.pop().filter(|_| !self.halted) {
            let _ = self.run(task, instance);
        }
    }

    pub(super) fn add_instance(
        &mut self,
        instance: Instance,
        class: Option<ItemRef>,
        slots: usize,
        span: Span,
        cx: Cx,
    ) -> Fallible<InstanceId> {
        let parent = instance.parent.unwrap_or(InstanceId::MODEL);
        let depth = self.state.frames[parent].depth + 1;
        if depth > limits::CLASS_DEPTH {
            let message = format!(
                "instances are nested more deeply than the limit of {}",
                limits::CLASS_DEPTH
            );
            return self.halt(span, cx, message);
        }
        if self.state.frames.len() > limits::INSTANCES {
            let message = format!(
                "the model is too large: it has more than the limit of {} instances",
                limits::INSTANCES
            );
            return self.halt(span, cx, message);
        }
        self.spend(slots, span, cx)?;
        self.flat.instances.push(instance);
        self.state.frames[parent].has_children = true;
        Ok(self.new_frame(class, slots, depth))
    }

    /// Makes an instance of a class. Its arguments are evaluated when they are read.
    pub(super) fn instantiate(
        &mut self,
        name: String,
        class: ItemRef,
        arguments: &[Option<ExprId>],
        is_in_place: bool,
        span: Span,
        cx: Cx<'a>,
    ) -> Fallible<Value> {
        let item = self.program.item(class);
        let instance = Instance {
            name,
            class: Arc::clone(&item.name),
            parent: Some(cx.env.instance),
            place: cx.module.sources.place(span),
            is_template: is_in_place || self.is_template(cx.env.instance),
        };
        let instance = self.add_instance(instance, Some(class), item.body.slots.len(), span, cx)?;
        self.state.frames[instance].is_in_place = is_in_place;
        let inner = self.cx(Env::of(instance));
        for (&(slot, default), argument) in item.inputs.iter().zip(arguments) {
            let source = match (*argument, default) {
                (Some(expr), _) => Declaration::Argument(expr, cx.env),
                (None, Some(expr)) => Declaration::Argument(expr, inner.env),
                (None, None) => return self.ill_typed(span, cx),
            };
            self.bind(slot, Indices::new(), source, item.signature, inner)?;
        }
        self.open_block(&item.body.statements, inner)?;
        Ok(Value::Instance(instance))
    }

    /// Declares the block's plain names now, and leaves what needs a value for later.
    fn open_block(&mut self, block: &[StatementId], cx: Cx<'a>) -> Fallible<()> {
        let first_task = self.state.frames[cx.env.instance].tasks.len();
        for &id in block {
            let statement = &cx.module.statements[id];
            match &statement.kind {
                StatementKind::Require(_) => {
                    self.room_for(1, statement.span, cx)?;
                    self.state.waiting.push((id, cx.env, None));
                }
                StatementKind::Define { indices, .. } if indices.is_empty() => {
                    if self.define(id, cx).is_err() && self.halted {
                        return Err(Failed);
                    }
                }
                _ => {
                    self.state.frames[cx.env.instance].tasks.push(Task::Statement(id, cx.env.pass))
                }
            }
        }
        self.state.frames[cx.env.instance].tasks[first_task..].reverse();
        Ok(())
    }

    fn run(&mut self, task: Task, instance: InstanceId) -> Fallible<()> {
        let (Task::Statement(id, pass) | Task::Passes { statement: id, outer: pass, .. }) = task;
        let cx = self.cx(Env { instance, pass });
        let Statement { kind, span } = &cx.module.statements[id];
        self.spend(1, *span, cx)?;
        let StatementKind::Pattern(pattern) = kind else { return self.define(id, cx).map(drop) };
        match (task, pattern.control) {
            (_, Control::If(condition)) => {
                let taken = self.branch(condition, cx)?;
                self.open_block(if taken { &pattern.body } else { &pattern.otherwise }, cx)
            }
            (Task::Statement(..), Control::For { from, to, .. }) => {
                let (next, end) = (self.count(from, cx)?, self.count(to, cx)?);
                if next < end {
                    let passes = usize::try_from(end - next).unwrap_or(usize::MAX);
                    self.room_for(passes, cx.module.exprs[to].1, cx)?;
                    self.state.frames[instance].tasks.push(Task::Passes {
                        statement: id,
                        outer: pass,
                        next,
                        end,
                    });
                }
                Ok(())
            }
            (Task::Passes { next, end, .. }, Control::For { counter, .. }) => {
                if next + 1 < end {
                    let rest = Task::Passes { statement: id, outer: pass, next: next + 1, end };
                    self.state.frames[instance].tasks.push(rest);
                }
                self.open_pass(pattern, counter, next, *span, cx)
            }
        }
    }

    fn open_pass(
        &mut self,
        pattern: &Pattern,
        counter: SlotId,
        value: i64,
        span: Span,
        cx: Cx<'a>,
    ) -> Fallible<()> {
        self.room_for(1, span, cx)?;
        let cx = self.new_pass(counter, value, cx);
        self.open_block(&pattern.body, cx)
    }

    pub(super) fn new_pass(&mut self, counter: SlotId, value: i64, cx: Cx<'a>) -> Cx<'a> {
        let (parent, name) = (cx.env.pass, Arc::clone(&cx.body.slots[counter].name));
        let depth = self.flat.passes[parent].depth.saturating_add(1);
        let pass = self.flat.passes.push(Pass { parent, depth, counter, name, value });
        Cx { env: Env { pass, ..cx.env }, ..cx }
    }

    pub(super) fn room_for(&mut self, more: usize, span: Span, cx: Cx) -> Fallible<()> {
        let held = self.state.bindings.len() + self.state.waiting.len() + self.flat.passes.len();
        if held.saturating_add(more) <= limits::ITEMS {
            return Ok(());
        }
        let limit = limits::ITEMS;
        let message = format!(
            "the model is too large: it expands to more than the limit of {limit} elements, values, constraints and loop passes"
        );
        self.halt(span, cx, message)
    }

    pub(super) fn define(&mut self, id: StatementId, cx: Cx<'a>) -> Fallible<BindingId> {
        let Statement { kind: StatementKind::Define { slot, indices, meaning }, span } =
            &cx.module.statements[id]
        else {
            return self.ill_typed(cx.module.statements[id].span, cx);
        };
        let flat = self.flat.space == Space::Two;
        let source = match meaning {
            Meaning::Element(Kind::Circle, _) if !flat => return self.ill_typed(*span, cx),
            Meaning::Element(Kind::Plane | Kind::Sphere | Kind::Cylinder, _)
            | Meaning::Construct(Rank::Vertex, _)
                if flat =>
            {
                return self.ill_typed(*span, cx);
            }
            Meaning::Element(kind, _) => Declaration::Element(*kind, id),
            Meaning::Construct(..) => Declaration::Construct(id),
            Meaning::Value(expr) => Declaration::Let(id, *expr),
            Meaning::Instance(..) | Meaning::Copy(_) => Declaration::Instance(id),
            Meaning::Label(_) => Declaration::Label(id),
        };
        let indices = self.indices(indices, cx)?;
        let binding = self.bind(*slot, indices, source, *span, cx)?;
        if let Declaration::Label(_) = source {
            self.state.waiting.push((id, cx.env, Some(binding)));
        }
        Ok(binding)
    }

    pub(super) fn indices(&mut self, indices: &[ExprId], cx: Cx<'a>) -> Fallible<Indices> {
        indices.iter().map(|&index| self.count(index, cx)).collect()
    }

    pub(super) fn bind(
        &mut self,
        slot: SlotId,
        indices: Indices,
        source: Declaration,
        span: Span,
        cx: Cx,
    ) -> Fallible<BindingId> {
        self.room_for(1, span, cx)?;
        if let Some(first) = self.bound(slot, &indices, cx) {
            let (name, first) = (self.entry_name(cx.env, slot, &indices), self.declaration(first));
            let mut fault = Diagnostic::error(format!("`{name}` is declared twice"));
            if first != span {
                fault = fault.label(cx.module.sources.place(first), "also declared here");
            }
            return self.report(span, cx, fault);
        }
        let binding = BindingId::new(self.state.bindings.len());
        let progress = match source {
            Declaration::Element(..) => Computation::Done(Value::Element(binding, false)),
            _ => Computation::Waiting,
        };
        let home = self.home(slot, cx);
        if home.pass == PassId::NONE && indices.is_empty() && self.is_plain(slot, cx) {
            self.state.plain[self.state.frames[home.instance].first_slot + slot.index()] =
                Some(binding);
        } else {
            self.state.entries.insert((home, slot, indices.clone()), binding);
        }
        Ok(self.state.bindings.push(Binding {
            slot,
            env: cx.env,
            indices,
            source,
            progress,
            number: 0,
        }))
    }

    /// Where a binding is declared, in its own module.
    pub(super) fn declaration(&self, mut binding: BindingId) -> Span {
        while let Declaration::ElementCopy(_, original, _)
        | Declaration::ConstructCopy(_, original, _) = self.state.bindings[binding].source
        {
            binding = original;
        }
        let Binding { slot, env, source, .. } = self.state.bindings[binding];
        let cx = self.cx(env);
        match source {
            Declaration::Element(_, id)
            | Declaration::Construct(id)
            | Declaration::Instance(id)
            | Declaration::Label(id)
            | Declaration::Let(id, _) => cx.module.statements[id].span,
            Declaration::Argument(..) | Declaration::Parameter(..) => cx.body.slots[slot].span,
            Declaration::Derived(_, span, _) => span,
            Declaration::World(_)
            | Declaration::ElementCopy(..)
            | Declaration::ConstructCopy(..) => Span::default(),
        }
    }

    /// The frame has room for it: it is not a label added after the build.
    fn is_plain(&self, slot: SlotId, cx: Cx) -> bool {
        let next = self.state.frames.get(InstanceId(cx.env.instance.0 + 1));
        let end = next.map_or(self.state.plain.len(), |frame| frame.first_slot);
        self.state.frames[cx.env.instance].first_slot + slot.index() < end
    }

    /// The pass that a slot is local to.
    pub(super) fn home(&self, slot: SlotId, cx: Cx) -> Env {
        let (depth, mut pass) = (cx.body.slots[slot].depth, cx.env.pass);
        while self.flat.passes[pass].depth > depth {
            pass = self.flat.passes[pass].parent;
        }
        Env { pass, ..cx.env }
    }

    pub(super) fn bound(&self, slot: SlotId, indices: &Indices, cx: Cx) -> Option<BindingId> {
        let home = self.home(slot, cx);
        if home.pass == PassId::NONE && indices.is_empty() && self.is_plain(slot, cx) {
            self.state.plain[self.state.frames[home.instance].first_slot + slot.index()]
        } else {
            self.state.entries.get(&(home, slot, indices.clone())).copied()
        }
    }

    /// The binding of a name of `owner`, which is read at `span` in `reader`.
    pub(super) fn find(
        &mut self,
        slot: SlotId,
        indices: &Indices,
        owner: Cx<'a>,
        span: Span,
        reader: Cx,
    ) -> Fallible<BindingId> {
        let instance = owner.env.instance;
        loop {
            if let Some(binding) = self.bound(slot, indices, owner) {
                return Ok(binding);
            }
            let may_declare = |task: &Task| {
                let (Task::Statement(id, _) | Task::Passes { statement: id, .. }) = *task;
                match &owner.module.statements[id].kind {
                    StatementKind::Define { slot: defined, .. } => *defined == slot,
                    StatementKind::Pattern(pattern) => pattern.defines.binary_search(&slot).is_ok(),
                    StatementKind::Require(_) => false,
                }
            };
            let tasks = &mut self.state.frames[instance].tasks;
            let Some(position) = tasks.iter().rposition(may_declare) else { break };
            let (passed_over, task) = (tasks.len() - position, tasks.remove(position));
            self.spend(passed_over / 16, span, reader)?;
            // A task cannot be taken up again, so what it reads is a chain of its own.
            let outer = self.chain_start.take();
            let opened = self.run(task, instance);
            self.chain_start = outer;
            opened?;
        }
        let name = self.entry_name(owner.env, slot, indices);
        let (message, hint) = match self.declared_range(slot, owner) {
            _ if indices.is_empty() => (
                format!("`{name}` is not declared"),
                "it stands in an `if` whose branch is not taken, or that depends on it".to_owned(),
            ),
            range => (format!("`{name}` is not declared: the index is out of range"), range),
        };
        self.report(span, reader, Diagnostic::error(message).hint(hint))
    }

    fn declared_range(&self, slot: SlotId, owner: Cx) -> String {
        let keys = self
            .state
            .entries
            .keys()
            .filter(|(env, it, _)| env.instance == owner.env.instance && *it == slot);
        let indices: Vec<&Indices> = keys.map(|(.., indices)| indices).collect();
        let name = |indices: &Indices| self.entry_name(Env::of(owner.env.instance), slot, indices);
        match (indices.iter().min(), indices.iter().max()) {
            (Some(first), Some(last)) => {
                format!("the first entry is `{}`, and the last `{}`", name(first), name(last))
            }
            _ => "it has no entries".to_owned(),
        }
    }
}
