//! A screen's frames, and getting it back when it is not there.

use std::sync::Arc;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{Avatar, LocalInput, OwnPose, OwnVoice, Rigid, Vec3, Viewpoint};
use bodycast_supervisor::{Outlet, Snapshot};
use metrics::{Counter, counter};
use parking_lot::Mutex;
use tokio::sync::watch;

use crate::screen::{FrameContext, Readiness, Screen};
use crate::stats_panel::{StatsPanel, panel_text};
use crate::{Device, LinkState, LocalViewerState, ScreenError, ShownRoom};

const RETRY: Duration = Duration::from_secs(2);
const IDLE: Duration = Duration::from_millis(30);
/// Seconds. After a longer pause, walking goes on as if it had been this long.
const LONGEST_FRAME: Seconds = 0.25;

/// All that a display with a screen is wired to. It outlives the actor.
#[derive(Clone)]
pub struct Wiring {
    pub device: Device,
    /// Only the display locks it.
    pub viewer: Arc<Mutex<LocalViewerState>>,
    pub link: Arc<dyn Fn() -> LinkState + Send + Sync>,
    pub motion_began: Seconds,
    pub local_inputs: Outlet<LocalInput>,
    /// Asks for everyone's next pose.
    pub frame_due: Outlet<()>,
    /// `None` for someone who only watches.
    pub own_avatar: Option<watch::Receiver<Arc<Avatar>>>,
    pub own_voice: Snapshot<OwnVoice>,
    /// Written here.
    pub listener: Snapshot<Rigid>,
    /// Written here.
    pub viewpoint: Snapshot<Viewpoint>,
    /// Written here.
    pub is_muted: Snapshot<bool>,
    pub closed: Outlet<()>,
}

pub struct Viewport {
    wiring: Wiring,
    screen: Option<Box<dyn Screen>>,
    has_warned: bool,
    last_frame: Seconds,
    stats_panel: StatsPanel,

    frames: Counter,
}

impl Viewport {
    pub fn new(wiring: Wiring) -> Self {
        Self {
            wiring,
            screen: None,
            has_warned: false,
            last_frame: clock::now(),
            stats_panel: StatsPanel::default(),

            frames: counter!("bodycast_display_frames_total"),
        }
    }

    pub fn wear(&mut self, avatar: Arc<Avatar>) {
        self.wiring.viewer.lock().wear(avatar);
    }

    pub fn handle_latency(&mut self, latency: Seconds) {
        self.stats_panel.latencies.record(latency);
    }

    pub fn handle_own(&mut self, mut own: OwnPose) {
        let mut viewer = self.wiring.viewer.lock();
        viewer.own_face.handle_pose(clock::now(), self.wiring.own_voice.load().mouth, &mut own);
        viewer.own = Some(own);
    }

    /// Blocks until a frame is due. If none is, says how long to leave it before asking again.
    pub fn wait(&mut self) -> Result<Option<Duration>, ScreenError> {
        if self.screen.is_none() {
            match self.wiring.device.open() {
                Ok(screen) => self.screen = Some(screen),
                Err(error) if !self.has_warned => {
                    self.has_warned = true;
                    tracing::warn!("{error}; staying in the room, and trying again every {RETRY:?}")
                }
                Err(_) => {}
            }
        }
        let pause = match self.screen.as_mut().map(|screen| screen.wait()).transpose()? {
            Some(Readiness::Ready) => return Ok(None),
            Some(Readiness::Idle) => IDLE,
            Some(Readiness::Closed) => {
                self.wiring.closed.send(());
                IDLE
            }
            None => RETRY,
        };
        // The others should see someone who stands still, not someone who has frozen in mid-stride.
        let place = (self.wiring.link)().place.unwrap_or_default().room_from_person();
        let mut viewer = self.wiring.viewer.lock();
        viewer.locomotion.velocity = Vec3::zeros();
        self.wiring.local_inputs.send(viewer.local_input(clock::now() - self.wiring.motion_began, &place));
        Ok(Some(pause))
    }

    pub fn draw(&mut self, room: &ShownRoom) -> Result<(), ScreenError> {
        let now = clock::now();
        let link = (self.wiring.link)();
        let is_muted = *self.wiring.is_muted.load();
        let mut viewer = self.wiring.viewer.lock();
        viewer.update_bounds();
        let stats = self.stats_panel.handle_frame(now, &link, room.present().count());
        let text = panel_text(
            Some(&*stats).filter(|_| viewer.shows_stats),
            &self.wiring.own_voice.load(),
            is_muted,
            &link.notice,
        );
        let context = FrameContext {
            time: now - self.wiring.motion_began,
            elapsed: (now - std::mem::replace(&mut self.last_frame, now)).min(LONGEST_FRAME) as f32,
            place: link.place.unwrap_or_default().room_from_person(),
            viewer: &mut viewer,
            room,
            text,
            local_inputs: &self.wiring.local_inputs,
        };
        if let Some(screen) = &mut self.screen {
            screen.draw(context)?;
        }
        self.frames.increment(1);
        self.wiring.listener.publish_if_changed(&viewer.locomotion.room_from_body());
        self.wiring.viewpoint.publish_if_changed(&viewer.viewpoint);
        if std::mem::take(&mut viewer.wants_mute_toggled) {
            self.wiring.is_muted.publish(!is_muted);
        }
        self.wiring.frame_due.send(());
        Ok(())
    }
}
