//! A checked expression, and when one type may stand for another.

use rustc_hash::FxHashSet;

use super::Checker;
use super::fractions::fraction_hint;
use crate::ir::{
    Dimension, Expr, ExprId, ItemRef, Rank, SITE_PLANES, ShapeOp, Stage, Type, inexact_count,
};
use crate::limits;
use crate::math::{Kind, Space};
use crate::syntax::Span;

#[derive(Clone, Copy, Debug)]
pub(super) struct Typed {
    pub(super) node: Folded,
    pub(super) ty: Type,
    pub(super) stage: Stage,
    pub(super) span: Span,
    /// It is made of literals without units.
    pub(super) bare: bool,
    /// It is made of fractions such as `3/4in`, and is this many mm where a `Length` is required.
    pub(super) fraction: Option<f64>,
    /// An equation with unknowns that it holds.
    pub(super) equation: Option<Span>,
}

/// A constant stays out of the IR for as long as it can be folded further.
#[derive(Clone, Copy, Debug)]
pub(super) enum Folded {
    Constant(f64),
    Emitted(ExprId),
}

impl Typed {
    pub(super) fn constant(value: f64, ty: Type, span: Span) -> Self {
        let node = Folded::Constant(value);
        Self { node, ty, stage: Stage::Constant, span, bare: false, fraction: None, equation: None }
    }

    pub(super) fn unknown(span: Span) -> Self {
        Self::constant(0.0, Type::Unknown, span)
    }

    pub(super) fn is_unknown(self) -> bool {
        self.ty == Type::Unknown
    }

    pub(super) fn is_tuple(self) -> bool {
        matches!(self.ty, Type::Coordinates(_) | Type::Direction(_))
    }

    pub(super) fn value(self) -> Option<f64> {
        match self.node {
            Folded::Constant(value) if !self.is_unknown() => Some(value),
            _ => None,
        }
    }
}

pub(super) const PLANE: Type = Type::Element(Kind::Plane);

/// Pairs of items whose match is being, or has been, looked into.
type Assumed = FxHashSet<(ItemRef, ItemRef)>;

impl Checker<'_> {
    pub(super) fn emit(&mut self, typed: Typed) -> ExprId {
        let expr = match typed.node {
            Folded::Emitted(id) => return id,
            Folded::Constant(value) if typed.ty == Type::Bool => Expr::Truth(value != 0.0),
            Folded::Constant(value) => Expr::Number(value),
        };
        self.program.root.exprs.push((expr, typed.span))
    }

    pub(super) fn node(&mut self, expr: Expr, ty: Type, stage: Stage, span: Span) -> Typed {
        let node = Folded::Emitted(self.program.root.exprs.push((expr, span)));
        Typed {
            node,
            ty,
            stage: stage.max(Stage::Built),
            span,
            bare: false,
            fraction: None,
            equation: None,
        }
    }

    /// An expression that is in the IR already.
    pub(super) fn typed(&self, id: ExprId, ty: Type, stage: Stage, span: Span) -> Typed {
        match self.program.root.exprs[id].0 {
            Expr::Number(value) => Typed::constant(value, ty, span),
            Expr::Truth(truth) => Typed::constant(f64::from(truth), ty, span),
            _ => Typed {
                node: Folded::Emitted(id),
                stage: stage.max(Stage::Built),
                ..Typed::constant(0.0, ty, span)
            },
        }
    }

    pub(super) fn shape(
        &mut self,
        shape: ShapeOp,
        operands: &[Typed],
        ty: Type,
        span: Span,
    ) -> Typed {
        let operands = operands.iter().map(|&it| self.emit(it)).collect();
        self.node(Expr::Shape(shape, operands), ty, Stage::Built, span)
    }

    /// Whether a `found` is a `wanted` as it is.
    pub(super) fn is_a(&mut self, found: Type, wanted: Type) -> bool {
        self.fits(found, wanted, &mut Assumed::default()).is_ok()
    }

    /// `found` as a `wanted`, or unknown after saying why it is not one.
    pub(super) fn coerce(&mut self, found: Typed, wanted: Type) -> Typed {
        if found.is_unknown() || wanted == Type::Unknown {
            return Typed::unknown(found.span);
        }
        let found = self.converted(found, wanted);
        let missing = match self.fits(found.ty, wanted, &mut Assumed::default()) {
            Ok(()) if wanted == Type::Count => return self.exact(found),
            Ok(()) => return Typed { ty: wanted, ..found },
            Err(_) if let (Some(length), Type::LENGTH) = (found.fraction, wanted) => {
                return Typed::constant(length, wanted, found.span);
            }
            Err(_) if found.bare && wanted == Type::LENGTH => {
                return Typed { ty: wanted, bare: false, ..found };
            }
            Err(missing) => missing,
        };
        let (wanted_name, found_name) = (self.type_name(wanted), self.type_name(found.ty));
        let message = match (missing, found.ty) {
            (Some(why), _) => format!("expected {wanted_name}, found {found_name}, which {why}"),
            (_, Type::Set(_)) if wanted_name == found_name => {
                format!("expected a declared {wanted_name}, found a point set without a name")
            }
            (_, Type::Instance(item)) if wanted_name == found_name => format!(
                "expected {wanted_name}, found another class of that name, from {}",
                self.file_of(item.module)
            ),
            _ => format!("expected {wanted_name}, found {found_name}"),
        };
        self.report(self.fault(found.span, message).maybe_hint(self.conversion(found, wanted)));
        Typed::unknown(found.span)
    }

    /// A `Count` where every digit matters. One that only becomes a `Number`, as in `1mm / 10^18`,
    /// may be of any size.
    fn exact(&mut self, count: Typed) -> Typed {
        match count.node {
            Folded::Constant(value) if value.abs() > limits::COUNT => {
                self.report(inexact_count(value).at(self.place(count.span)));
                Typed::unknown(count.span)
            }
            Folded::Emitted(id)
                if matches!(self.program.root.exprs[id].0, Expr::Unary(..) | Expr::Binary(..)) =>
            {
                self.node(Expr::Exact(id), Type::Count, count.stage, count.span)
            }
            _ => count,
        }
    }

    /// The error may say what an instance lacks.
    fn fits(
        &mut self,
        found: Type,
        wanted: Type,
        assumed: &mut Assumed,
    ) -> Result<(), Option<String>> {
        match (found, wanted) {
            _ if found == wanted => Ok(()),
            (Type::Unknown, _) | (_, Type::Unknown) | (Type::Count, Type::NUMBER) => Ok(()),
            (Type::Coordinates(a), Type::Direction(b)) if a == b => Ok(()),
            (Type::Coordinates(Space::Two), Type::Corner) => Ok(()),
            (Type::Construct(a), Type::Set(b)) if a == b => Ok(()),
            (Type::Outline(a), Type::Set(b) | Type::Construct(b))
                if a == b && self.space() == Space::Two =>
            {
                Ok(())
            }
            (Type::Site, Type::Instance(wanted)) if self.program.item(wanted).is_interface => {
                let wanted = self.program.item(wanted);
                let lacking = wanted.members.iter().find(|(name, slot)| {
                    !SITE_PLANES.contains(&&***name) || wanted.body.slots[**slot].ty != PLANE
                });
                lacking.map_or(Ok(()), |(name, _)| Err(Some(format!("has no member `{name}`"))))
            }
            (Type::Instance(found), Type::Site) => SITE_PLANES.iter().try_for_each(|name| {
                let item = self.program.item(found);
                let slot = item.members.get(*name).filter(|it| item.body.slots[**it].indices == 0);
                match slot.copied().map(|slot| self.member_type(found, slot).0) {
                    Some(PLANE | Type::Unknown) => Ok(()),
                    _ => Err(Some(format!("has no plane `{name}`"))),
                }
            }),
            (Type::Instance(found), Type::Instance(wanted)) => {
                if !self.program.item(wanted).is_interface {
                    return Err(None);
                }
                if assumed.insert((found, wanted)) {
                    self.satisfies(found, wanted, assumed)
                } else {
                    Ok(())
                }
            }
            _ => Err(None),
        }
    }

    fn satisfies(
        &mut self,
        found: ItemRef,
        wanted: ItemRef,
        assumed: &mut Assumed,
    ) -> Result<(), Option<String>> {
        let mut faults = Vec::new();
        for (name, slot) in self.program.item(wanted).members.clone() {
            let need = self.program.item(wanted).body.slots[slot].clone();
            let Some(&member) = self.program.item(found).members.get(&name) else {
                faults.push(format!("has no member `{name}`"));
                continue;
            };
            let (ty, _) = self.member_type(found, member);
            let indices = self.program.item(found).body.slots[member].indices;
            if indices != need.indices {
                faults.push(format!("has `{name}` only as an indexed name"));
            } else if self.fits(ty, need.ty, assumed).is_err() {
                let (has, needs) = (self.type_name(ty), self.type_name(need.ty));
                faults.push(format!("has `{name}` as {has}, not {needs}"));
            }
        }
        if faults.is_empty() {
            Ok(())
        } else {
            Err(Some(crate::diagnostic::listed(&faults, "and")))
        }
    }

    /// What to write to turn `found` into a `wanted`.
    pub(super) fn conversion(&self, found: Typed, wanted: Type) -> Option<String> {
        let text = self.text(found.span);
        let is_one_token = text.chars().all(|next| next.is_alphanumeric() || "._".contains(next));
        let operand = if is_one_token { text.clone() } else { format!("({text})") };
        if let Some(hint) = fraction_hint(&text, found.ty, wanted) {
            return Some(hint);
        }
        if let Some(hint) = self.shape_conversion(&text, found.ty, wanted) {
            return Some(hint);
        }
        Some(match (found.ty, wanted) {
            (_, Type::ANGLE) if found.bare && text.parse::<f64>().is_ok() => {
                format!("an angle needs its unit: write {text}deg")
            }
            (Type::NUMBER, Type::ANGLE)
                if text.split(|it: char| !it.is_alphanumeric()).any(|word| word == "pi") =>
            {
                format!("an angle needs its unit, deg or rad: write {operand} * 1rad")
            }
            (Type::NUMBER, Type::Count) => {
                format!("write floor({text}), ceil({text}) or round({text})")
            }
            (Type::Instance(_), Type::Instance(class))
                if self.type_name(found.ty) == self.type_name(wanted) =>
            {
                let file = self.file_of(class.module);
                format!(
                    "the one expected is from {file}; if that has changed, build each .famlib that holds it again"
                )
            }
            (Type::Set(_), Type::Construct(_)) => {
                format!(
                    "declare it, as in `{} name = {text}`",
                    self.type_name(wanted).to_lowercase()
                )
            }
            (Type::Instance(item), Type::Construct(Rank::Volume) | Type::Element(_)) => {
                let item = self.program.item(item);
                let fitting =
                    item.members.iter().filter(|(_, slot)| item.body.slots[**slot].ty == wanted);
                let members: Vec<String> =
                    fitting.map(|(name, _)| format!("`{text}.{name}`")).collect();
                members.first()?;
                format!("write {}", crate::diagnostic::listed(&members, "or"))
            }
            (_, Type::Bool) if found.ty.dimension().is_some() => {
                format!("compare it with something, as in `{text} = …`")
            }
            _ => {
                let (have, want) = (found.ty.dimension()?, wanted.dimension()?);
                let (operator, factor) = match (want.times(have, -1)?, have.times(want, -1)?) {
                    (up, _) if up.length >= 0 && up.angle >= 0 => ('*', up),
                    (_, down) if down.length >= 0 && down.angle >= 0 => ('/', down),
                    _ => return None,
                };
                (factor != Dimension::NONE && wanted != Type::Count).then_some(())?;
                format!("write {operand} {operator} {}", factor.spelled("1mm", "1deg"))
            }
        })
    }

    /// Brings numbers to one dimension, reading bare literals as millimetres, and `3/4in` as a
    /// fraction, beside a length. Gives their common type.
    pub(super) fn unify(&mut self, operands: &mut [Typed]) -> Type {
        for operand in operands.iter_mut() {
            *operand = self.numeric(*operand);
        }
        let types = || operands.iter().filter(|each| !each.is_unknown());
        let dimensioned = || types().filter(|each| each.ty.dimension() != Some(Dimension::NONE));
        let dimensioned =
            dimensioned().find(|each| each.fraction.is_none()).or_else(|| dimensioned().next());
        let common = match dimensioned {
            Some(first) => first.ty,
            None if types().all(|each| each.ty == Type::Count) => Type::Count,
            None => Type::NUMBER,
        };
        for operand in operands.iter_mut() {
            *operand = self.coerce(*operand, common);
        }
        if operands.iter().any(|each| each.is_unknown()) { Type::Unknown } else { common }
    }

    /// `found`, if it is a number of any dimension.
    pub(super) fn numeric(&mut self, found: Typed) -> Typed {
        if found.is_unknown() || found.ty.dimension().is_some() {
            return found;
        }
        let name = self.type_name(found.ty);
        let fault =
            self.fault(found.span, format!("expected a Number, Length or Angle, found {name}"));
        let comma = crate::syntax::decimal_comma_hint(&self.text(found.span));
        self.report(fault.maybe_hint(comma.filter(|_| found.is_tuple())));
        Typed::unknown(found.span)
    }

    /// `found`, unless it needs the solved model. `role` says what it is for.
    pub(super) fn before_solving(&mut self, found: Typed, role: &str) -> Typed {
        if found.stage <= Stage::Built {
            return found;
        }
        let message =
            format!("{role} may depend on parameters only, not on a measure of the model");
        self.error(found.span, message);
        Typed::unknown(found.span)
    }
}
