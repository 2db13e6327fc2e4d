//! Walking, the camera, and getting about in a headset.

use std::f32::consts::PI;

use bodycast_display::steering::{Comfort, ControllerInput, FlatCamera, Locomotion};
use bodycast_model::math::{heading, yaw};
use bodycast_model::{Bounds, Rigid, RigidExt, Vec2, Vec3};
use bodycast_schemas::constants::locomotion::{SNAP_TURN_DEGREES, WALKING_SPEED};

const BOUNDS: Bounds = Bounds { low: Vec2::new(-3.0, -3.0), high: Vec2::new(3.0, 3.0) };
const EYE_HEIGHT: f32 = 1.6;

fn standing_at(x: f32, z: f32) -> Locomotion {
    Locomotion {
        play_area_from_body: Rigid::translation(x, EYE_HEIGHT, z),
        bounds: Some(BOUNDS),
        ..Locomotion::default()
    }
}

/// Someone who stands off centre in their own room, and looks aside.
struct HeadsetUser {
    comfort: Comfort,
    locomotion: Locomotion,
}

impl HeadsetUser {
    fn new() -> Self {
        Self { comfort: Comfort::new(true), locomotion: standing_at(0.0, 0.0) }
    }

    /// Returns the head in the room.
    fn play(&mut self, height: f32, frames: &[[ControllerInput; 2]]) -> Rigid {
        let eyes = Rigid::at(Vec3::new(4.0, height, -2.0), yaw(2.0));
        for &controllers in frames {
            self.comfort.handle_frame(0.01, &eyes, EYE_HEIGHT, controllers, &mut self.locomotion);
        }
        self.locomotion.room_from_body()
    }
}

fn right_stick(x: f32, y: f32) -> [ControllerInput; 2] {
    let pointer = Some(Rigid::at(Vec3::new(4.0, 1.2, -2.0), yaw(2.0 + PI)));
    [ControllerInput::default(), ControllerInput { stick: Vec2::new(x, y), pointer, is_stick_clicked: false }]
}

fn clicked() -> ControllerInput {
    ControllerInput { is_stick_clicked: true, ..ControllerInput::default() }
}

#[test]
fn a_walk_keeps_to_its_speed_and_ends_at_the_wall() {
    let mut locomotion = standing_at(0.5, 0.0);
    for _ in 0..500 {
        locomotion.walk(0.01, Vec2::new(-1.0, 1.0), WALKING_SPEED);
        assert!(locomotion.velocity.norm() <= WALKING_SPEED + 1e-3);
    }
    assert!((locomotion.room_from_body().origin().xz() - BOUNDS.high).norm() < 1e-4);
}

#[test]
fn someone_placed_outside_can_come_in_but_go_no_further_out() {
    let mut locomotion = standing_at(5.0, 0.0);
    assert_eq!(locomotion.move_to(Vec3::x() * 9.0), Vec3::zeros());
    assert_eq!(locomotion.move_to(Vec3::x() * 4.0), -Vec3::x());
}

#[test]
fn a_turn_leaves_the_person_where_they_stand() {
    let mut locomotion = standing_at(1.0, 0.5);
    let before = locomotion.room_from_body().origin();
    locomotion.turn(1.0);
    assert!((locomotion.room_from_body().origin() - before).norm() < 1e-5);
    assert!((heading(locomotion.room_from_play_area.rotation) - 1.0).abs() < 1e-5);
}

#[test]
fn the_third_person_camera_stands_behind_even_before_the_walls_are_known() {
    let locomotion = Locomotion { bounds: None, ..standing_at(0.0, 0.0) };
    let pose = FlatCamera::new(1.5).pose(&locomotion, true, 1.5);
    assert!(!pose.is_first_person);
    assert!(pose.room_from_camera.origin().z < -2.5);
}

#[test]
fn a_held_stick_turns_once_and_recentring_undoes_no_turn() {
    let snap = SNAP_TURN_DEGREES.to_radians();
    let mut user = HeadsetUser::new();
    let head = user.play(EYE_HEIGHT, &[right_stick(1.0, 0.0); 20]);
    assert!((heading(head.rotation) + snap).abs() < 1e-4);
    assert!(head.origin().xz().norm() < 1e-4);
    let head = user.play(1.5, &[[clicked(), ControllerInput::default()]]);
    assert!((heading(head.rotation) + snap).abs() < 1e-4);
    assert!((head.origin().y - EYE_HEIGHT).abs() < 1e-4);
}

#[test]
fn a_teleport_happens_on_release_and_ends_inside_the_room() {
    let mut user = HeadsetUser::new();
    assert!(user.play(EYE_HEIGHT, &[right_stick(0.0, 1.0); 5]).origin().xz().norm() < 1e-4);
    assert!(user.comfort.aim().is_some());
    let head = user.play(EYE_HEIGHT, &[right_stick(0.0, 0.0)]);
    assert!((head.origin().xz() - Vec2::new(0.0, 3.0)).norm() < 1e-3);
    assert!(user.comfort.aim().is_none());
}

#[test]
fn losing_the_pointer_or_recentring_cancels_a_teleport() {
    let [idle, aiming] = right_stick(0.0, 1.0);
    for interruption in [[idle, ControllerInput { pointer: None, ..aiming }], [clicked(), aiming]] {
        let head =
            HeadsetUser::new().play(EYE_HEIGHT, &[[idle, aiming], interruption, right_stick(0.0, 0.0)]);
        assert!(head.origin().xz().norm() < 1e-4);
    }
}

#[test]
fn a_low_head_is_a_crouch_unless_they_are_seated() {
    let mut user = HeadsetUser::new();
    assert_eq!(user.play(1.1, &[right_stick(0.0, 0.0)]).origin().y, 1.1);
    let head = user.play(1.1, &[[ControllerInput::default(), clicked()]]);
    assert!((head.origin().y - EYE_HEIGHT).abs() < 1e-4);
}
