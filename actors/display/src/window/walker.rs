//! Walking and looking from a desk.

use std::f32::consts::PI;

use bodycast_model::math::{ease, yaw};
use bodycast_model::{Quat, Rigid, RigidExt, Vec3};

use super::input::{Toggle, Wishes};
use crate::LocalViewerState;
use crate::locomotion::{RUNNING, WALKING};

/// Radians a second, for keys and sticks.
const TURN_RATE: f32 = 2.0;
const STEEPEST: f32 = 1.45;
/// From the eyes to a third-person camera: to the right, up and back.
const BOOM: Vec3 = Vec3::new(0.55, -0.35, 2.7);
/// Seconds by which the view lags the avatar's eyes, across and up. Otherwise every step would shake it.
const STEADYING: Vec3 = Vec3::new(0.04, 0.4, 0.04);

pub struct Walker {
    /// Radians up.
    pitch: f32,
    pub shows_help: bool,
}

impl Default for Walker {
    /// A little down, which shows people from head to foot.
    fn default() -> Self {
        Self { pitch: -0.16, shows_help: false }
    }
}

impl Walker {
    pub fn handle_wishes(&mut self, elapsed: f32, wishes: &Wishes, viewer: &mut LocalViewerState) {
        let eyes = viewer.own_eyes().unwrap_or_else(|| Vec3::y() * viewer.eye_height());
        let (steady, bounds) = (
            &mut viewer.play_area_from_body.translation.vector,
            viewer.scenery.get().map(|scenery| scenery.bounds),
        );
        *steady += (eyes - *steady)
            .component_mul(&STEADYING.map(|lag| if steady.y == 0.0 { 1.0 } else { ease(elapsed, lag) }));

        let look = wishes.look + wishes.turn * TURN_RATE * elapsed;
        self.pitch = (self.pitch + look.y).clamp(-STEEPEST, STEEPEST);
        viewer.locomotion.turn(&viewer.play_area_from_body, -look.x);
        let speed = if wishes.is_running { RUNNING } else { WALKING };
        viewer.locomotion.walk(elapsed, &viewer.play_area_from_body, wishes.push, speed, bounds.as_ref());
        for toggle in &wishes.toggles {
            match toggle {
                Toggle::ThirdPerson => viewer.is_third_person ^= viewer.avatar.is_some(),
                Toggle::Mirror => viewer.toggle_mirror(),
                Toggle::Mute => viewer.wants_mute_toggled ^= true,
                Toggle::Figures => viewer.shows_figures ^= true,
                Toggle::Skeletons => viewer.anatomy.skeletons ^= true,
                Toggle::Capsules => viewer.anatomy.capsules ^= true,
                Toggle::Limits => viewer.anatomy.limits ^= true,
                Toggle::Help => self.shows_help ^= true,
            }
        }
    }

    /// The camera, which looks along its -Z, and whether it is inside the avatar's head.
    pub fn room_from_eye(&self, viewer: &LocalViewerState) -> (Rigid, bool) {
        let eyes = viewer.room_from_body() * yaw(PI) * Quat::from_scaled_axis(Vec3::x() * self.pitch);
        // Looking down takes the eyes forward, clear of the chest.
        let first = viewer.room_from_body().apply(Vec3::z() * 0.12 * (-self.pitch).max(0.0).sin());
        let wanted = eyes.apply(BOOM);
        let allowed =
            viewer.locomotion.allowed(&viewer.play_area_from_body, wanted, viewer.bounds().as_ref());
        let third = allowed + Vec3::y() * wanted.y.max(0.2);
        let is_inside = !viewer.is_third_person || (third - eyes.origin()).norm() < 0.6;
        (Rigid::at(if is_inside { first } else { third }, eyes.rotation), is_inside)
    }
}
