//! One release's stored material.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::facts::Facts;

pub struct Release {
    pub folder: PathBuf,
}

/// An avatar's manifest, or one of the parts that it lists.
pub struct Part {
    pub hash: String,
    pub bytes: Vec<u8>,
}

impl Release {
    pub fn all() -> Vec<Self> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases");
        let folders = entries(&root).into_iter().filter(|path| path.is_dir());
        let releases: Vec<Self> = folders.map(|folder| Self { folder }).collect();
        assert!(!releases.is_empty(), "no release is pinned");
        releases
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    pub fn facts(&self, name: &str) -> Facts {
        let facts: Facts = self.text(&format!("offers/{name}.txt")).lines().map(str::to_owned).collect();
        assert!(!facts.is_empty(), "{name} lists nothing");
        facts
    }

    #[track_caller]
    pub fn assert_still_offered(&self, name: &str, today: &Facts) {
        let stored = self.facts(name);
        let missing: Vec<&String> = stored.difference(today).collect();
        assert!(missing.is_empty(), "{} has {name} that are gone: {missing:#?}", self.folder.display());
    }

    /// One of the stored tokens, by its holder's name.
    pub fn token(&self, name: &str) -> String {
        self.json("tokens.json")[name].as_str().unwrap().to_owned()
    }

    /// Of the avatar that is worn in the stored call.
    pub fn parts(&self) -> Vec<Part> {
        let read = |path: PathBuf| Part { hash: file_name(&path), bytes: std::fs::read(&path).unwrap() };
        let parts: Vec<Part> = entries(&self.path("cache/parts-1")).into_iter().map(read).collect();
        assert!(parts.len() >= 3, "an avatar has a manifest, a geometry and a texture");
        parts
    }
}

pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap().to_str().unwrap().to_owned()
}

/// Copies a file, or a folder and all that it holds.
pub fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        for entry in entries(from) {
            copy(&entry, &to.join(file_name(&entry)));
        }
    } else {
        std::fs::create_dir_all(to.parent().unwrap()).unwrap();
        std::fs::copy(from, to).unwrap();
    }
}
