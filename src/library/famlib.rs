//! The `.famlib` format, which docs/libraries.md describes.

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::SourceFile;
use crate::ir::{Module, Program};

/// The first byte is not text, and the last shows a transfer that has changed line ends.
const MAGIC: &[u8; 8] = b"\x89FAMLIB\n";
const VERSION: u32 = 1;
/// The magic number, the version, the payload's length and the checksum.
pub(crate) const HEADER_BYTES: usize = 24;

/// The library, then every module that it uses, by id.
pub(crate) fn encode(program: &Program) -> Result<Vec<u8>, postcard::Error> {
    let mut library = program.root.clone();
    library.forget_model();
    let used = program.libraries.values().map(|module| Module::clone(module));
    let mut modules: Vec<Module> = std::iter::once(library).chain(used).collect();
    // The bytes must not depend on the folder that the library was built in.
    for file in modules.iter_mut().flat_map(|module| module.sources.files_mut()) {
        let name = Path::new(&file.name).file_name().unwrap_or_default().to_string_lossy();
        *file = SourceFile::new(name, Arc::clone(file).text.clone());
    }
    Ok(wrap(&postcard::to_stdvec(&modules)?))
}

pub(crate) fn wrap(payload: &[u8]) -> Vec<u8> {
    let length = (payload.len() as u64).to_le_bytes();
    let checksum = crc32fast::hash(payload).to_le_bytes();
    [MAGIC, &VERSION.to_le_bytes()[..], &length, &checksum, payload].concat()
}

/// The modules as [`encode`] lists them, not yet validated. The error follows "cannot read FILE: ".
pub(super) fn decode(bytes: &[u8]) -> Result<Vec<Module>, String> {
    if !bytes.starts_with(&MAGIC[..bytes.len().min(MAGIC.len())]) {
        return Err("it is not a compiled fam library".to_owned());
    }
    let Some((header, payload)) = bytes.split_at_checked(HEADER_BYTES) else {
        return Err("it is truncated".to_owned());
    };
    let field = |range: std::ops::Range<usize>| {
        header[range].iter().rfold(0_u64, |sum, &byte| sum << 8 | u64::from(byte))
    };
    let (version, length, checksum) = (field(8..12), field(12..20), field(20..24));
    if version > u64::from(VERSION) {
        return Err(format!(
            "it has format version {version}, from a newer fam; this one reads up to version {VERSION}"
        ));
    }
    if length > payload.len() as u64 {
        return Err(format!(
            "it is truncated: {} of {} bytes are there",
            bytes.len(),
            length.saturating_add(HEADER_BYTES as u64)
        ));
    }
    if version == 0
        || length < payload.len() as u64
        || checksum != u64::from(crc32fast::hash(payload))
    {
        return Err("it is damaged: its checksum does not match".to_owned());
    }
    match postcard::take_from_bytes::<Vec<Module>>(payload) {
        Ok((modules, [])) if !modules.is_empty() => Ok(modules),
        _ => Err(MALFORMED.to_owned()),
    }
}

pub(super) const MALFORMED: &str = "it is damaged: its contents are not a checked library";
