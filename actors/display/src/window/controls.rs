//! What keys, the mouse and gamepads do.

use bodycast_model::{Vec2, Vec3};
use bodycast_schemas::constants::locomotion::{RUNNING_SPEED, WALKING_SPEED};

use super::input::{FrameInput, Toggle};
use crate::LocalViewerState;
use crate::steering::FlatCamera;

pub struct Controls {
    pub camera: FlatCamera,
    pub shows_help: bool,
}

impl Controls {
    pub fn new(aspect: f32) -> Self {
        Self { camera: FlatCamera::new(aspect), shows_help: false }
    }

    pub fn handle_input(&mut self, elapsed: f32, input: &FrameInput, viewer: &mut LocalViewerState) {
        let eyes = viewer.own_eyes().unwrap_or_else(|| Vec3::y() * viewer.eye_height());
        if input.push != Vec2::zeros() || input.turn != Vec2::zeros() {
            viewer.framing.leave();
        }
        let locomotion = &mut viewer.locomotion;
        FlatCamera::follow_eyes(elapsed, eyes, locomotion);
        // Among the tiles, the mouse would turn them round without their seeing it.
        if !viewer.framing.is_conversation() {
            self.camera.look(input.look, locomotion);
        }
        self.camera.turn(elapsed, input.turn, locomotion);
        locomotion.walk(elapsed, input.push, if input.is_running { RUNNING_SPEED } else { WALKING_SPEED });
        for &toggle in &input.toggles {
            self.handle_toggle(toggle, viewer);
        }
    }

    fn handle_toggle(&mut self, toggle: Toggle, viewer: &mut LocalViewerState) {
        let flag = match toggle {
            Toggle::Framing => return viewer.framing.toggle(),
            Toggle::ThirdPerson | Toggle::Mirror if viewer.framing.is_conversation() => {
                return viewer.framing.leave();
            }
            Toggle::Mirror => return viewer.toggle_mirror(),
            Toggle::ThirdPerson if viewer.avatar.is_none() => return,
            Toggle::ThirdPerson => &mut viewer.is_third_person,
            Toggle::Mute => &mut viewer.wants_mute_toggled,
            Toggle::Stats => &mut viewer.shows_stats,
            Toggle::Skeletons => &mut viewer.debug_overlay.skeletons,
            Toggle::Capsules => &mut viewer.debug_overlay.capsules,
            Toggle::Corrections => &mut viewer.debug_overlay.corrections,
            Toggle::Help => &mut self.shows_help,
        };
        *flag = !*flag;
    }
}
