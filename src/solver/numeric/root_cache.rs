//! The roots of every numeric block that one trace runs, in the order in which it runs them.
//!
//! A range follows these roots along its parameter. The first trace records them. A later one, at a
//! value nearby, corrects the predicted roots by Newton's method instead of searching for them, so it
//! is quick and gives its figures in the same order.

use std::cell::RefCell;

use super::homotopy::{Enumeration, RootSet};
use super::newton::setup::Setup;
use super::root_search::RootSearch;
use crate::interrupt::Interrupted;

#[derive(Clone, Debug, Default)]
pub(crate) struct RootCache {
    /// `None` for a block whose roots need not be enumerated: it is linear, has freedoms, or is on
    /// its prototype's branch.
    pub(crate) root_sets: Vec<Option<RootSet>>,
    /// A block's roots are not all known, or not where they were predicted.
    pub(crate) is_broken: bool,
    /// `None` once it has been filled.
    policy: Option<CachePolicy>,
    /// How many blocks have been run.
    called: usize,
}

/// Which blocks have their roots cached. Enumerating them is slow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum CachePolicy {
    /// Those whose roots the solver enumerates anyway.
    Enumerated,
    /// Also those whose prototypes lead to no root.
    Unreached,
    /// Also any other that is small enough. Only the roots that count are followed, if any do.
    All,
}

thread_local! {
    /// The cache of the trace that is running. The steps of a plan share nothing else that they
    /// could write to.
    static CURRENT: RefCell<Option<RootCache>> = const { RefCell::new(None) };
}

impl RootCache {
    /// One to be filled by a trace.
    pub(crate) fn new(policy: CachePolicy) -> Self {
        Self { policy: Some(policy), ..Self::default() }
    }

    /// Runs one trace, whose blocks fill this cache or take their roots from it.
    pub(crate) fn during<T>(&mut self, trace: impl FnOnce() -> T) -> T {
        CURRENT.set(Some(std::mem::take(self)));
        let result = trace();
        *self = CURRENT.take().unwrap_or_default();
        self.is_broken |= self.called != self.root_sets.len();
        (self.policy, self.called) = (None, 0);
        result
    }

    /// Adds a block after its search, and says whether that has found all the roots that count.
    fn record(
        &mut self,
        setup: &Setup,
        search: &RootSearch,
        is_sure: bool,
    ) -> Result<bool, Interrupted> {
        let is_free =
            search.is_loose() || is_sure && !search.is_exhaustive && !search.found.is_empty();
        let needed = Some(if is_free { CachePolicy::All } else { CachePolicy::Unreached });
        let enumeration = match search.enumeration.clone() {
            _ if search.is_loose() || self.is_broken => None,
            None if self.policy >= needed => Some(Enumeration::new(setup, &setup.asked)?),
            // Otherwise, scattered starts have found a root that the homotopy missed.
            enumeration => enumeration.filter(|_| search.is_exhaustive || search.found.is_empty()),
        };
        let found: Vec<_> = search.found.iter().map(|(state, _)| state).collect();
        let is_focused = self.policy == Some(CachePolicy::All) && !found.is_empty();
        let root_set = enumeration
            .and_then(|enumeration| RootSet::new(setup, &enumeration, &found, is_focused));
        // With an equation too many, a root may exist at single values, and be in no set.
        let root_set =
            root_set.filter(|_| !found.is_empty() || setup.block.rows() <= setup.block.columns);
        let is_whole = root_set.as_ref().is_some_and(|root_set| !root_set.has_only_unintended());
        self.is_broken |= root_set.is_none() && !is_free;
        self.root_sets.push(root_set);
        Ok(is_sure || is_whole)
    }

    /// Whether the next block's roots come from the cache. After a block whose prediction has
    /// failed, or past those that were recorded, the trace is of no use and nothing is searched.
    fn is_next_cached(&self) -> bool {
        self.policy.is_none()
            && (self.is_broken || self.root_sets.get(self.called).is_none_or(Option::is_some))
    }

    /// Gives a search the roots of the next set, corrected.
    fn restore(&mut self, setup: &Setup, search: &mut RootSearch) -> Result<(), Interrupted> {
        let root_set = self.root_sets.get_mut(self.called).filter(|_| !self.is_broken);
        let Some(Some(root_set)) = root_set else { return Ok(()) };
        let states = root_set.correct(setup)?;
        self.is_broken = states.is_none();
        for state in states.into_iter().flatten() {
            // The set says more surely how near singular the block is.
            let mut freedoms = setup.block.freedoms_at(&state)?;
            freedoms.determinant = 1.0;
            freedoms.count = freedoms.count.min(search.idle);
            search.found.push((state, freedoms));
        }
        Ok(())
    }
}

/// Finds a traced block's roots, by `find` or from the cache, and says whether they are surely
/// all. An enumeration alone does not make them so: no sign that a trace watches tells of new ones.
pub(super) fn run(
    setup: &Setup,
    search: &mut RootSearch,
    find: impl FnOnce(&mut RootSearch) -> Result<bool, Interrupted>,
) -> Result<bool, Interrupted> {
    let cached = CURRENT.with_borrow_mut(|cache| cache.take_if(|it| it.is_next_cached()));
    let mut is_sure = cached.is_some() || find(search)?;
    if let Some(mut cache) = cached.or_else(|| CURRENT.take()) {
        match cache.policy {
            Some(_) => is_sure = cache.record(setup, search, is_sure)?,
            None => cache.restore(setup, search)?,
        }
        cache.called += 1;
        CURRENT.set(Some(cache));
    }
    Ok(is_sure)
}
