//! ```text
//! skinning ⇄ display ⇄ motion
//! ```

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use bodycast_client::Link;
use bodycast_display::{Device, LinkState, LocalViewerState, ViewSettings, Wiring};
use bodycast_figure::pavilion;
use bodycast_formats::gltf::parse_scenery;
use bodycast_model::math::yaw;
use bodycast_model::{Avatar, LocalInput, Notice, Rigid, RigidExt, Scenery, Vec3};
use bodycast_supervisor::Outlet;
use bodycast_transport::Direction;
use parking_lot::Mutex;
use tokio::sync::watch;

use super::voice::VoiceSnapshots;
use crate::process::Process;

const FETCHES: u32 = 4;

/// Where someone who only watches stands. A small group is open toward +Z.
pub fn onlooker() -> Rigid {
    Rigid::at(Vec3::z() * 3.7, yaw(std::f32::consts::PI))
}

pub struct Viewing {
    pub device: Device,
    pub settings: ViewSettings,
    /// Starts facing the group, as a watcher does, rather than in their own place.
    pub starts_apart: bool,
}

impl Viewing {
    pub fn wire(
        self,
        link: &Arc<Link>,
        avatars: Option<watch::Receiver<Arc<Avatar>>>,
        local_inputs: Outlet<LocalInput>,
        frame_due: Outlet<()>,
        voice: &VoiceSnapshots,
        process: &Process,
    ) -> Wiring {
        let scenery = Arc::new(OnceLock::new());
        let linked = link.clone();
        let start = link.place().filter(|_| !self.starts_apart).map(|place| place.room_from_person());
        let start = start.unwrap_or_else(onlooker);
        tokio::spawn(fetch_surroundings(link.clone(), scenery.clone()));
        let avatar = avatars.as_ref().map(|avatars| avatars.borrow().clone());
        let viewer = Arc::new(Mutex::new(LocalViewerState::new(start, avatar, scenery, self.settings)));

        Wiring {
            device: self.device,
            viewer,
            link: Arc::new(move || LinkState {
                place: linked.place(),
                transport: linked.transport(),
                bytes: [Direction::Sent, Direction::Received].map(|direction| linked.wire_bytes(direction)),
                is_cut_off: linked.absence().is_some(),
                notice: Notice::clone(&linked.notice().load()),
            }),
            motion_began: link.motion_began,
            local_inputs,
            frame_due,
            own_avatar: avatars,
            own_voice: voice.own.clone(),
            listener: voice.listener.clone(),
            viewpoint: voice.viewpoint.clone(),
            is_muted: voice.is_muted.clone(),
            closed: process.quit(),
        }
    }
}

async fn fetch_surroundings(link: Arc<Link>, scenery: Arc<OnceLock<Arc<Scenery>>>) {
    let mut fetched = link.api.surroundings().await;
    for tries in 1..FETCHES {
        if fetched.is_err() {
            tokio::time::sleep(Duration::from_millis(500) * tries).await;
            fetched = link.api.surroundings().await;
        }
    }
    tokio::task::spawn_blocking(move || {
        let read = fetched.map_err(|problem| problem.to_string()).and_then(|file| parse_scenery(&file, None));
        let read =
            read.inspect_err(|problem| tracing::warn!("cannot show the room's own surroundings: {problem}"));
        scenery.get_or_init(|| Arc::new(read.unwrap_or_else(|_| pavilion())));
    });
}
