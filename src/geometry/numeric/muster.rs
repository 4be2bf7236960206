//! The rosters of all the blocks that one trace runs, in the order in which it runs them.
//!
//! A first trace enrols them. A later one, at a value nearby, takes each block's roots from its
//! roster instead of hunting for them, so it is quick and gives its figures in the same order.

use std::cell::RefCell;

use super::census::{Census, Roster};
use super::hunt::Hunt;
use super::start::Setup;
use crate::interrupt::Interrupted;

#[derive(Clone, Debug, Default)]
pub(crate) struct Muster {
    /// `None` for a block whose roots need no census: it is linear, loose, or on its prototype's
    /// branch.
    pub(crate) rosters: Vec<Option<Roster>>,
    /// A block's roots are not all known, or not where they were predicted.
    pub(crate) is_broken: bool,
    /// `None` once it has been filled.
    enrolment: Option<Enrolment>,
    /// How many blocks have been run.
    called: usize,
    /// The one that the block being run has taken.
    census: Option<Census>,
}

/// The blocks that get rosters. A census is slow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Enrolment {
    /// Those of which the solver takes one anyway.
    Counted,
    /// Also those whose prototypes lead to no root.
    Lost,
    /// Also any other that is small enough. Only the roots that count are followed, if any do.
    Every,
}

thread_local! {
    /// The steps of a plan share nothing that they could write to.
    static CURRENT: RefCell<Option<Muster>> = const { RefCell::new(None) };
}

impl Muster {
    /// One to be filled by a trace.
    pub(crate) fn new(enrolment: Enrolment) -> Self {
        Self { enrolment: Some(enrolment), ..Self::default() }
    }

    /// Runs one trace with it.
    pub(crate) fn attend<T>(&mut self, trace: impl FnOnce() -> T) -> T {
        CURRENT.set(Some(std::mem::take(self)));
        let result = trace();
        *self = CURRENT.take().unwrap_or_default();
        self.is_broken |= self.called != self.rosters.len();
        (self.enrolment, self.called) = (None, 0);
        result
    }

    /// Adds a block after its hunt, and says whether that has found all the roots that count.
    fn enrol(&mut self, setup: &Setup, hunt: &Hunt, is_sure: bool) -> Result<bool, Interrupted> {
        let is_free = hunt.is_loose() || is_sure && !hunt.is_counted && !hunt.found.is_empty();
        let needed = Some(if is_free { Enrolment::Every } else { Enrolment::Lost });
        let census = match self.census.take() {
            _ if hunt.is_loose() || self.is_broken => None,
            None if self.enrolment >= needed => Some(Census::take(setup, &setup.asked)?),
            // Otherwise, scattered starts have found a root that the census missed.
            census => census.filter(|_| hunt.is_counted || hunt.found.is_empty()),
        };
        let found: Vec<_> = hunt.found.iter().map(|(state, _)| state).collect();
        let is_focused = self.enrolment == Some(Enrolment::Every) && !found.is_empty();
        let roster = census.and_then(|census| Roster::new(setup, &census, &found, is_focused));
        // With an equation too many, a root may exist at single values, and be on no roster.
        let roster =
            roster.filter(|_| !found.is_empty() || setup.block.rows() <= setup.block.columns);
        let is_whole = roster.as_ref().is_some_and(|roster| !roster.is_passed_over());
        self.is_broken |= roster.is_none() && !is_free;
        self.rosters.push(roster);
        Ok(is_sure || is_whole)
    }

    /// Whether the next block is to be recalled. One that was not enrolled, or comes after one
    /// that has strayed, is worth no hunt.
    fn is_next_listed(&self) -> bool {
        self.enrolment.is_none()
            && (self.is_broken || self.rosters.get(self.called).is_none_or(Option::is_some))
    }

    /// Gives a hunt the roots on the next roster.
    fn recall(&mut self, setup: &Setup, hunt: &mut Hunt) -> Result<(), Interrupted> {
        let roster = self.rosters.get_mut(self.called).filter(|_| !self.is_broken);
        let Some(Some(roster)) = roster else { return Ok(()) };
        let states = roster.correct(setup)?;
        self.is_broken = states.is_none();
        for state in states.into_iter().flatten() {
            // The roster says more surely how near singular the block is.
            let mut mobility = setup.block.mobility(&state)?;
            mobility.determinant = 1.0;
            mobility.freedoms = mobility.freedoms.min(hunt.idle);
            hunt.found.push((state, mobility));
        }
        Ok(())
    }
}

/// Lets a muster that is being filled see a hunt's census.
pub(super) fn witness(census: &Census) {
    CURRENT.with_borrow_mut(|muster| {
        if let Some(muster) = muster.as_mut().filter(|muster| muster.enrolment.is_some()) {
            muster.census = Some(census.clone());
        }
    });
}

/// Finds a traced block's roots, by `search` or from its roster, and says whether they are surely
/// all. A census alone does not make them so: no sign that a trace could watch tells of new ones.
pub(super) fn run(
    setup: &Setup,
    hunt: &mut Hunt,
    search: impl FnOnce(&mut Hunt) -> Result<bool, Interrupted>,
) -> Result<bool, Interrupted> {
    CURRENT.with_borrow_mut(|muster| muster.iter_mut().for_each(|it| it.census = None));
    let listed = CURRENT.with_borrow_mut(|muster| muster.take_if(|it| it.is_next_listed()));
    let mut is_sure = listed.is_some() || search(hunt)?;
    if let Some(mut muster) = listed.or_else(|| CURRENT.take()) {
        match muster.enrolment {
            Some(_) => is_sure = muster.enrol(setup, hunt, is_sure)?,
            None => muster.recall(setup, hunt)?,
        }
        muster.called += 1;
        CURRENT.set(Some(muster));
    }
    Ok(is_sure)
}
