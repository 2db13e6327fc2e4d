//! Where a person has walked to. The *play area* is the real floor under them, which walking carries round the room.

use bodycast_model::math::{ease, grounded, heading, yaw};
use bodycast_model::{Bounds, Rigid, RigidExt, Vec2, Vec3};
use bodycast_schemas::constants::locomotion::{DEAD_ZONE, INERTIA, SHORTEST_FRAME, STOPPING_SPEED};

#[derive(Default)]
pub struct Locomotion {
    pub room_from_play_area: Rigid,
    /// The person's eyes, looking level along +Z.
    pub play_area_from_body: Rigid,
    /// In the room.
    pub velocity: Vec3,
    /// Until the surroundings have come, nobody knows where the walls are.
    pub bounds: Option<Bounds>,
    pub is_seated: bool,
}

impl Locomotion {
    pub fn room_from_body(&self) -> Rigid {
        self.room_from_play_area * self.play_area_from_body
    }

    /// `push` is right and forward.
    pub fn walk(&mut self, elapsed: f32, push: Vec2, speed: f32) {
        let body = self.room_from_body();
        let wanted = yaw(heading(body.rotation)) * Vec3::new(-push.x, 0.0, push.y).cap_magnitude(1.0) * speed;
        self.velocity = self.velocity.lerp(&wanted, ease(elapsed, INERTIA));
        if wanted == Vec3::zeros() && self.velocity.norm() <= STOPPING_SPEED {
            self.velocity = Vec3::zeros();
        }
        let moved = self.move_to(body.origin() + self.velocity * elapsed);
        self.velocity = moved / elapsed.max(SHORTEST_FRAME);
    }

    /// Goes as near to a spot in the room as the bounds allow. Returns the move.
    pub fn move_to(&mut self, spot: Vec3) -> Vec3 {
        let moved = grounded(self.allowed(spot) - self.room_from_body().origin());
        self.room_from_play_area.translation.vector += moved;
        moved
    }

    /// The nearest place to `spot`, on the floor, that the person may go.
    pub fn allowed(&self, spot: Vec3) -> Vec3 {
        let from = self.room_from_body().origin().xz();
        let to = self.bounds.map_or(from, |bounds| bounds.limit_step(from, spot.xz()));
        Vec3::new(to.x, 0.0, to.y)
    }

    /// To the left, on the spot.
    pub fn turn(&mut self, radians: f32) {
        if radians == 0.0 {
            return;
        }
        let pivot = grounded(self.room_from_body().origin());
        let turned = yaw(heading(self.room_from_play_area.rotation) + radians);
        self.room_from_play_area =
            Rigid::at(pivot - turned * grounded(self.play_area_from_body.origin()), turned);
    }
}

/// A stick's position, rising from zero at the edge of its dead zone.
pub fn past_dead_zone(stick: Vec2) -> Vec2 {
    let push = ((stick.norm() - DEAD_ZONE) / (1.0 - DEAD_ZONE)).clamp(0.0, 1.0);
    stick.try_normalize(1e-6).map_or(Vec2::zeros(), |direction| direction * push)
}
