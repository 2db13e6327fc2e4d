//! Where people stand: on rings round one spot, facing it.

use std::f32::consts::TAU;

use bodycast_model::{Place, Vec2};

/// The middle of the group. The first person stands at the origin, facing along +Z.
pub const MIDDLE: Vec2 = Vec2::new(0.0, FIRST_RING);
const FIRST_RING: f32 = 1.6;
const SPACING: f32 = 1.3;
/// Metres from anyone else, for a place to count as free.
pub const ELBOW_ROOM: f32 = 0.8;

/// Ring by ring. Each fills from the first person's side, so a small group is open toward +Z.
pub fn places() -> impl Iterator<Item = Place> {
    (0_usize..).flat_map(|ring| {
        let radius = FIRST_RING + SPACING * ring as f32;
        let count = (TAU * radius / SPACING) as usize;
        (0..count).map(move |slot| {
            let steps =
                slot.div_ceil(2) as f32 * if slot % 2 == 0 { 1.0 } else { -1.0 } + (ring % 2) as f32 / 2.0;
            let angle = steps * TAU / count as f32;
            Place { x: MIDDLE.x + radius * angle.sin(), z: MIDDLE.y - radius * angle.cos(), yaw: -angle }
        })
    })
}

pub fn spot_of(place: &Place) -> Vec2 {
    Vec2::new(place.x, place.z)
}

#[cfg(test)]
mod tests {
    use bodycast_model::{RigidExt, Vec3};

    use super::*;

    #[test]
    fn everyone_faces_the_middle_and_nobody_stands_within_a_metre_of_another() {
        let places: Vec<Place> = places().take(bodycast_protocol::MOST_PEOPLE).collect();
        for (index, place) in places.iter().enumerate() {
            let ahead = place.room_from_person().apply(Vec3::z() * (spot_of(place) - MIDDLE).norm());
            assert!((ahead.xz() - MIDDLE).norm() < 0.01);
            assert!(places[..index].iter().all(|other| (spot_of(place) - spot_of(other)).norm() > 1.0));
        }
    }
}
