//! Draws portraits. Each layer has a range of depths of its own, so that one pass does for all.

use bodycast_model::{RigidExt, Vec2};
use bodycast_schemas::constants::conversation::{BACKGROUND_DEPTH, MAX_TILES, NEAREST_IN_PORTRAIT};
use wgpu::RenderPass;

use super::blending::draw_blended;
use super::{EYE_CAMERAS, Portrait, Renderer};

/// The tiles and the self-view.
pub const MOST_PORTRAITS: usize = MAX_TILES + 1;
/// The room, or what is behind those in the tiles, is the first. Then come they, and then the self-view's two.
const LAYERS: u32 = 4;

impl Renderer {
    pub(super) fn draw_portraits(&self, pass: &mut RenderPass<'_>, portraits: &[Portrait], screen: Vec2) {
        for (portrait, slot) in portraits.iter().take(MOST_PORTRAITS).zip((EYE_CAMERAS..).step_by(2)) {
            let Portrait { id, eye, distance, .. } = *portrait;
            let corner = portrait.corner.map(f32::round).sup(&Vec2::zeros());
            let size = (portrait.corner + portrait.size).map(f32::round).inf(&screen) - corner;
            if size.min() < 1.0 {
                continue;
            }
            let focal_length = eye.focal_length(size.y as u32);
            let layer = if id.is_some() { 0 } else { 2 };
            pass.set_scissor_rect(corner.x as u32, corner.y as u32, size.x as u32, size.y as u32);

            // Only what is behind the eyes, so that no wall, chair or passer-by ever hides a face.
            let camera = eye.camera_beyond(distance);
            set_layer(pass, corner, size, layer);
            self.look_through(pass, &camera, slot);
            let blended = self.draw_figures(pass, &camera, focal_length, false, |figure| {
                id.is_some() && -eye.room_from_eye.unapply(figure.centre).z > distance + BACKGROUND_DEPTH
            });
            self.draw_surroundings(pass);
            draw_blended(pass, &camera, blended);

            let camera = eye.camera_beyond(distance * NEAREST_IN_PORTRAIT);
            set_layer(pass, corner, size, layer + 1);
            self.look_through(pass, &camera, slot + 1);
            let blended = self.draw_figures(pass, &camera, focal_length, false, |figure| figure.id == id);
            draw_blended(pass, &camera, blended);
        }
        pass.set_scissor_rect(0, 0, screen.x as u32, screen.y as u32);
        pass.set_viewport(0.0, 0.0, screen.x, screen.y, 0.0, 1.0);
    }
}

pub fn set_layer(pass: &mut RenderPass<'_>, corner: Vec2, size: Vec2, layer: u32) {
    let [furthest, nearest] = [layer, layer + 1].map(|edge| edge as f32 / LAYERS as f32);
    pass.set_viewport(corner.x, corner.y, size.x, size.y, furthest, nearest);
}
