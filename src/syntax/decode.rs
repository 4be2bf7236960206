//! Files as people save them, to text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::limits;

/// A file's bytes, or why not, in words that follow "cannot read FILE: ".
pub(crate) fn read_limited(path: &Path) -> Result<Vec<u8>, String> {
    let too_large = || format!("it is larger than the limit of {} MiB", limits::FILE_BYTES >> 20);
    let reason = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        _ => error.to_string(),
    };
    let file = File::open(path).map_err(reason)?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    if size > limits::FILE_BYTES as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(reason)?;
    if bytes.len() > limits::FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark, as text whose lines end in
/// `\n`. The error follows "cannot read FILE: ".
pub(crate) fn decode(bytes: Vec<u8>) -> Result<String, String> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("it is UTF-32; save it as UTF-8".to_owned());
    }
    let text = match Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes)) {
        Some((encoding, mark)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or_else(|| format!("it is damaged {} text", encoding.name()))?
            .into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| mixed(error.as_bytes())),
    };
    if text.contains('\0') {
        return Err("it is not a text file".to_owned());
    }
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

/// Mostly ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let head = &bytes[..bytes.len().min(512)];
    let zeros = |side: usize| head.chunks_exact(2).filter(|pair| pair[side] == 0).count();
    match (zeros(0), zeros(1)) {
        (high, low) if low > head.len() / 4 && high < low / 8 + 1 => Some((UTF_16LE, 0)),
        (high, low) if high > head.len() / 4 && low < high / 8 + 1 => Some((UTF_16BE, 0)),
        _ => None,
    }
}

/// What is not UTF-8 is Windows-1252: a file that was edited in two programs can hold both.
fn mixed(bytes: &[u8]) -> String {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect()
}
