//! The actor that keeps a sender's avatar current: it takes patches, and puts on the avatar's file when that changes.

use std::convert::Infallible;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use bodycast_codec::{Packed, pack, patched, unpack};
use bodycast_formats::gltf;
use bodycast_model::{Avatar, PackedAvatar, TextureUpdate};
use bodycast_supervisor::{Actor, Context};
use metrics::counter;
use parking_lot::Mutex;
use tokio::sync::watch;

use crate::console::note;

const LOOK_EVERY: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq)]
struct Stamp {
    modified: SystemTime,
    length: u64,
}

#[derive(Clone, Debug)]
pub struct AvatarFile {
    path: PathBuf,
    worn: Option<Stamp>,
}

impl AvatarFile {
    /// To be called before the file is read, so that no change is missed.
    pub fn watch(path: PathBuf) -> Self {
        let file = Self { path, worn: None };
        Self { worn: file.stamp(), ..file }
    }

    fn stamp(&self) -> Option<Stamp> {
        let found = self.path.metadata().ok().filter(std::fs::Metadata::is_file)?;
        Some(Stamp { modified: found.modified().ok()?, length: found.len() })
    }
}

struct Unpatched {
    wire: PackedAvatar,
    file: Option<AvatarFile>,
}

/// Clones share their state, so it outlives the actor.
#[derive(Clone)]
pub struct AvatarPublisher {
    /// With no patches.
    pub scanned: watch::Sender<Arc<Avatar>>,
    /// With them: as it looks, and as it travels.
    pub looks: watch::Sender<Arc<Avatar>>,
    pub wire: watch::Sender<PackedAvatar>,
    unpatched: Arc<Mutex<Unpatched>>,
    last_stamp: Option<Stamp>,
}

impl AvatarPublisher {
    pub fn new(packed: &Packed, file: Option<AvatarFile>) -> Self {
        let [scanned, looks] = [(); 2].map(|()| watch::Sender::new(packed.avatar.clone()));
        let unpatched = Arc::new(Mutex::new(Unpatched { wire: packed.wire.clone(), file }));
        Self { scanned, looks, wire: watch::Sender::new(packed.wire.clone()), unpatched, last_stamp: None }
    }

    fn look_at_file(&mut self) {
        let Unpatched { wire: unpatched, file: Some(file) } = &mut *self.unpatched.lock() else { return };
        // One that has changed since the last look may still be being written.
        let stamp = file.stamp();
        if std::mem::replace(&mut self.last_stamp, stamp) != stamp || stamp.is_none() || stamp == file.worn {
            return;
        }
        file.worn = stamp;
        match gltf::read(&file.path).map(Arc::new).map(pack) {
            Ok(packed) if packed.wire == *unpatched => {}
            Ok(Packed { avatar, wire, .. }) => {
                note(format_args!("Changing into the new {}", file.path.display()));
                counter!("bodycast_avatar_changes_total", "what" => "swap").increment(1);
                *unpatched = wire.clone();
                self.scanned.send_replace(avatar.clone());
                self.looks.send_replace(avatar);
                self.wire.send_replace(wire);
            }
            Err(error) => tracing::warn!("{error}; keeping the avatar that is worn"),
        }
    }
}

impl Actor for AvatarPublisher {
    const KIND: &'static str = "tailor";
    type Command = Infallible;
    type Sample = TextureUpdate;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.every(LOOK_EVERY, |publisher, _| publisher.look_at_file());
    }

    fn handle_sample(&mut self, update: TextureUpdate) {
        let wire = patched(&self.unpatched.lock().wire, &update).expect("it was packed here");
        if Arc::ptr_eq(&update.avatar, &self.scanned.borrow()) && wire.manifest != self.wire.borrow().manifest
        {
            counter!("bodycast_avatar_changes_total", "what" => "patch").increment(1);
            self.wire.send_replace(wire.clone());
            self.looks.send_replace(Arc::new(unpack(&wire).ok().flatten().expect("it was packed here")));
        }
    }
}
