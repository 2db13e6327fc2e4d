//! The repository's own samples, and a folder for the readers that want files.

use std::path::{Path, PathBuf};

use serde_json::Value;
use tempfile::TempDir;

fn in_repository(path: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)).expect(path)
}

pub fn released(name: &str) -> Vec<u8> {
    in_repository(&format!("tests/releases/d08b55e/{name}"))
}

pub fn vector_file(name: &str) -> Vec<u8> {
    in_repository(&format!("schemas/vectors/{name}"))
}

pub fn vector(name: &str) -> Value {
    serde_json::from_slice(&vector_file(name)).unwrap()
}

pub fn from_hex(text: &Value) -> Vec<u8> {
    hex::decode(text.as_str().unwrap()).unwrap()
}

pub fn texts(texts: &[&str]) -> Vec<Vec<u8>> {
    texts.iter().map(|text| text.as_bytes().to_vec()).collect()
}

/// Parts one input into several. Unlike a length, it survives bytes being put in and taken out.
pub const SEPARATOR: &[u8] = b"\n~~~~\n";

pub fn pieces(input: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = Some(input);
    std::iter::from_fn(move || {
        let whole = rest?;
        let end = whole.windows(SEPARATOR.len()).position(|window| window == SEPARATOR);
        rest = end.map(|end| &whole[end + SEPARATOR.len()..]);
        Some(&whole[..end.unwrap_or(whole.len())])
    })
}

pub struct Folder(TempDir);

impl Folder {
    pub fn with<'a>(files: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, bytes) in files {
            std::fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            std::fs::write(folder.path(name), bytes).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }
}

pub fn as_file<T>(name: &str, bytes: &[u8], read: impl FnOnce(&Path) -> T) -> T {
    read(&Folder::with([(name, bytes)]).path(name))
}
