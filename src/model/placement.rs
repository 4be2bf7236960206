//! Where an element is, in terms, and the elements that are fixed by such terms.

use super::state::{Binding, BindingId, Computation, CopyId, Cx, Declaration, Indices, Value};
use super::symbolic::{Placement, Symbolic, Triple};
use super::vectors::{AXES, ORIGIN, ZERO};
use super::{Expander, Fallible, InstanceId, Named, OriginKind};
use crate::arena::Id;
use crate::diagnostic::Diagnostic;
use crate::ir::{ExprId, Meaning, SlotId, StatementId, StatementKind};
use crate::math::{Kind, Space};
use crate::solver::{ElementId, Measure, Relation, Term};
use crate::syntax::Span;

impl<'a> Expander<'a> {
    /// An element that is fixed gives the terms that fix it; any other is measured.
    pub(super) fn placement(&mut self, binding: BindingId, flipped: bool) -> Fallible<Placement> {
        self.added.anchored |= self.operand(binding, flipped).element.is_world();
        let mut placement = match self.state.placements.get(&binding) {
            Some(Some(placement)) => *placement,
            // What fixes it reads it in turn, which is for the solver to settle.
            Some(None) => self.measured(binding),
            None => {
                self.state.placements.insert(binding, None);
                let cx = self.cx(self.state.bindings[binding].env);
                let found =
                    self.deeper(self.declaration(binding), cx, |this| this.locate(binding, cx));
                self.state.placements.remove(&binding);
                self.state.placements.insert(binding, Some(found?));
                found?
            }
        };
        if flipped {
            placement.toward = self.negated(placement.toward);
        }
        Ok(placement)
    }

    fn locate(&mut self, binding: BindingId, cx: Cx<'a>) -> Fallible<Placement> {
        match self.state.bindings[binding].source {
            Declaration::World(_) => {
                let toward = binding.index().checked_sub(1).map_or(ORIGIN, |it| AXES[it % 3]);
                Ok(Placement { at: ORIGIN, toward, radius: ZERO })
            }
            Declaration::Element(_, statement) => self.locate_declared(binding, statement, cx),
            Declaration::ElementCopy(_, original, copy) => self.copied_placement(original, copy),
            _ => Ok(self.measured(binding)),
        }
    }

    fn locate_declared(
        &mut self,
        binding: BindingId,
        statement: StatementId,
        cx: Cx<'a>,
    ) -> Fallible<Placement> {
        let mut placement = self.measured(binding);
        let StatementKind::Define { meaning: Meaning::Element(_, Some(clauses)), .. } =
            &cx.module.statements[statement].kind
        else {
            return Ok(placement);
        };
        if let Some(point) = clauses.point.filter(|_| clauses.fixed) {
            placement.at = self.triple(point, cx)?;
        }
        if let Some((toward, _)) = clauses.toward.filter(|_| clauses.fixed) {
            let toward = self.triple(toward, cx)?;
            placement.toward = self.normalised(toward).0;
        }
        if let Some((radius, _)) = clauses.radius.filter(|_| clauses.radius_fixed) {
            placement.radius = self.evaluate_number(radius, cx)?;
        }
        Ok(placement)
    }

    pub(super) fn triple(&mut self, [x, y, z]: [ExprId; 3], cx: Cx<'a>) -> Fallible<Triple> {
        Ok([
            self.evaluate_number(x, cx)?,
            self.evaluate_number(y, cx)?,
            self.evaluate_number(z, cx)?,
        ])
    }

    fn measured(&mut self, binding: BindingId) -> Placement {
        let (element, dimensions) =
            (self.operand(binding, false).element, self.flat.space.dimensions());
        let kind = self.kind(binding).unwrap_or(Kind::Point);
        let mut read = |is_there: bool, measure: Measure| match is_there {
            true => Symbolic::Term(self.push_term(Term::Measure(measure), f64::NAN)),
            false => ZERO,
        };
        let axes = [0, 1, 2].map(|axis| (usize::from(axis) < dimensions, axis));
        Placement {
            at: axes.map(|(is_axis, axis)| read(is_axis, Measure::Coordinate(element, axis))),
            toward: axes.map(|(is_axis, axis)| {
                read(is_axis && kind.has_direction(), Measure::Direction(element, axis))
            }),
            radius: read(kind.has_radius(), Measure::Radius(element)),
        }
    }

    pub(super) fn copied_placement(
        &mut self,
        original: BindingId,
        copy: CopyId,
    ) -> Fallible<Placement> {
        let (placement, motion) = (self.placement(original, false)?, self.motion_of(copy)?);
        let pose = self.state.poses[motion.pose];
        let mut toward = self.vector_in(&pose, placement.toward);
        // A mirror takes a 2D line's inside to its right, so the image is turned round.
        if motion.mirrored && self.flat.space == Space::Two {
            toward = self.negated(toward);
        }
        Ok(Placement { at: self.point_in(&pose, placement.at), toward, ..placement })
    }

    /// Tells the solver that an element differs from its flipped self, as does what it copies.
    pub(super) fn read_sense(&mut self, mut element: ElementId) {
        while let Some(read) = self.added.elements.as_mut_slice().get_mut(element.index())
            && !std::mem::replace(&mut read.sense_read, true)
            && let Declaration::ElementCopy(_, original, _)
            | Declaration::Derived(.., Some(original)) =
                self.state.bindings[self.state.elements[element]].source
        {
            element = self.operand(original, false).element;
        }
    }

    /// Adds an element that no statement declares, and fixes it.
    pub(super) fn derive_element(
        &mut self,
        source: Declaration,
        name: String,
        placement: Placement,
        span: Span,
        cx: Cx<'a>,
    ) -> Fallible<BindingId> {
        self.refuse_if_built(span, cx)?;
        self.room_for(1, span, cx)?;
        let binding = BindingId::new(self.state.bindings.len());
        self.state.bindings.push(Binding {
            slot: SlotId(0),
            env: cx.env,
            indices: Indices::new(),
            source,
            progress: Computation::Done(Value::Element(binding, false)),
            number: 0,
        });
        let named = Named { hidden: true, ..self.named(name, span, cx) };
        self.state.bindings[binding].number = self.number(binding, named);
        self.state.placements.insert(binding, Some(placement));
        self.fix_element(binding, placement, span, cx);
        Ok(binding)
    }

    pub(super) fn fix_element(&mut self, binding: BindingId, to: Placement, span: Span, cx: Cx) {
        let (element, origin) =
            (self.operand(binding, false).element, self.origin(OriginKind::Clause, span, cx));
        let (kind, at) = (self.added.elements[element].kind, self.terms_of(to.at));
        self.constrain(Relation::At(element, at), origin, false);
        if kind.has_direction() {
            let toward = self.terms_of(to.toward);
            self.constrain(Relation::Toward(element, toward), origin, false);
        }
        if kind.has_radius() {
            let measure = self.push_term(Term::Measure(Measure::Radius(element)), f64::NAN);
            let radius = self.term_of(to.radius);
            self.constrain(Relation::Equation(measure, radius), origin, false);
        }
    }

    /// A built model takes new terms and constraints, but no new elements or carriers.
    pub(super) fn refuse_if_built(&mut self, span: Span, cx: Cx) -> Fallible<()> {
        if !self.state.built {
            return Ok(());
        }
        let fault = Diagnostic::error("this is not part of the model");
        self.report(span, cx, fault.hint("give it a name with `let`, and use that name"))
    }

    pub(super) fn named(&self, name: String, span: Span, cx: Cx) -> Named {
        let (instance, place) = (cx.env.instance, Some(cx.module.sources.place(span)));
        Named { name, instance, place, hidden: false }
    }

    /// What to call a thing that has no name: its text, after the instance that it is written in.
    pub(super) fn spelling(&self, span: Span, cx: Cx) -> String {
        let text = cx.module.sources.place(span).one_line();
        match cx.env.instance {
            InstanceId::MODEL => text,
            instance => format!("{}: {text}", self.flat.instances[instance].name),
        }
    }
}
