//! The targets. Each gives its input to a parser, asserts what must hold of the result, and says if it was accepted.

mod avatars;
mod captures;
mod cluster;
mod connections;
mod media;
mod routes;
mod settings;
mod stored;
mod wire;

use std::fs;
use std::path::{Path, PathBuf};

type Run = Box<dyn Fn(&[u8]) -> bool + Send + Sync>;

pub struct Target {
    pub name: String,
    /// Inputs that are accepted.
    pub seeds: Box<dyn Fn() -> Vec<Vec<u8>> + Send + Sync>,
    pub run: Run,
}

impl Target {
    fn new(
        name: &str,
        seeds: impl Fn() -> Vec<Vec<u8>> + Send + Sync + 'static,
        run: impl Fn(&[u8]) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.to_owned(), seeds: Box::new(seeds), run: Box::new(run) }
    }

    /// The inputs that once broke it, by name.
    pub fn kept(&self) -> Vec<(String, Vec<u8>)> {
        let files = kept_folder().join(&self.name).read_dir().into_iter().flatten().flatten();
        files.map(|file| (file.file_name().display().to_string(), fs::read(file.path()).unwrap())).collect()
    }
}

pub fn kept_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("kept")
}

pub fn all() -> Vec<Target> {
    [
        wire::all,
        avatars::all,
        media::all,
        captures::all,
        settings::all,
        routes::all,
        connections::all,
        stored::all,
        cluster::all,
    ]
    .iter()
    .flat_map(|list| list())
    .collect()
}
