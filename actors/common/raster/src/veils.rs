//! Carpenter, "The A-buffer" (1984): each pixel keeps what is blended over it, in order.

use std::collections::HashMap;

use bodycast_model::{Blend, Vec3};

/// Metres within which two depths are the same, as a decal's and its surface's are.
const SAME_DEPTH: f32 = 0.000_05;
/// The most that a pixel keeps, which bounds the memory that an avatar can take.
const MOST_LAYERS: usize = 16;

#[derive(Clone, Copy)]
pub struct Veil {
    pub depth: f32,
    pub color: Vec3,
    pub alpha: f32,
    pub blend: Blend,
}

#[derive(Default)]
pub struct Veils(HashMap<(usize, usize), Vec<Veil>>);

impl Veils {
    pub fn add(&mut self, place: (usize, usize), veil: Veil) {
        let layers = self.0.entry(place).or_default();
        // A pixel on the very edge between two triangles is covered by both.
        let is_same = |known: &Veil| {
            (known.depth - veil.depth).abs() < SAME_DEPTH && (known.color - veil.color).amax() < 0.001
        };
        if layers.iter().any(is_same) {
            return;
        }
        let is_earlier =
            |known: &Veil| (known.blend.rank(), -known.depth) <= (veil.blend.rank(), SAME_DEPTH - veil.depth);
        layers.insert(layers.partition_point(is_earlier), veil);
        if layers.len() > MOST_LAYERS {
            layers.remove(0);
        }
    }

    /// Blends them over the opaque `color`, which is at `depth`.
    pub fn over(&self, place: (usize, usize), mut color: Vec3, mut depth: f32) -> Vec3 {
        for veil in self.0.get(&place).into_iter().flatten() {
            if veil.depth <= depth + SAME_DEPTH {
                color = color.lerp(&veil.color, veil.alpha);
                depth = if veil.blend.writes_depth { veil.depth } else { depth };
            }
        }
        color
    }
}
