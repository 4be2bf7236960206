//! A range in mm and radians, and its conversion to the result that users see.

use super::parametric::ParametricModel;
use super::result::{Critical, Interval, Range, Unsure, ValueKind};
use super::uncertainty::{self, Uncertainty};
use super::zeros::{ClosedInterval, Zero};

/// What a search has found, in mm and radians. Intervals and critical values are in rising order.
#[derive(Default)]
pub(super) struct RawRange {
    pub(super) intervals: Vec<Interval>,
    pub(super) empty_because: Option<String>,
    pub(super) critical: Vec<Critical>,
    pub(super) unsure: Vec<Uncertainty>,
}

/// Converts a raw range to mm and degrees, and adds its stable interval.
pub(super) fn report(parametric: &ParametricModel, raw: RawRange) -> Range {
    let (ty, domain) = (parametric.ty, parametric.domain.as_ref().map(|domain| domain.0));
    let kind = ValueKind::of(ty);
    let stable = stable(parametric, kind, &raw.critical);
    let shown = |interval: Interval| Interval {
        lo: ty.outward(interval.lo),
        hi: ty.outward(interval.hi),
        ..interval
    };
    let critical = raw
        .critical
        .into_iter()
        .map(|critical| Critical { value: ty.outward(critical.value), ..critical });
    let unsure =
        uncertainty::merged(raw.unsure).into_iter().map(|Uncertainty { interval, because }| {
            Unsure { lo: ty.outward(interval.lo), hi: ty.outward(interval.hi), because }
        });
    let unsure: Vec<Unsure> = unsure.collect();
    let choices: Vec<String> = parametric.choices().names().map(String::from).collect();
    let is_valid = |place: u32| raw.intervals.iter().any(|it| it.contains(place.into()));
    let valid = (0..).zip(&choices).filter(|(place, _)| is_valid(*place)).map(|it| it.1.clone());
    Range {
        valid: (!choices.is_empty()).then(|| valid.collect()),
        choices,
        param: parametric.name.clone(),
        unit: ty.unit(),
        kind,
        value: parametric.value.map(|value| ty.outward(value)),
        domain: domain.map(|domain| [domain.lo, domain.hi].map(|end| ty.outward(end))),
        intervals: raw.intervals.into_iter().map(shown).collect(),
        empty_because: raw.empty_because,
        critical: critical.collect(),
        stable: stable.map(shown),
        complete: unsure.is_empty(),
        unsure,
        ty,
    }
}

fn stable(
    parametric: &ParametricModel,
    kind: ValueKind,
    critical: &[Critical],
) -> Option<Interval> {
    let (domain, words) = parametric
        .domain
        .clone()
        .unwrap_or((ClosedInterval::ALL, "nothing changes beyond".to_owned()));
    let value = parametric
        .value
        .filter(|&value| domain.widened(parametric.scale.resolution(value)).contains(value))?;
    let is_whole = kind != ValueKind::Continuous;
    let is_here = |critical: &&Critical| {
        !is_whole && Zero::exact(critical.value).merges(Zero::exact(value), parametric.scale)
    };
    let here = critical.iter().find(is_here);
    let (below, above) =
        critical.split_at(critical.partition_point(|critical| critical.value <= value));
    let end = |critical: Option<&Critical>, otherwise: f64| match critical {
        Some(critical) => (critical.value, is_whole || here.is_some(), critical.because.clone()),
        None => (otherwise, otherwise.is_finite(), words.clone()),
    };
    let (lo, lo_closed, lo_because) = end(here.or(below.last()), domain.lo);
    let (hi, hi_closed, hi_because) = end(here.or(above.first()), domain.hi);
    let hi = if is_whole && !above.is_empty() { hi - 1.0 } else { hi };
    Some(Interval { lo, hi, lo_closed, hi_closed, lo_because, hi_because })
}
