//! Getting about in a headset without getting sick: a capped walk, snap turns, teleport, and recentring.

use bodycast_model::math::{ease, grounded, heading, yaw};
use bodycast_model::{Quat, Rigid, RigidExt, Vec2, Vec3};
use bodycast_schemas::constants::locomotion::{
    EYE_HEIGHT_LAG, EYE_HEIGHT_SLACK, GRAVITY, MOST_LIFT, SNAP_TURN_DEGREES, STICK_FLICKED, STICK_RELEASED,
    TELEPORT_SPEED, WALKING_SPEED,
};

use super::{Locomotion, past_dead_zone};

/// One controller at one instant.
#[derive(Clone, Copy, Default)]
pub struct ControllerInput {
    /// In the runtime's space. It points along its -Z.
    pub pointer: Option<Rigid>,
    /// Right and forward.
    pub stick: Vec2,
    /// Whether it has just gone down.
    pub is_stick_clicked: bool,
}

/// A teleport that is being aimed, in the room.
#[derive(Clone, Copy)]
pub struct TeleportAim {
    pub from: Vec3,
    pub target: Vec3,
    /// Seconds that something thrown from the pointer takes to land.
    flight: f32,
}

impl TeleportAim {
    fn new(pointer: &Rigid, locomotion: &Locomotion) -> Self {
        let from = pointer.origin();
        let velocity = pointer.rotation * -Vec3::z() * TELEPORT_SPEED;
        let flight = (velocity.y + (velocity.y.powi(2) + 2.0 * GRAVITY * from.y.max(0.0)).sqrt()) / GRAVITY;
        Self { from, target: locomotion.allowed(from + velocity * flight), flight }
    }

    /// The point `share` of the way along its arc.
    pub fn point(&self, share: f32) -> Vec3 {
        let bulge = GRAVITY * self.flight.powi(2) / 2.0 * share * (1.0 - share);
        self.from.lerp(&self.target, share) + Vec3::y() * bulge
    }
}

pub struct Comfort {
    /// Whether the runtime's space has the real floor at zero.
    has_floor: bool,
    /// From the runtime's space. `None` until the head has next been seen.
    play_area_from_tracking: Option<Rigid>,
    is_flicked: bool,
    aim: Option<TeleportAim>,
}

impl Comfort {
    pub fn new(has_floor: bool) -> Self {
        Self { has_floor, play_area_from_tracking: None, is_flicked: false, aim: None }
    }

    pub fn aim(&self) -> Option<TeleportAim> {
        self.aim
    }

    /// The person stays where they are in the room, wherever the runtime now has them.
    pub fn handle_new_origin(&mut self) {
        self.play_area_from_tracking = None;
        self.aim = None;
    }

    /// `eyes` look along +Z, and `eye_height` is the avatar's. Returns where the runtime's space is in the play area.
    pub fn handle_frame(
        &mut self,
        elapsed: f32,
        eyes: &Rigid,
        eye_height: f32,
        [left, right]: [ControllerInput; 2],
        locomotion: &mut Locomotion,
    ) -> Rigid {
        if right.is_stick_clicked {
            locomotion.is_seated = !locomotion.is_seated;
            self.handle_new_origin();
        }
        if left.is_stick_clicked {
            // Whichever way they now look becomes the way that the play area faces.
            locomotion.play_area_from_body.rotation = Quat::identity();
            self.handle_new_origin();
        }
        let mut play_area_from_tracking =
            self.play_area_from_tracking.unwrap_or_else(|| self.centred(eyes, eye_height, locomotion));
        // Someone who was stooping when they were measured must not float once they stand up.
        let excess = play_area_from_tracking.apply(eyes.origin()).y - eye_height - EYE_HEIGHT_SLACK;
        play_area_from_tracking.translation.y -= excess.max(0.0) * ease(elapsed, EYE_HEIGHT_LAG);
        self.play_area_from_tracking = Some(play_area_from_tracking);

        let head = play_area_from_tracking * eyes;
        locomotion.play_area_from_body = Rigid::at(head.origin(), yaw(heading(head.rotation)));
        locomotion.walk(elapsed, past_dead_zone(left.stick), WALKING_SPEED);
        let pointer =
            right.pointer.map(|pointer| locomotion.room_from_play_area * play_area_from_tracking * pointer);
        self.handle_flicks(right.stick, pointer, locomotion);
        play_area_from_tracking
    }

    /// `pointer` is in the room.
    fn handle_flicks(&mut self, stick: Vec2, pointer: Option<Rigid>, locomotion: &mut Locomotion) {
        // Nobody should be sent to a spot that they can no longer see or correct.
        let aim = self.aim.take().filter(|_| pointer.is_some());
        if stick.norm() < STICK_RELEASED {
            if let Some(aim) = aim {
                locomotion.move_to(aim.target);
            }
            self.is_flicked = false;
            return;
        }
        let is_aiming = aim.is_some() || (!self.is_flicked && stick.y > STICK_FLICKED);
        if let Some(pointer) = pointer.filter(|_| is_aiming) {
            self.aim = Some(TeleportAim::new(&pointer, locomotion));
        } else if !self.is_flicked && stick.x.abs() > STICK_FLICKED {
            locomotion.turn(-SNAP_TURN_DEGREES.to_radians().copysign(stick.x));
        }
        self.is_flicked |= stick.amax() > STICK_FLICKED;
    }

    /// Puts the head where the body last was in the play area, at the avatar's own height. Movement stays one to one.
    fn centred(&self, eyes: &Rigid, eye_height: f32, locomotion: &Locomotion) -> Rigid {
        let body = locomotion.play_area_from_body;
        let turn = yaw(heading(body.rotation) - heading(eyes.rotation));
        let lift = eye_height - eyes.origin().y;
        let is_crouching = self.has_floor && !locomotion.is_seated && lift >= MOST_LIFT;
        let mut origin = grounded(body.origin() - turn * eyes.origin());
        if !is_crouching {
            origin.y = lift;
        }
        Rigid::at(origin, turn)
    }
}
