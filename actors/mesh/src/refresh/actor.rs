//! The actor round the refresher. It is slow, and wants a thread of its own.

use std::convert::Infallible;
use std::sync::Arc;

use bodycast_model::{FittedFrame, TextureUpdate, Vec3};
use bodycast_supervisor::{Actor, Outlet};

use super::Refresher;

pub struct RefresherActor {
    refresher: Option<Refresher>,
    bytes_per_minute: f64,
    texture_updates: Outlet<TextureUpdate>,
}

impl RefresherActor {
    pub fn new(bytes_per_minute: f64, texture_updates: Outlet<TextureUpdate>) -> Self {
        Self { refresher: None, bytes_per_minute, texture_updates }
    }
}

impl Actor for RefresherActor {
    const KIND: &'static str = "refresher";
    type Command = Infallible;
    type Sample = FittedFrame;

    fn handle_sample(&mut self, sighting: FittedFrame) {
        if !self.refresher.as_ref().is_some_and(|refresher| Arc::ptr_eq(&refresher.avatar, &sighting.avatar))
        {
            self.refresher = Refresher::new(sighting.avatar.clone(), self.bytes_per_minute);
            // Viewers may hold patches from before a restart, which this refresher knows nothing of.
            self.texture_updates.send(TextureUpdate {
                avatar: sighting.avatar.clone(),
                patches: Vec::new(),
                tint: Vec3::repeat(1.0),
            });
        }
        if let Some(update) =
            self.refresher.as_mut().and_then(|refresher| refresher.handle_sighting(&sighting))
        {
            self.texture_updates.send(update);
        }
    }
}
