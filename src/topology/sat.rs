//! splr, with its traps avoided.

use splr::{Certificate, Config, SatSolverIF, SolveIF, Solver, SolverError};

use super::tseitin::SatLiteral;
use crate::interrupt::{self, Interrupted};

/// splr has no hook for interrupts, so it runs for this many seconds at a time. That can change
/// which model it finds, which no result depends on.
const SLICE: f64 = 1.0;

/// Clauses over some of the variables of a larger problem.
pub(super) struct Sat {
    /// In rising order.
    variables: Vec<usize>,
    /// `None` once there is no model: splr forgets that.
    solver: Option<Solver>,
}

impl Sat {
    /// `variables` are in rising order.
    pub(super) fn new(variables: Vec<usize>) -> Self {
        // A tautology is how a solver is told of its variables.
        let last = variables.len().max(1) as i32;
        let config = Config { c_timeout: SLICE, ..Config::default() };
        Self { variables, solver: Solver::try_from((config, &[[last, -last]][..])).ok() }
    }

    pub(super) fn add(&mut self, clause: impl Iterator<Item = SatLiteral>) {
        let Some(solver) = &mut self.solver else { return };
        let number = |literal: SatLiteral| {
            let number = self.variables.partition_point(|&v| v <= literal.variable()) as i32;
            if literal.is_positive() { number } else { -number }
        };
        if solver.add_clause(clause.map(number).collect::<Vec<_>>()).is_err() {
            self.solver = None;
        }
    }

    /// A true literal for each variable.
    pub(super) fn solve(&mut self) -> Result<Option<Vec<SatLiteral>>, Interrupted> {
        while let Some(solver) = &mut self.solver {
            interrupt::check()?;
            let answer = solver.solve();
            solver.reset();
            match answer {
                Ok(Certificate::SAT(model)) => {
                    let values = self.variables.iter().zip(model);
                    return Ok(Some(
                        values.map(|(&v, value)| SatLiteral::new(v, value > 0)).collect(),
                    ));
                }
                Ok(Certificate::UNSAT) | Err(SolverError::Inconsistent) => self.solver = None,
                Err(SolverError::TimeOut) => solver.state.config.c_timeout += SLICE,
                Err(error) => unreachable!("splr has no limit and valid clauses, yet gave {error}"),
            }
        }
        Ok(None)
    }
}
