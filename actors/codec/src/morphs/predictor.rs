//! Touma and Gotsman's parallelogram rule, "Triangle Mesh Compression" (1998), applied to offsets.

use std::collections::HashMap;

use bodycast_model::Surface;

use crate::grid::key;

/// Three earlier slots. The moving vertices have slots from 1 on, and slot 0 always holds zero.
#[derive(Clone, Copy)]
pub struct Predictor([usize; 3]);

impl Predictor {
    pub fn predict(self, values: &[i16]) -> i16 {
        let [a, b, opposite] = self.0.map(|slot| values[slot]);
        a.wrapping_add(b).wrapping_sub(opposite)
    }

    fn copying(slot: usize) -> Self {
        Self([slot; 3])
    }
}

/// One for each of the `moving` vertices, which ascend.
pub fn predictors(surface: &Surface, moving: &[u32]) -> Vec<Predictor> {
    // Copies on a texture's seam count as the first of them, so that prediction crosses it.
    let mut first_at = HashMap::new();
    let mut welded = vec![0; surface.positions.len()];
    for (&vertex, slot) in moving.iter().zip(1..) {
        welded[vertex as usize] = *first_at.entry(key(&surface.positions[vertex as usize])).or_insert(slot);
    }
    let triangles = surface.triangles.iter().map(|triangle| triangle.map(|corner| welded[corner as usize]));
    let corners: Vec<[usize; 3]> = triangles
        .filter(|&[a, b, c]| a.min(b).min(c) > 0 && a != b && b != c && c != a)
        .flat_map(|[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]])
        .collect();
    let opposites: HashMap<[usize; 2], usize> = corners.iter().map(|&[slot, a, b]| ([a, b], slot)).collect();

    // Each rule overrides those before it, and each triangle those before it.
    let mut predictors: Vec<Predictor> = (0..moving.len()).map(Predictor::copying).collect();
    let last_corners = corners.iter().filter(|&&[slot, a, b]| a < slot && b < slot);
    for &[slot, a, _] in last_corners.clone() {
        predictors[slot - 1] = Predictor::copying(a);
    }
    for &[slot, a, b] in last_corners {
        if let Some(&opposite) = opposites.get(&[b, a]).filter(|&&opposite| opposite < slot) {
            predictors[slot - 1] = Predictor([a, b, opposite]);
        }
    }
    for (&vertex, slot) in moving.iter().zip(1..) {
        if welded[vertex as usize] != slot {
            predictors[slot - 1] = Predictor::copying(welded[vertex as usize]);
        }
    }
    predictors
}
