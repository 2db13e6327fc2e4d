//! Whom hosts have removed. The set only grows, so nodes agree by pooling theirs.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use bodycast_model::ContentHash;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use tokio::sync::watch;

use crate::files::write_private;

const VERSION: u32 = 1;
const MOST: usize = 100_000;

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "lowercase")]
pub enum Removal {
    Person {
        room: String,
        sub: String,
    },
    /// Admits no more guests, or a removed one could come straight back as someone new.
    Invitation {
        room: String,
        name: String,
    },
}

#[derive(Deserialize, Serialize)]
struct Stored {
    version: u32,
    removed: BTreeSet<Removal>,
}

pub struct Removals {
    set: watch::Sender<BTreeSet<Removal>>,
    digest: Mutex<u64>,
    /// Locked while it is written.
    file: Mutex<Option<PathBuf>>,
}

impl Removals {
    pub fn open(file: Option<PathBuf>) -> io::Result<Self> {
        let set = file.as_deref().map(read).transpose()?.unwrap_or_default();
        Ok(Self { digest: Mutex::new(digest_of(&set)), set: watch::Sender::new(set), file: Mutex::new(file) })
    }

    pub fn contains(&self, removal: &Removal) -> bool {
        self.set.borrow().contains(removal)
    }

    pub fn subscribe(&self) -> watch::Receiver<BTreeSet<Removal>> {
        self.set.subscribe()
    }

    /// The same on two nodes if their sets are.
    pub fn digest(&self) -> u64 {
        *self.digest.lock()
    }

    /// They take effect even if they cannot be stored. It blocks.
    pub fn add(&self, removals: Vec<Removal>) -> io::Result<()> {
        let file = self.file.lock();
        let mut removed = self.set.borrow().clone();
        let before = removed.len();
        // Another server may share the folder.
        removed.extend(file.as_deref().and_then(|file| read(file).ok()).into_iter().flatten());
        removed.extend(removals);
        if removed.len() > MOST {
            return Err(io::Error::other(format!("there may be {MOST} removals at most")));
        } else if removed.len() == before {
            return Ok(());
        }
        *self.digest.lock() = digest_of(&removed);
        self.set.send_replace(removed.clone());
        let Some(file) = &*file else { return Ok(()) };
        write_private(file, &serde_json::to_vec_pretty(&Stored { version: VERSION, removed })?, true)
    }
}

fn digest_of(set: &BTreeSet<Removal>) -> u64 {
    let hash = ContentHash::of(&serde_json::to_vec(set).expect("they are only text"));
    u64::from_be_bytes(*hash.0.first_chunk().expect("a hash has over eight bytes"))
}

fn read(file: &Path) -> io::Result<BTreeSet<Removal>> {
    let bytes = match std::fs::read(file) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(BTreeSet::new()),
        bytes => bytes?,
    };
    match serde_json::from_str(&encoding_rs::UTF_8.decode(&bytes).0)? {
        Stored { version: VERSION, removed } => Ok(removed),
        Stored { version, .. } => {
            Err(io::Error::other(format!("it is in format {version}, and this Bodycast reads {VERSION}")))
        }
    }
}
