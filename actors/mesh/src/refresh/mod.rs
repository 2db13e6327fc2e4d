//! Notices that a person no longer looks like their scan, and patches its texture.

mod actor;
mod compare;
mod patch_budget;
mod repaint;
mod texel_visibility;

use std::sync::Arc;

use bodycast_model::{Avatar, FittedFrame, Plane, TextureUpdate, Vec3};
use image::RgbImage;

pub use self::actor::RefresherActor;
use self::compare::Comparison;
use self::patch_budget::PatchBudget;
use self::repaint::Repainting;
use self::texel_visibility::TexelVisibility;

/// Sightings in a row in which something must differ. A passing hand or shadow does not last so long.
const MIN_STREAK: u8 = 3;
/// It must also cover so many tiles.
const MIN_TILES: usize = 25;
/// And such a share of the tiles in sight.
const MIN_SHARE: f32 = 0.06;
/// As a logarithm: more than a camera's exposure wanders.
const NEW_LIGHT: f32 = 0.25;
/// Someone who sits in the dark should still be seen.
const MIN_TINT: f32 = 0.4;
const MAX_TINT: f32 = 2.0;

pub struct Refresher {
    avatar: Arc<Avatar>,
    /// As viewers have it, but for the tint.
    texture: RgbImage,
    tint: Vec3,
    budget: PatchBudget,
    /// For how many frames each tile has differed.
    streaks: Plane<u8>,
    /// The same for the light.
    light_streak: u8,
    /// The last repainting, with those of its tiles that could not yet be afforded.
    unsent: Repainting,
}

impl Refresher {
    /// `None` unless it is a scan: any other avatar is not meant to look like its wearer.
    pub fn new(avatar: Arc<Avatar>, bytes_per_minute: f64) -> Option<Self> {
        let texture = avatar.textures().first().filter(|_| avatar.is_scan())?.decode_rgb().ok()?;
        let budget = PatchBudget::new(bytes_per_minute);
        let streaks = Plane::filled(0, 0, 0);
        Some(Self {
            avatar,
            texture,
            tint: Vec3::repeat(1.0),
            budget,
            streaks,
            light_streak: 0,
            unsent: Repainting::default(),
        })
    }

    /// Returns how the avatar looks from now on, if that has changed.
    pub fn handle_sighting(&mut self, sighting: &FittedFrame) -> Option<TextureUpdate> {
        let visibility =
            TexelVisibility::new(sighting).filter(|_| Arc::ptr_eq(&sighting.avatar, &self.avatar))?;
        let comparison = Comparison::new(&visibility, &self.texture)?;
        let light = comparison.gain.map(|gain| gain.clamp(MIN_TINT, MAX_TINT));
        let has_new_clothes = self.count_changes(&comparison);
        let is_new_light = light.component_div(&self.tint).map(f32::ln).amax() > NEW_LIGHT;
        self.light_streak = if is_new_light { self.light_streak.saturating_add(1) } else { 0 };
        let has_new_light = self.light_streak >= MIN_STREAK;
        let time = sighting.frame.time;
        let is_unfinished = !self.unsent.tiles.is_empty();
        if !((has_new_clothes || has_new_light || is_unfinished) && self.budget.can_afford_a_change(time)) {
            return None;
        } else if has_new_clothes && !is_unfinished {
            self.unsent = repaint::repaint(&visibility, &comparison, &self.texture);
        }
        let Repainting { texture: repainted, mut tiles } = std::mem::take(&mut self.unsent);
        if let Some(patch) = self.budget.handle_change(time, &repainted, &tiles) {
            patch.paint_on(&mut self.texture).expect("it has just been encoded");
            let wanted = tiles.len();
            tiles.retain(|tile| patch.tiles.binary_search(tile).is_err());
            if (1..wanted).contains(&tiles.len()) {
                self.unsent = Repainting { texture: repainted, tiles };
            }
        }
        if has_new_light {
            self.tint = light;
        }
        self.streaks.data.fill(0);
        Some(TextureUpdate {
            avatar: self.avatar.clone(),
            patches: self.budget.patches.clone(),
            tint: self.tint,
        })
    }

    /// Whether enough has differed for long enough.
    fn count_changes(&mut self, comparison: &Comparison) -> bool {
        let mut visible = 0;
        let mut lasting = 0;
        self.streaks = Plane::from_fn(comparison.tiles.width, comparison.tiles.height, |x, y| {
            let before = self.streaks.get(x as isize, y as isize).unwrap_or(0);
            let is_new = comparison.is_new((x, y));
            let streak = if is_new == Some(true) { before.saturating_add(1) } else { 0 };
            if is_new.is_some() {
                visible += 1;
            }
            if streak >= MIN_STREAK {
                lasting += 1;
            }
            streak
        });
        lasting >= MIN_TILES && lasting as f32 >= MIN_SHARE * visible as f32
    }
}
