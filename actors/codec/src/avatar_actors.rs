//! The actors round the avatar codec. Both are slow, and want threads of their own.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Arc;

use bodycast_model::{Avatar, ContentHash, DecodedAvatars, Downloads};
use bodycast_supervisor::{Actor, Context, Outlet, Snapshot};
use parking_lot::Mutex;
use tokio::sync::watch;

use crate::{Packed, pack, unpack};

/// Packs each avatar that it is shown. The avatar outlives the actor, so a restart packs it again.
pub struct AvatarPacker {
    pub avatars: watch::Receiver<Option<Arc<Avatar>>>,
    pub packed: Outlet<Packed>,
}

impl Actor for AvatarPacker {
    const KIND: &'static str = "packer";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.watch(self.avatars.clone(), |packer, avatar, _| {
            if let Some(avatar) = avatar {
                packer.packed.send(pack(avatar));
            }
        });
    }
}

/// Keeps the decoded avatars in step with what has been downloaded. Clones share their state.
#[derive(Clone)]
pub struct AvatarUnpacker {
    downloads: watch::Receiver<Downloads>,
    decoded: Snapshot<DecodedAvatars>,
    /// How many parts of each avatar there were when it was last looked at. This outlives the actor,
    /// so an avatar that makes a decoder panic is tried once, not until the viewer is given up on.
    seen: Arc<Mutex<HashMap<ContentHash, usize>>>,
}

impl AvatarUnpacker {
    pub fn new(downloads: watch::Receiver<Downloads>, decoded: Snapshot<DecodedAvatars>) -> Self {
        Self { downloads, decoded, seen: Arc::default() }
    }

    fn handle_downloads(&mut self, downloads: &Downloads) {
        self.seen.lock().retain(|hash, _| downloads.contains_key(hash));
        let mut decoded = DecodedAvatars::clone(&self.decoded.load());
        decoded.retain(|hash, _| downloads.contains_key(hash));
        self.decoded.publish(decoded.clone());
        for (&hash, download) in downloads {
            let parts = download.packed.parts.len();
            if download.is_held_back || self.seen.lock().insert(hash, parts) == Some(parts) {
                continue;
            }
            match unpack(&download.packed) {
                Ok(Some(avatar)) => {
                    decoded.insert(hash, Arc::new(avatar));
                    self.decoded.publish(decoded.clone());
                }
                Ok(None) => {}
                Err(error) => {
                    metrics::counter!("bodycast_rejected_total", "what" => "avatar").increment(1);
                    tracing::warn!("cannot show the avatar of {:?}: {error}", download.wearer);
                }
            }
        }
    }
}

impl Actor for AvatarUnpacker {
    const KIND: &'static str = "unpacker";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.watch(self.downloads.clone(), |unpacker, downloads, _| unpacker.handle_downloads(&downloads));
    }
}
