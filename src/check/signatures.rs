//! The built-in functions of shapes: their arguments' names, and the matching of a call to them.

use smallvec::{SmallVec, smallvec};

use super::typed::Typed;
use super::{Checker, Context};
use crate::diagnostic::{counted, listed, nearest};
use crate::ir::Type;
use crate::syntax::ast::{self, ExprKind};
use crate::syntax::{self, Span};

/// A built-in function that takes arguments by name, or a list of them.
#[derive(Clone, Copy)]
pub(crate) struct Signature {
    pub(crate) name: &'static str,
    /// As the manual shows them: one with an `=` may be left out.
    inputs: &'static [&'static str],
    pub(crate) meaning: &'static str,
}

const fn signature(
    name: &'static str,
    inputs: &'static [&'static str],
    meaning: &'static str,
) -> Signature {
    Signature { name, inputs, meaning }
}

const LIST: &[&str] = &["a", "b", "…"];
const CENTRE: &str = "centre = (0, 0)";

impl Signature {
    #[rustfmt::skip]
    pub(crate) const ALL: [Self; 18] = [
        signature("union", LIST, "The points of any of them: `a | b | …`."),
        signature("disc", &["diameter", CENTRE], "A round outline."),
        signature("rectangle", &["length", "width", CENTRE, "round = 0mm"], "An outline, with `length` along x."),
        signature("polygon", &["sides", "across_flats", CENTRE], "A regular outline, with one side facing +x."),
        signature("hull", LIST, "The convex hull of points and discs."),
        signature("path", LIST, "What a closed chain of corners and arcs encloses. `name: corner` labels the side that ends there."),
        signature("trail", LIST, "An open chain of corners and arcs. `name: corner` labels the side that ends there."),
        signature("round", &["corner", "radius"], "A rounded corner of a path. `round(x)` is the Count nearest to a Number."),
        signature("chamfer", &["corner", "size"], "A corner of a path, with `size` cut off both its sides."),
        signature("arc", &["through = …", "radius = …", "centre = …", "clockwise = false"], "Bends the side between two corners of a path. It takes one of the first three; with none, it is tangent to the side before."),
        signature("workplane", &["origin", "z", "x"], "The right-handed site at a point, with those directions."),
        signature("shift", &["site", "x", "y", "z = 0mm"], "A site, moved along its own axes."),
        signature("extrude", &["outline", "site", "from", "to"], "The outline, between two values of the site's z."),
        signature("revolve", &["outline", "site", "from = 0deg", "to = 360deg"], "The outline, turned about the site's z axis. Its x is the distance from the axis, and its y the height."),
        signature("move", &["a", "vector"], "A moved copy."),
        signature("rotate", &["a", "about", "angle"], "A copy, turned about a line or an axis; for an outline, about a point."),
        signature("mirror", &["a", "across"], "A copy, mirrored in a plane; for an outline, in a line."),
        signature("place", &["a", "site"], "A copy, moved so that the world's origin, z and x go to the site's."),
    ];

    pub(crate) fn named(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|it| it.name == word)
    }

    pub(crate) fn text(self) -> String {
        format!("{}({})", self.name, self.inputs.join(", "))
    }

    fn names(self) -> impl Iterator<Item = &'static str> {
        self.inputs.iter().map(|input| input.split(' ').next().unwrap_or(input))
    }
}

/// A call whose arguments have been put in the order of its signature.
pub(super) struct MatchedCall {
    pub(super) signature: Signature,
    pub(super) arguments: SmallVec<[Option<ast::ExprId>; 4]>,
    pub(super) span: Span,
    pub(super) context: Context,
}

impl Checker<'_> {
    pub(super) fn shape_function(
        &mut self,
        signature: Signature,
        arguments: &[ast::ExprId],
        span: Span,
        context: Context,
    ) -> Typed {
        match signature.name {
            "union" => return self.union(arguments, span, context),
            "hull" => return self.hull(arguments, span, context),
            "path" | "trail" => return self.chain(signature.name, arguments, span, context),
            _ => {}
        }
        let Some(arguments) = self.match_arguments(signature, arguments, span) else {
            return Typed::unknown(span);
        };
        let call = MatchedCall { signature, arguments, span, context };
        match signature.name {
            "disc" | "rectangle" | "polygon" => self.primitive(&call),
            "round" | "chamfer" => self.corner(&call),
            "arc" => self.arc(&call),
            "workplane" => self.workplane(&call),
            "shift" => self.shift(&call),
            "extrude" | "revolve" => self.sweep(&call),
            _ => self.copy(&call),
        }
    }

    /// `None` after an error.
    fn match_arguments(
        &mut self,
        signature: Signature,
        arguments: &[ast::ExprId],
        span: Span,
    ) -> Option<SmallVec<[Option<ast::ExprId>; 4]>> {
        let mut values: SmallVec<[_; 4]> = smallvec![None; signature.inputs.len()];
        let (function, mut fault) = (signature.name, None);
        for (position, &argument) in arguments.iter().enumerate() {
            let (name, value) = self.argument_parts(argument);
            let at = name.map_or(self.ast.exprs[argument].span, |name| name.span);
            let word = name.map(|name| &**self.ast.word(name.symbol));
            let index = match word {
                Some(word) => signature.names().position(|it| it == word),
                None => (position < values.len()).then_some(position),
            };
            let assigned =
                self.assignment(argument).map(|(name, value)| (self.ast.word(name.symbol), value));
            fault = match (index, word) {
                _ if let Some((word, value)) =
                    assigned.filter(|(word, _)| signature.names().any(|it| it == &***word)) =>
                {
                    let hint = format!("write `{word}: {}`", self.text(self.ast.exprs[value].span));
                    Some((at, "an argument is named with `:`, not `=`".to_owned(), Some(hint)))
                }
                (Some(index), _) => values[index].replace(value).map(|_| {
                    let word = signature.names().nth(index).unwrap_or_default();
                    (at, format!("the argument `{word}` is given twice"), None)
                }),
                (None, Some("draft") | None)
                    if function == "extrude" && (word.is_some() || position == 4) =>
                {
                    Some((at, "the `draft` of an extrusion is not supported yet".to_owned(), None))
                }
                (None, Some(word)) => Some((
                    at,
                    format!("`{function}` has no argument `{word}`"),
                    nearest(word, signature.names()),
                )),
                (None, None) => Some((
                    at,
                    format!(
                        "`{function}` takes {}, and this is one more",
                        counted(position, "argument")
                    ),
                    syntax::decimal_comma_hint(&self.text(span))
                        .filter(|_| !self.has_tuple(arguments)),
                )),
            };
            if fault.is_some() {
                break;
            }
        }
        let missing = signature.inputs.iter().zip(&values);
        let missing = missing.filter(|(input, value)| value.is_none() && !input.contains('='));
        let missing: Vec<String> = missing.map(|(input, _)| format!("`{input}`")).collect();
        let fault = fault.or_else(|| {
            let plural = if missing.len() > 1 { "s" } else { "" };
            (!missing.is_empty()).then(|| {
                let names = listed(&missing, "and");
                (span, format!("`{function}` is missing the argument{plural} {names}"), None)
            })
        });
        let Some((at, message, hint)) = fault else { return Some(values) };
        self.error_with_hint(
            at,
            message,
            hint.unwrap_or_else(|| format!("it is `{}`", signature.text())),
        );
        None
    }

    fn has_tuple(&self, arguments: &[ast::ExprId]) -> bool {
        arguments.iter().any(|&it| matches!(self.ast.exprs[it].kind, ExprKind::Tuple(_)))
    }

    /// The argument at `index`, of any type. It is unknown if it was left out.
    pub(super) fn any_input(&mut self, call: &MatchedCall, index: usize) -> Typed {
        match call.arguments[index] {
            Some(argument) => self.expr(argument, call.context),
            None => Typed::unknown(call.span),
        }
    }

    /// The argument at `index` as a `wanted`. One that was left out is zero.
    pub(super) fn input(&mut self, call: &MatchedCall, index: usize, wanted: Type) -> Typed {
        if call.arguments[index].is_none() {
            return self.zero(wanted, call.span);
        }
        let found = self.any_input(call, index);
        self.coerce_input(call, index, found, wanted)
    }

    pub(super) fn coerce_input(
        &mut self,
        call: &MatchedCall,
        index: usize,
        found: Typed,
        wanted: Type,
    ) -> Typed {
        let reported = self.diagnostics.len();
        let found = self.coerce(found, wanted);
        if let Some((_, text)) =
            self.diagnostics.get_mut(reported).and_then(|it| it.labels.first_mut())
        {
            let name = call.signature.names().nth(index).unwrap_or_default();
            *text = format!("this is `{name}` of {}", call.signature.text());
        }
        found
    }
}
