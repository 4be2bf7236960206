use std::fmt;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::interrupt::Interrupted;
use crate::math::Shape;

/// The shapes of each constraint's unsigned pairs, under its key.
pub(super) type Pairs = FxHashMap<u64, Vec<[Shape; 2]>>;

pub(crate) struct Defaults {
    pub(super) solve: Box<dyn Fn() -> Result<Pairs, Interrupted> + Send + Sync>,
    pub(super) solved: OnceLock<Pairs>,
}

impl fmt::Debug for Defaults {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Defaults").finish_non_exhaustive()
    }
}

impl Defaults {
    /// The shapes that the unsigned pairs of the constraint with this key have at the defaults.
    pub(super) fn pairs(&self, key: u64) -> Result<&[[Shape; 2]], Interrupted> {
        if self.solved.get().is_none() {
            let _ = self.solved.set((self.solve)()?);
        }
        Ok(self.solved.get().and_then(|solved| solved.get(&key)).map_or(&[], Vec::as_slice))
    }
}
