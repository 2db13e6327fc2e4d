//! From the field's many triangles to few, with the sides that no camera saw made smooth and round.

use bodycast_geometry::{Field, Mesh, diffuse};
use bodycast_model::{Bone, PerBone, Rigid, RigidExt, Side, Vec3};
use rayon::prelude::*;

const ROUGH_TRIANGLES: usize = 56_000;
const TRIANGLES: usize = 20_000;
/// The distance over which the surface is smoothed where it was measured.
const MEASURED_REACH: f32 = 0.0015;
/// The same where it was not.
const UNSEEN_REACH: f32 = 0.013;

/// Returns the surface, and the share of it that was measured. `certainty_at` says how well, from 0 to 1.
pub fn finish_surface(
    field: Field,
    certainty_at: impl Fn(Vec3) -> f32 + Sync,
    bind: &PerBone<Rigid>,
    is_grafted: impl Fn(Vec3) -> bool + Sync,
) -> (Mesh, f32) {
    let mut mesh = field.into_surface().simplified(ROUGH_TRIANGLES, |_| false);
    let certainties: Vec<f32> = mesh.positions.par_iter().map(|&point| certainty_at(point)).collect();
    let ground = mesh.positions.iter().map(|point| point.y).fold(f32::MAX, f32::min);
    let constraint_weights = (mesh.positions.iter().zip(&certainties)).map(|(&point, &certainty)| {
        // Hands are modelled and soles are flat: neither needs guessing.
        let certainty = if is_grafted(point) || point.y < ground + 0.003 { 1.0 } else { certainty };
        (UNSEEN_REACH + (MEASURED_REACH - UNSEEN_REACH) * certainty).powi(-2)
    });
    let constraint_weights: Vec<f32> = constraint_weights.collect();
    mesh.positions = smooth_without_shrinking(&mesh, &constraint_weights);

    let mut seen = 0.0;
    let mut whole = 1e-9;
    for (triangle, corners) in mesh.triangles.iter().enumerate() {
        let area = mesh.area_vector(triangle).norm();
        whole += area;
        if certainties[corners[0] as usize] > 0.05 {
            seen += area;
        }
    }
    let face = bind[Bone::HEAD].apply(Vec3::new(0.0, 0.04, 0.09));
    let bends = Side::BOTH
        .map(|side| [side.upper_arm(), side.lower_arm(), side.lower_leg()].map(|bone| bind[bone].origin()));
    let matters = |point: Vec3| {
        (point - face).norm() < 0.1 || bends.as_flattened().iter().any(|joint| (point - joint).norm() < 0.07)
    };
    (mesh.simplified(TRIANGLES, matters), seen / whole)
}

/// Tukey's "twicing": smoothing shrinks a body, so what it took away is smoothed too and put back.
fn smooth_without_shrinking(mesh: &Mesh, constraint_weights: &[f32]) -> Vec<Vec3> {
    let smooth = diffuse(mesh, constraint_weights);
    let original: Vec<[f32; 3]> = mesh.positions.iter().map(|&point| point.into()).collect();
    let once = smooth.apply(&original);
    let lost: Vec<[f32; 3]> =
        mesh.positions.iter().zip(&once).map(|(point, &moved)| (point - Vec3::from(moved)).into()).collect();
    once.into_iter()
        .zip(smooth.apply(&lost))
        .map(|(moved, back)| Vec3::from(moved) + Vec3::from(back))
        .collect()
}
