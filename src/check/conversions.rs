//! Points and sites that are given in another form than the one wanted.

use smallvec::SmallVec;

use super::Checker;
use super::tuples::POINT_2D;
use super::typed::{PLANE, Typed};
use crate::ir::{Builtin, Expr, Rank, ShapeOp, Stage, Type};
use crate::math::{Kind, Space};

const POINT: Type = Type::Element(Kind::Point);
const SKETCHED_POINT: Type = Type::Sketched(Kind::Point);

impl Checker<'_> {
    /// `found` in the form of a `wanted`, if it has one; otherwise as it is.
    pub(super) fn converted(&mut self, found: Typed, wanted: Type) -> Typed {
        let span = found.span;
        match (found.ty, wanted) {
            (Type::Coordinates(space), POINT) if space == self.space() => {
                self.shape(ShapeOp::Point, &[found], POINT, span)
            }
            (POINT_2D, SKETCHED_POINT) => Typed { ty: wanted, ..self.point_above(found, 0.0) },
            (SKETCHED_POINT, POINT_2D | Type::Corner | Type::Direction(Space::Two)) => {
                self.sketched_position(found)
            }
            (POINT, Type::Corner) => self.converted(found, POINT_2D),
            (POINT, Type::Coordinates(space) | Type::Direction(space)) => {
                let point = self.emit(found);
                if let Expr::World(_) = self.program.root.exprs[point].0 {
                    return self.zero(Type::Coordinates(space), span);
                }
                if space != self.space() {
                    return found;
                }
                let coordinate = |axis| {
                    let call = Expr::Call(Builtin::Coordinate(axis as u8), Box::new([point]));
                    self.node(call, Type::LENGTH, Stage::Measured, span)
                };
                let mut parts: SmallVec<[_; 3]> = (0..space.dimensions()).map(coordinate).collect();
                self.tuple_of(&mut parts, span)
            }
            (PLANE, Type::Site | Type::Instance(_)) if self.is_a(Type::Site, wanted) => {
                self.world_site(found, 0).unwrap_or(found)
            }
            _ => found,
        }
    }

    /// What to write to turn `text` into a `wanted`, where a point, an outline or a site is in play.
    pub(super) fn shape_conversion(&self, text: &str, found: Type, wanted: Type) -> Option<String> {
        let is_site = match wanted {
            Type::Instance(item) => &*self.program.item(item).name == "Site",
            _ => wanted == Type::Site,
        };
        let comma = crate::syntax::decimal_comma_hint(text);
        Some(match (found, wanted) {
            (PLANE, _) if is_site => {
                "a plane alone has no x and y: give `xy`, `xz`, a feature, or `workplane(origin, z, x)`".into()
            }
            (Type::Direction(_), Type::Coordinates(_) | Type::Corner | POINT) => {
                format!("it has no unit: write {text} * 1mm")
            }
            (POINT_2D, POINT) => "give it a z; an argument that takes `(x, y)` has the type `Point2`".into(),
            (POINT_2D, Type::Coordinates(_) | Type::Direction(_)) => "give it a z, as in `(x, y, 0)`".into(),
            (POINT | Type::Coordinates(Space::Three), POINT_2D | Type::Corner) => {
                "an outline lies in a plane of its own, where a point is `(x, y)`".into()
            }
            (Type::Coordinates(_), Type::Quantity(_)) => comma?,
            (Type::Count | Type::Quantity(_), Type::Coordinates(_) | Type::Corner) => {
                "a point stands in brackets of its own, as in `(10, 0)`".into()
            }
            (Type::Outline(Rank::Volume), Type::Set(_) | Type::Construct(_)) => match self.space() {
                Space::Two => format!("declare it, as in `region name = {text}`"),
                Space::Three => format!(
                    "an outline has no thickness: write `extrude({text}, xy, 0mm, 10mm)` or `revolve({text}, xy)`"
                ),
            },
            (Type::Outline(Rank::Surface), Type::Outline(Rank::Volume)) => {
                "a `trail` is open; a `path` is closed".into()
            }
            (Type::Element(Kind::Line), Type::Direction(_) | Type::Coordinates(_)) => {
                "write a direction as numbers, such as `(0, 0, 1)`".into()
            }
            _ => return None,
        })
    }
}
