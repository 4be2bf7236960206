//! Generates the parser from `grammar/`, and gives the compiler its fingerprint.

use std::error::Error;
use std::fs;

/// The folders whose files decide what IR a library compiles to, and how that is stored.
const COMPILER: [&str; 5] = ["grammar", "src/syntax", "src/check", "src/ir", "std"];

fn main() -> Result<(), Box<dyn Error>> {
    let mut fingerprint = 0xcbf2_9ce4_8422_2325;
    for folder in COMPILER {
        println!("cargo::rerun-if-changed={folder}");
        fingerprint = digest(folder.as_ref(), fingerprint)?;
    }
    println!("cargo::rustc-env=FAM_COMPILER={fingerprint:016x}");
    lalrpop::Configuration::new()
        .set_in_dir("grammar")
        .set_out_dir(std::env::var("OUT_DIR")?)
        .process()
}

/// Continues an FNV-1a digest with a file, whatever its line ends, or with all in a folder.
fn digest(path: &std::path::Path, hash: u64) -> std::io::Result<u64> {
    if path.is_file() {
        let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        return Ok(fs::read(path)?.into_iter().filter(|&byte| byte != b'\r').fold(hash, mix));
    }
    let mut paths =
        fs::read_dir(path)?.map(|it| Ok(it?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths
        .retain(|it| it.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b".")));
    paths.sort();
    paths.iter().try_fold(hash, |hash, path| digest(path, hash))
}
