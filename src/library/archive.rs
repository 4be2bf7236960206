//! A library as source text: the part of a `.famlib` that every release can compile.
//!
//! These types are stored as they stand, so a change to them needs a new format version.

use serde::{Deserialize, Serialize};

use crate::ir::ModuleId;

/// A library and all that it uses, but for `std`.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Archive {
    /// The version of the `fam` that wrote it; empty in format version 1.
    pub(super) release: String,
    /// That compiler's fingerprint; empty in format version 1.
    pub(super) compiler: String,
    /// Each after those that it uses, so the library itself is last.
    pub(super) modules: Vec<ModuleText>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct ModuleText {
    /// The name and text of a file, then of the one that it extends, and so on.
    pub(super) files: Vec<(String, String)>,
    /// What each `use` found, in the order in which they are read.
    pub(super) uses: Vec<UsedModule>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum UsedModule {
    /// The `std` of the release that reads it.
    Standard,
    /// By its place in the archive.
    Module(usize),
}

/// The id of a module with these files and these `use`s: their FNV-1a digest.
pub(super) fn module_id<'a>(texts: impl Iterator<Item = &'a str>, uses: &[ModuleId]) -> ModuleId {
    let bytes = texts.flat_map(|text| text.bytes().chain([0]));
    uses.iter().copied().fold(ModuleId(bytes.fold(0xcbf2_9ce4_8422_2325, mix)), with_use)
}

/// The id after one more `use`.
pub(super) fn with_use(id: ModuleId, used: ModuleId) -> ModuleId {
    ModuleId(used.0.to_le_bytes().into_iter().fold(id.0, mix))
}

fn mix(hash: u64, byte: u8) -> u64 {
    (hash ^ u64::from(byte)).wrapping_mul(0x0000_0100_0000_01b3)
}

/// The nodes that `root` reaches, each after those that it `uses`, and none twice.
pub(super) fn used_first(
    root: ModuleId,
    uses: impl Fn(ModuleId) -> Vec<ModuleId>,
) -> Vec<ModuleId> {
    let (mut order, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
    let mut rest = vec![(root, false)];
    while let Some((id, is_done)) = rest.pop() {
        if is_done {
            order.push(id);
        } else if seen.insert(id) {
            rest.push((id, true));
            rest.extend(uses(id).into_iter().map(|used| (used, false)));
        }
    }
    order
}
