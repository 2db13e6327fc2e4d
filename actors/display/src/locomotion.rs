//! Where a person has walked to. The *stage* is the real floor under them, which walking carries round the room.

use bodycast_model::math::{ease, grounded, heading, yaw};
use bodycast_model::{Bounds, Rigid, RigidExt, Vec2, Vec3};

/// Metres a second.
pub const WALKING: f32 = 1.4;
pub const RUNNING: f32 = 2.6;
/// Seconds in which a walk starts and stops.
const INERTIA: f32 = 0.1;
/// The share of a stick's travel that is ignored, since none rests at exactly zero.
const DEAD_ZONE: f32 = 0.15;

#[derive(Clone, Debug)]
pub struct Locomotion {
    pub room_from_play_area: Rigid,
    /// In the room.
    pub velocity: Vec3,
}

impl Locomotion {
    pub fn new(room_from_play_area: Rigid) -> Self {
        Self { room_from_play_area, velocity: Vec3::zeros() }
    }

    /// `body` is where the person is on the stage and the way that they look. `push` is right and forward.
    pub fn walk(&mut self, elapsed: f32, body: &Rigid, push: Vec2, speed: f32, bounds: Option<&Bounds>) {
        let forward = yaw(heading(self.room_from_play_area.rotation * body.rotation));
        let wanted = forward * Vec3::new(-push.x, 0.0, push.y).cap_magnitude(1.0) * speed;
        self.velocity = self.velocity.lerp(&wanted, ease(elapsed, INERTIA));
        // Without this it would creep for ever, and never count as still.
        self.velocity *= f32::from(wanted != Vec3::zeros() || self.velocity.norm() > 0.02);
        let from = self.room_from_play_area.apply(body.origin());
        self.velocity = self.go(body, from + self.velocity * elapsed, bounds) / elapsed.max(1e-4);
    }

    /// Goes as near to a spot in the room as the bounds allow. Returns the move.
    pub fn go(&mut self, body: &Rigid, spot: Vec3, bounds: Option<&Bounds>) -> Vec3 {
        let from = self.room_from_play_area.apply(body.origin());
        let moved = grounded(self.allowed(body, spot, bounds) - from);
        self.room_from_play_area.translation.vector += moved;
        moved
    }

    pub fn allowed(&self, body: &Rigid, spot: Vec3, bounds: Option<&Bounds>) -> Vec3 {
        let from = self.room_from_play_area.apply(body.origin()).xz();
        // Until the surroundings have come, nobody knows where the walls are.
        let to = bounds.map_or(from, |bounds| bounds.limit_step(from, spot.xz()));
        Vec3::new(to.x, 0.0, to.y)
    }

    /// To the left, on the spot.
    pub fn turn(&mut self, body: &Rigid, radians: f32) {
        let pivot = grounded(self.room_from_play_area.apply(body.origin()));
        let turned = yaw(heading(self.room_from_play_area.rotation) + radians);
        if radians != 0.0 {
            self.room_from_play_area = Rigid::at(pivot - turned * grounded(body.origin()), turned);
        }
    }
}

/// A stick's position, rising from zero at the edge of its dead zone.
pub fn past_dead_zone(stick: Vec2) -> Vec2 {
    let push = ((stick.norm() - DEAD_ZONE) / (1.0 - DEAD_ZONE)).clamp(0.0, 1.0);
    stick.try_normalize(1e-6).map_or(Vec2::zeros(), |way| way * push)
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOUNDS: Bounds = Bounds { low: Vec2::new(-2.0, -2.0), high: Vec2::new(2.0, 2.0) };

    #[test]
    fn a_walk_keeps_to_its_speed_and_ends_at_the_wall() {
        let (mut locomotion, body) = (Locomotion::new(Rigid::identity()), Rigid::translation(0.5, 1.6, 0.0));
        for _ in 0..400 {
            locomotion.walk(0.01, &body, Vec2::new(-1.0, 1.0), WALKING, Some(&BOUNDS));
            assert!(locomotion.velocity.norm() <= WALKING + 1e-3);
        }
        assert!((locomotion.room_from_play_area.apply(body.origin()).xz() - BOUNDS.high).norm() < 1e-4);
    }

    #[test]
    fn someone_placed_outside_can_come_in_but_go_no_further_out() {
        let (mut locomotion, body) = (Locomotion::new(Rigid::translation(5.0, 0.0, 0.0)), Rigid::identity());
        assert_eq!(locomotion.go(&body, Vec3::x() * 9.0, Some(&BOUNDS)), Vec3::zeros());
        assert_eq!(locomotion.go(&body, Vec3::x() * 4.0, Some(&BOUNDS)), -Vec3::x());
    }

    #[test]
    fn a_turn_leaves_the_person_where_they_stand() {
        let (mut locomotion, body) = (Locomotion::new(Rigid::identity()), Rigid::translation(1.0, 1.6, 0.5));
        locomotion.turn(&body, 1.0);
        assert!((locomotion.room_from_play_area.apply(body.origin()) - body.origin()).norm() < 1e-5);
        assert!((heading(locomotion.room_from_play_area.rotation) - 1.0).abs() < 1e-5);
    }
}
