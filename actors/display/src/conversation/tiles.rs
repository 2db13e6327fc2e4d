//! Who has a tile, in what order, and how large.

use bodycast_model::animation::ActiveSpeaker;
use bodycast_model::clock::Seconds;
use bodycast_model::math::{ease, yaw};
use bodycast_model::{MemberId, Rigid, RigidExt, Vec2, Vec3};
use bodycast_schemas::constants::conversation::{
    EDGE_BEARING, FAVOUR_PATIENCE, MAX_TILES, SPEAKER_WEIGHT, TILE_LAG,
};
use bodycast_schemas::constants::voice::REFERENCE_DISTANCE;

use super::layout::lay_out;
use super::{PortraitCamera, Rect, Sitter};

pub struct Tile {
    pub id: MemberId,
    pub camera: PortraitCamera,
    pub rect: Rect,
    /// Where they are heard from, in the space of the listener's head.
    pub voice: Vec3,
    pub(super) weight: f32,
    /// What that follows.
    leading_weight: f32,
    last_favoured: Seconds,
    /// Radians to the viewer's left.
    bearing: f32,
}

impl Tile {
    fn new(id: MemberId, sitter: &Sitter) -> Self {
        Self {
            id,
            camera: PortraitCamera::new(sitter),
            rect: Rect::default(),
            voice: Vec3::z(),
            weight: 1.0,
            leading_weight: 1.0,
            last_favoured: f64::MIN,
            bearing: 0.0,
        }
    }
}

pub struct Tiles {
    pub tiles: Vec<Tile>,
    speaker: ActiveSpeaker<MemberId>,
    time: Seconds,
}

impl Default for Tiles {
    fn default() -> Self {
        Self { tiles: Vec::new(), speaker: ActiveSpeaker::new(FAVOUR_PATIENCE, f64::INFINITY), time: 0.0 }
    }
}

impl Tiles {
    /// `viewer` is their head, which faces +Z. `area` is in points.
    pub fn handle_frame(&mut self, elapsed: f32, sitters: &[(MemberId, Sitter)], viewer: &Rigid, area: Vec2) {
        self.time += f64::from(elapsed);
        let speakers = sitters.iter().filter(|(_, sitter)| sitter.is_speaking).map(|&(id, _)| id);
        self.speaker.handle_speakers(self.time, speakers);
        let has_changed = self.seat(sitters);
        for tile in &mut self.tiles {
            let Some((_, sitter)) = sitters.iter().find(|(id, _)| *id == tile.id) else { continue };
            tile.camera.follow(elapsed, sitter);
            let seen = viewer.unapply(sitter.eyes.origin());
            tile.bearing = seen.x.atan2(seen.z);
            let is_favoured = self.speaker.current() == Some(tile.id);
            if is_favoured {
                tile.last_favoured = self.time;
            }
            let goal = if is_favoured { SPEAKER_WEIGHT } else { 1.0 };
            tile.leading_weight += (goal - tile.leading_weight) * ease(elapsed, TILE_LAG);
            tile.weight += (tile.leading_weight - tile.weight) * ease(elapsed, TILE_LAG);
        }
        // As they stand, so that a glance at a neighbour goes toward that neighbour's tile.
        if has_changed {
            self.tiles.sort_by(|a, b| b.bearing.total_cmp(&a.bearing));
        }
        lay_out(&mut self.tiles, area);
        for tile in &mut self.tiles {
            let leftward = 1.0 - (2.0 * tile.rect.corner.x + tile.rect.size.x) / area.x;
            tile.voice = yaw(leftward * EDGE_BEARING.to_radians()) * Vec3::z() * REFERENCE_DISTANCE;
        }
    }

    /// Returns whether a tile was added. A speaker who has none takes over that of whoever spoke longest ago.
    fn seat(&mut self, sitters: &[(MemberId, Sitter)]) -> bool {
        self.tiles.retain(|tile| sitters.iter().any(|(id, _)| *id == tile.id));
        let before = self.tiles.len();
        for (id, sitter) in sitters {
            if self.tiles.iter().any(|tile| tile.id == *id) {
                continue;
            }
            if self.tiles.len() < MAX_TILES {
                self.tiles.push(Tile::new(*id, sitter));
            } else if self.speaker.current() == Some(*id)
                && let Some(stalest) =
                    self.tiles.iter_mut().min_by(|a, b| a.last_favoured.total_cmp(&b.last_favoured))
            {
                *stalest = Tile::new(*id, sitter);
            }
        }
        self.tiles.len() > before
    }
}
