//! Finding one range by the method that suits the kind of its parameter.

use super::parametric::{PER_CONSTRUCT, PER_ELEMENT, ParametricModel};
use super::progress::Progress;
use super::raw::{RawRange, report};
use super::result::{Range, ValueKind};
use super::uncertainty::{self, Uncertainty};
use super::zeros::ClosedInterval;
use super::{continuous, discrete};
use crate::diagnostic::Error;

/// The range of the model's parameter. It is an error if a `Count` has no domain, or if the model
/// stays under-constrained.
pub(super) fn find(parametric: &ParametricModel, progress: &Progress) -> Result<Range, Error> {
    let (name, ty, domain) =
        (&parametric.name, parametric.ty, parametric.domain.as_ref().map(|domain| domain.0));
    let kind = ValueKind::of(ty);
    let raw = match (kind, domain) {
        (_, Some(domain)) if domain.width() < 0.0 => RawRange::default(),
        (ValueKind::Continuous, _) => {
            continuous::range(parametric, domain.unwrap_or(ClosedInterval::ALL), progress)?
        }
        (_, Some(domain)) => discrete::range(parametric, domain, progress)?,
        (_, None) => {
            let hint = format!(
                "give it one, as in `param {name} = {} within [1, 100]`",
                parametric.value.unwrap_or(8.0)
            );
            return Err(
                parametric.error(format!("`{name}` is a Count, so its range needs a domain"), hint)
            );
        }
    };
    Ok(report(parametric, raw))
}

/// The range if a few solves are enough to find it, and otherwise one that is unsure throughout.
pub(super) fn find_hint(parametric: &ParametricModel) -> Result<Range, Error> {
    let (mut instance, budget) = (parametric.first.clone(), &parametric.first.structure.budget);
    let flat = &parametric.first.structure.flat;
    budget.spend(PER_ELEMENT * flat.elements.len())?;
    budget.spend(PER_CONSTRUCT * flat.scene.constructs.len())?;
    instance.has_figure(parametric.centre(), parametric.options)?;
    budget.limit_to_hint();
    let found = find(parametric, &Progress::unseen());
    if !budget.is_exhausted() {
        return found;
    }
    let domain = parametric.domain.as_ref().map_or(ClosedInterval::ALL, |domain| domain.0);
    let unsure = vec![Uncertainty::new(domain, uncertainty::OVER_BUDGET)];
    Ok(Range { stable: None, ..report(parametric, RawRange { unsure, ..RawRange::default() }) })
}
