//! A screen's frames, and getting it back when it is not there.

use std::sync::Arc;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{Drive, Jaw, OwnPose, Soundscape, Vec3};
use bodycast_supervisor::Outlet;
use metrics::counter;
use parking_lot::Mutex;

use crate::readout::{Readout, panel_text};
use crate::screen::{Moment, Readiness, Screen};
use crate::{Device, LinkState, Presence, ScreenError, View};

const RETRY: Duration = Duration::from_secs(2);
const IDLE: Duration = Duration::from_millis(30);
/// Seconds. After a longer pause, walking goes on as if it had been this long.
const LONGEST_FRAME: Seconds = 0.25;

/// All that a display with a screen is wired to. It outlives the actor.
#[derive(Clone)]
pub struct Wiring {
    pub device: Device,
    pub presence: Arc<Mutex<Presence>>,
    pub link: Arc<dyn Fn() -> LinkState + Send + Sync>,
    pub motion_began: Seconds,
    pub drives: Outlet<Drive>,
    /// Asks for everyone's next pose.
    pub frame_due: Outlet<()>,
    pub scape: Arc<Mutex<Soundscape>>,
    pub closed: Outlet<()>,
}

pub struct Viewport {
    wiring: Wiring,
    screen: Option<Box<dyn Screen>>,
    has_complained: bool,
    last_frame: Seconds,
    readout: Readout,
    own_jaw: Jaw,
}

impl Viewport {
    pub fn new(wiring: Wiring) -> Self {
        Self {
            wiring,
            screen: None,
            has_complained: false,
            last_frame: clock::now(),
            readout: Readout::default(),
            own_jaw: Jaw::default(),
        }
    }

    pub fn handle_latency(&mut self, latency: Seconds) {
        self.readout.latencies.record(latency);
    }

    pub fn handle_own(&mut self, mut own: OwnPose) {
        self.own_jaw.handle_pose(clock::now(), self.wiring.scape.lock().own.mouth, &mut own.pose);
        self.wiring.presence.lock().own = Some(own);
    }

    /// Blocks until a frame is due. If none is, says how long to leave it before asking again.
    pub fn wait(&mut self) -> Result<Option<Duration>, ScreenError> {
        if self.screen.is_none() {
            match self.wiring.device.open() {
                Ok(screen) => self.screen = Some(screen),
                Err(error) if !std::mem::replace(&mut self.has_complained, true) => {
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
        let (mut presence, place) =
            (self.wiring.presence.lock(), (self.wiring.link)().place.unwrap_or_default());
        presence.rover.velocity = Vec3::zeros();
        self.wiring
            .drives
            .send(presence.drive(clock::now() - self.wiring.motion_began, &place.room_from_person()));
        Ok(Some(pause))
    }

    pub fn draw(&mut self, view: &View) -> Result<(), ScreenError> {
        let (now, link, mut presence) = (clock::now(), (self.wiring.link)(), self.wiring.presence.lock());
        let (figures, own) =
            (self.readout.handle_frame(now, &link, view.present().count()), self.wiring.scape.lock().own);
        let text = panel_text(Some(&*figures).filter(|_| presence.shows_figures), &own, &link.notice);
        let moment = Moment {
            time: now - self.wiring.motion_began,
            elapsed: (now - std::mem::replace(&mut self.last_frame, now)).min(LONGEST_FRAME) as f32,
            place: link.place.unwrap_or_default().room_from_person(),
            presence: &mut presence,
            view,
            text,
            drives: &self.wiring.drives,
        };
        self.screen.as_mut().map_or(Ok(()), |screen| screen.draw(moment))?;
        counter!("bodycast_display_frames_total").increment(1);
        let scape = &mut *self.wiring.scape.lock();
        scape.listener = presence.room_from_body();
        scape.own.is_muted ^= std::mem::take(&mut presence.wants_mute_toggled);
        self.wiring.frame_due.send(());
        Ok(())
    }
}
