//! A scratch folder in which to run `fam`.
#![allow(dead_code, reason = "each test file uses its own part of this")]

use std::fs;
use std::path::PathBuf;
use std::process::Output;

use assert_cmd::Command;
use serde_json::Value;

pub struct Folder(tempfile::TempDir);

#[track_caller]
pub fn assert_near(got: &Value, wanted: f64) {
    let near = got.as_f64().is_some_and(|got| (got - wanted).abs() <= 1e-9 * wanted.abs().max(1.0));
    assert!(near, "wanted {wanted}, got {got}");
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text.as_bytes()));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn run(&self, arguments: &[&str], input: &str) -> Output {
        Command::new(env!("CARGO_BIN_EXE_fam"))
            .current_dir(self.0.path())
            .args(arguments)
            .write_stdin(input)
            .output()
            .unwrap()
    }

    /// Standard output and standard error.
    #[track_caller]
    pub fn exits(&self, arguments: &[&str], status: i32) -> (String, String) {
        let done = self.run(arguments, "");
        let [out, err] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(done.status.code(), Some(status), "{arguments:?}:\n{out:.2000}\n{err:.2000}");
        assert!(!err.contains("fault of its own"), "{err}");
        (out, err)
    }

    #[track_caller]
    pub fn output(&self, arguments: &[&str]) -> String {
        self.exits(arguments, 0).0
    }

    #[track_caller]
    pub fn json(&self, arguments: &[&str], status: i32) -> Value {
        serde_json::from_str(&self.exits(&[arguments, &["--json"]].concat(), status).0).unwrap()
    }

    #[track_caller]
    pub fn refuses(&self, arguments: &[&str], words: &[&str]) {
        let (_, message) = self.exits(arguments, 2);
        for word in words {
            assert!(message.contains(word), "{word} is not in\n{message:.2000}");
        }
    }
}
