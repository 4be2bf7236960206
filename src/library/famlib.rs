//! The `.famlib` format, which docs/internals/libraries.md describes.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::archive::{Archive, ModuleText, UsedModule, used_first};
use super::version_1;
use crate::diagnostic::SourceFile;
use crate::ir::{Module, ModuleId, Program};

/// The first byte is not text, and the last shows a transfer that has changed line ends.
const MAGIC: &[u8; 8] = b"\x89FAMLIB\n";
const VERSION: u32 = 2;
/// The magic number, the version, the payload's length and the checksum.
pub(crate) const HEADER_BYTES: usize = 24;
/// A digest of the front end and of `std`, from `build.rs`.
const COMPILER: &str = env!("FAM_COMPILER");

pub(super) const MALFORMED: &str = "it is damaged: its contents are not a checked library";

/// The text of the library and of all that it uses, then their IR.
pub(crate) fn encode(program: &Program) -> Result<Vec<u8>, postcard::Error> {
    let is_standard = |id: &ModuleId| program.module(*id).standard;
    let order = used_first(program.root.id, |id| {
        program.module(id).uses.iter().copied().filter(|it| !is_standard(it)).collect()
    });
    let places: FxHashMap<ModuleId, usize> = order.iter().copied().zip(0..).collect();
    let link =
        |id: &ModuleId| places.get(id).map_or(UsedModule::Standard, |&it| UsedModule::Module(it));
    let mut checked: Vec<Module> = order.iter().map(|&id| program.module(id).clone()).collect();
    checked.iter_mut().for_each(Module::forget_model);
    let text = |module: &Module| ModuleText {
        // The bytes must not depend on the folder that the library was built in.
        files: module.sources.files().map(|it| (file_name(&it.name), it.text.clone())).collect(),
        uses: module.uses.iter().map(link).collect(),
    };
    let archive = Archive {
        release: env!("CARGO_PKG_VERSION").to_owned(),
        compiler: COMPILER.to_owned(),
        modules: checked.iter().map(text).collect(),
    };
    Ok(wrap(VERSION, &postcard::to_stdvec(&(archive, checked))?))
}

fn file_name(path: &str) -> String {
    Path::new(path).file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub(crate) fn wrap(version: u32, payload: &[u8]) -> Vec<u8> {
    let length = (payload.len() as u64).to_le_bytes();
    let checksum = crc32fast::hash(payload).to_le_bytes();
    [MAGIC, &version.to_le_bytes()[..], &length, &checksum, payload].concat()
}

/// The library's text and, if this very compiler wrote it, its IR, which is not yet validated.
/// The error follows "cannot read FILE: ".
pub(super) fn decode(bytes: &[u8]) -> Result<(Archive, Option<Vec<Module>>), String> {
    let (version, payload) = unwrap(bytes)?;
    if version == 1 {
        return Ok((version_1::read(payload)?.ok_or(MALFORMED)?, None));
    }
    let (archive, rest) = postcard::take_from_bytes::<Archive>(payload).or(Err(MALFORMED))?;
    if archive.compiler != COMPILER {
        return Ok((archive, None));
    }
    let mut modules = match postcard::take_from_bytes::<Vec<Module>>(rest) {
        Ok((modules, [])) if modules.len() == archive.modules.len() => modules,
        _ => return Err(MALFORMED.to_owned()),
    };
    for (module, stored) in modules.iter_mut().zip(&archive.modules) {
        for (name, text) in &stored.files {
            module.sources.add(SourceFile::new(name, text));
        }
    }
    Ok((archive, Some(modules)))
}

/// The format version, and the payload.
fn unwrap(bytes: &[u8]) -> Result<(u64, &[u8]), String> {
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
    Ok((version, payload))
}
