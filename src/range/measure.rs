//! The range of a measure in a model with one freedom left.

use std::ops::ControlFlow;

use super::parametric::{Obstacle, ParametricModel};
use super::progress::Progress;
use super::raw::{RawRange, report};
use super::result::{Interval, Range};
use super::{explain, find};
use crate::diagnostic::{Diagnostic, Error, counted};
use crate::interrupt::Interrupted;
use crate::ir::Type;
use crate::part::{Expanded, Options};
use crate::solver::TermId;

/// The values that a term can take. `name` is how it was written.
pub(crate) fn of_term(
    now: &mut Expanded,
    term: TermId,
    ty: Type,
    name: &str,
    options: Options,
) -> Result<Range, Error> {
    let mut sample = None;
    let diagnosis = now.solver.solve(options.roots(), &mut |figure| {
        sample = Some(figure.clone());
        ControlFlow::Break(())
    })?;
    let Some(sample) = sample else {
        return Err(Error::new(format!(
            "`{name}` has no range, because the geometry has no solution"
        )));
    };
    if diagnosis.freedoms != 1 {
        let left = counted(diagnosis.freedoms, "freedom");
        let fault = Diagnostic::error(format!(
            "a measure has a range in a model with one freedom left, but this has {left}"
        ));
        let free = (diagnosis.freedoms > 0)
            .then(|| format!("still free: {}", explain::free(&now.flat, &diagnosis)));
        return Err(fault.maybe_hint(free).into());
    }
    let value = now.solver.problem().value(term, &sample);
    let parametric = ParametricModel::measure(now, name, (term, ty), value, options);
    match value {
        Some(value) if is_constant(&parametric, value)? => Ok(only(&parametric, value)),
        _ => find(&parametric, &Progress::unseen()),
    }
}

/// Whether fixing the measure at `value` takes no freedom away, and it can have no value nearby.
fn is_constant(parametric: &ParametricModel, value: f64) -> Result<bool, Interrupted> {
    let (mut instance, step) = (parametric.first.clone(), 1e-4 * parametric.scale.typical);
    let mut obstacle = |at: f64| Ok(instance.snapshot(at, parametric.options)?.figures.err());
    Ok(matches!(obstacle(value)?, Some(Obstacle::Free(_)))
        && matches!(obstacle(value - step)?, Some(Obstacle::NoFigure(_)))
        && matches!(obstacle(value + step)?, Some(Obstacle::NoFigure(_))))
}

fn only(parametric: &ParametricModel, value: f64) -> Range {
    let because = "the freedom that is left does not change it";
    let interval = Interval {
        lo: value,
        hi: value,
        lo_closed: true,
        hi_closed: true,
        lo_because: because.to_owned(),
        hi_because: because.to_owned(),
    };
    report(parametric, RawRange { intervals: vec![interval], ..RawRange::default() })
}
