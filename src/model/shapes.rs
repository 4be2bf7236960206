//! The functions that make outlines, sites, swept solids and copies, and the names of what they make.

use std::fmt::Write;

use super::state::{Cx, Declaration, Value};
use super::symbolic::Placement;
use super::vectors::{ORIGIN, ZERO};
use super::{Expander, Fallible};
use crate::cells::ProfileKind;
use crate::ir::{ExprId, ShapeOp};
use crate::math::Kind;

impl<'a> Expander<'a> {
    /// A call is evaluated once in each instance and pass, however often it is read.
    pub(super) fn shape(
        &mut self,
        id: ExprId,
        shape: ShapeOp,
        operands: &[ExprId],
        cx: Cx<'a>,
    ) -> Fallible<Value> {
        use ShapeOp::*;
        if let Some(&value) = self.state.shapes.get(&(id, cx.env)) {
            return Ok(value);
        }
        let span = cx.module.exprs[id].1;
        self.refuse_if_built(span, cx)?;
        let value = match (shape, operands) {
            (Round | Chamfer | ArcThrough | ArcRadius | ArcCentre | ArcTangent, _) => {
                return self.path_step(shape, operands, span, cx);
            }
            (Disc | Rectangle | Polygon | Hull | Path | Trail, _) => {
                self.primitive(id, shape, operands, cx)?
            }
            (HalfPlane, &[line]) => self.half_plane(line, cx)?,
            (Point, &[at]) => {
                let at = self.evaluate_tuple(at, cx)?;
                let placement = Placement { at, toward: ORIGIN, radius: ZERO };
                let (source, name) =
                    (Declaration::Derived(Kind::Point, span, None), self.spelling(span, cx));
                Value::Element(self.derive_element(source, name, placement, span, cx)?, false)
            }
            (Workplane, &[origin, z, x]) => self.workplane(id, [origin, z, x], cx)?,
            (Shift, &[site, x, y, z]) => self.shift(id, [site, x, y, z], cx)?,
            (Extrude | Revolve, &[outline, site, from, to]) => {
                let kind =
                    if shape == Extrude { ProfileKind::Extruded } else { ProfileKind::Revolved };
                self.sweep(id, kind, [outline, site, from, to], cx)?
            }
            (Move | Rotate | Mirror | Place, &[original, ..]) => self.copy(id, original, cx)?,
            _ => return self.ill_typed(span, cx),
        };
        self.state.shapes.insert((id, cx.env), value);
        Ok(value)
    }

    /// Whether the expression is all of the definition at hand.
    pub(super) fn is_defined(&self, id: ExprId) -> bool {
        self.defining.is_some_and(|(_, whole)| whole == id)
    }

    /// The name of the definition that a call makes up, or else one after the definition that it
    /// stands in, such as `bolts.disc[i=2]`. Within a constraint, it is the call's text.
    pub(super) fn title(&self, id: ExprId, word: &str, cx: Cx) -> String {
        let Some((binding, _)) = self.defining else {
            return self.spelling(cx.module.exprs[id].1, cx);
        };
        let mut name = self.name_of(binding);
        if !self.is_defined(id) {
            let _ = write!(name, ".{word}");
            let own = self.flat.passes[self.state.bindings[binding].env.pass].depth;
            let passes = self.flat.enclosing_passes(cx.env.pass).filter(|it| it.depth > own);
            for pass in Vec::from_iter(passes).into_iter().rev() {
                let _ = write!(name, "[{}={}]", pass.name, pass.value);
            }
        }
        name
    }
}
