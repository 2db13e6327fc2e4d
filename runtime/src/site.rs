//! What the server offers browsers: the page, the built-in people, and each room's surroundings.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use anyhow::{Result, ensure};
use bodycast_figure::{PEOPLE, pavilion};
use bodycast_formats::gltf::{read_scenery, scenery_to_glb};
use bodycast_server::{Asset, Site};
use bytes::Bytes;

use crate::commands::import::in_child_process;

/// Each file's path, and its bytes, gzipped.
static PAGE: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/page.rs"));

const NO_PAGE: &str = "This is a Bodycast room, but its server was built without Node.js, so it has no page for browsers. \
    Enter with `bodycast join URL`, or ask its operator to install Node.js 20 and build it again.";

/// A glTF file for one room, or for all that have none of their own.
#[derive(Clone, Debug)]
pub struct RoomFile {
    pub room: Option<String>,
    pub file: PathBuf,
}

/// What takes a moment to make is made when it is first wanted.
pub struct StaticAssets {
    page: Vec<OnceLock<Asset>>,
    people: [OnceLock<Asset>; PEOPLE.len()],
    pavilion: OnceLock<Asset>,
    surroundings: HashMap<Option<String>, Asset>,
    avatars: Option<PathBuf>,
}

impl StaticAssets {
    /// `avatars` is the folder of the files that tokens may name.
    pub fn open(surroundings: &[RoomFile], avatars: Option<&Path>) -> Result<Self> {
        if let Some(folder) = avatars {
            ensure!(folder.is_dir(), "{}: there is no such folder", folder.display());
        }
        // Written out again, so that viewers need none of the decoders that it may have taken to read it.
        let load = |RoomFile { room, file }: &RoomFile| {
            Ok((room.clone(), Asset::new(&scenery_to_glb(&read_scenery(file)?))))
        };
        Ok(Self {
            page: vec![OnceLock::new(); PAGE.len()],
            people: Default::default(),
            pavilion: OnceLock::new(),
            surroundings: surroundings.iter().map(load).collect::<Result<_>>()?,
            avatars: avatars.map(Path::to_owned),
        })
    }

    fn person(&self, name: &str) -> Option<Asset> {
        let (person, kept) =
            PEOPLE.iter().zip(&self.people).find(|(person, _)| person.name.eq_ignore_ascii_case(name))?;
        Some(
            kept.get_or_init(|| {
                Asset::new(&bodycast_codec::pack(Arc::new(person.avatar())).wire.to_bundle())
            })
            .clone(),
        )
    }

    fn built_file(&self, path: &str) -> Option<Asset> {
        // Lets the page be worked on without compiling the program again.
        if let Some(folder) =
            std::env::var_os("BODYCAST_PAGE").filter(|_| cfg!(debug_assertions) && !path.contains(".."))
        {
            let gzipped = std::fs::read(Path::new(&folder).join(format!("./{path}.gz"))).ok()?;
            return Some(Asset::from_gzipped(gzipped.into()));
        }
        let ((_, gzipped), kept) = PAGE.iter().zip(&self.page).find(|((name, _), _)| *name == path)?;
        Some(kept.get_or_init(|| Asset::from_gzipped(Bytes::from_static(gzipped))).clone())
    }
}

impl Site for StaticAssets {
    fn page_file(&self, path: &str) -> Result<Asset, &'static str> {
        let found =
            path.strip_prefix("people/").map_or_else(|| self.built_file(path), |name| self.person(name));
        found.ok_or(if has_page() { "The page has no such file." } else { NO_PAGE })
    }

    fn surroundings(&self, room: &str) -> Asset {
        let chosen = self.surroundings.get(&Some(room.to_owned())).or_else(|| self.surroundings.get(&None));
        chosen
            .unwrap_or_else(|| self.pavilion.get_or_init(|| Asset::new(&scenery_to_glb(&pavilion()))))
            .clone()
    }

    fn import(&self, file: &[u8]) -> Result<Vec<u8>, String> {
        in_child_process(file)
    }

    fn invited_avatar(&self, name: &str) -> Option<Result<Vec<u8>, String>> {
        let path = self.avatars.as_ref()?.join(Path::new(name).file_name()?);
        let file = std::fs::read(&path)
            .inspect_err(|error| tracing::warn!(?path, "a token names this avatar: {error}"));
        Some(in_child_process(&file.ok()?))
    }
}

pub fn has_page() -> bool {
    !PAGE.is_empty()
}
