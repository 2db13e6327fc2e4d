//! The camera on a flat screen: through one's own eyes, or over one's own shoulder.

use std::f32::consts::PI;

use bodycast_model::math::{ease, yaw};
use bodycast_model::{Quat, Rigid, RigidExt, Vec2, Vec3};
use bodycast_schemas::constants::locomotion::{
    BOOM_TALL, BOOM_WIDE, CAMERA_LAG_ACROSS, CAMERA_LAG_UP, FIELD_ACROSS_DEGREES, FIELD_UP_DEGREES,
    LOOK_DOWN_SHIFT, LOWEST_CAMERA, NEAREST_CAMERA, PITCH_RATE, START_PITCH_TALL, START_PITCH_WIDE,
    STEEPEST_PITCH, YAW_RATE,
};

use super::Locomotion;

pub struct CameraPose {
    /// It looks along its -Z.
    pub room_from_camera: Rigid,
    pub is_first_person: bool,
}

pub struct FlatCamera {
    /// Radians up.
    pitch: f32,
}

impl FlatCamera {
    /// `aspect` is the screen's width over its height.
    pub fn new(aspect: f32) -> Self {
        Self { pitch: if aspect < 1.0 { START_PITCH_TALL } else { START_PITCH_WIDE } }
    }

    /// Radians from the bottom of the screen to its top.
    pub fn field_of_view(aspect: f32) -> f32 {
        let half_width = (FIELD_ACROSS_DEGREES.to_radians() / 2.0).tan();
        FIELD_UP_DEGREES.to_radians().max(2.0 * (half_width / aspect).atan())
    }

    /// `eyes` are the avatar's, in the play area.
    pub fn follow_eyes(elapsed: f32, eyes: Vec3, locomotion: &mut Locomotion) {
        let followed = &mut locomotion.play_area_from_body.translation.vector;
        // At floor level, they have not been placed yet.
        if followed.y == 0.0 {
            *followed = eyes;
        }
        let across = ease(elapsed, CAMERA_LAG_ACROSS);
        *followed +=
            (eyes - *followed).component_mul(&Vec3::new(across, ease(elapsed, CAMERA_LAG_UP), across));
    }

    /// By held keys or a stick: right and up, each up to 1.
    pub fn turn(&mut self, elapsed: f32, held: Vec2, locomotion: &mut Locomotion) {
        self.look(Vec2::new(held.x * YAW_RATE, held.y * PITCH_RATE) * elapsed, locomotion);
    }

    /// Right and up.
    pub fn look(&mut self, radians: Vec2, locomotion: &mut Locomotion) {
        self.pitch = (self.pitch + radians.y).clamp(-STEEPEST_PITCH, STEEPEST_PITCH);
        locomotion.turn(-radians.x);
    }

    pub fn pose(&self, locomotion: &Locomotion, wants_third_person: bool, aspect: f32) -> CameraPose {
        let body = locomotion.room_from_body();
        // A body faces +Z, and a camera looks along -Z.
        let eyes = body * yaw(PI) * Quat::from_scaled_axis(Vec3::x() * self.pitch);
        let behind = eyes.apply(if aspect < 1.0 { BOOM_TALL } else { BOOM_WIDE }.into());
        // Inside the walls, or they would hide the room.
        let mut third = if locomotion.bounds.is_some() { locomotion.allowed(behind) } else { behind };
        third.y = behind.y.max(LOWEST_CAMERA);
        let first = body.apply(Vec3::z() * LOOK_DOWN_SHIFT * (-self.pitch).max(0.0).sin());
        let is_first_person = !wants_third_person || (third - eyes.origin()).norm() < NEAREST_CAMERA;
        let position = if is_first_person { first } else { third };
        CameraPose { room_from_camera: Rigid::at(position, eyes.rotation), is_first_person }
    }
}
