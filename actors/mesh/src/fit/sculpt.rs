//! Moves the template's vertices onto the outlines. Clothes and hair take any shape, and their offsets are diffused
//! over the surface. A face must stay smooth, so its are a Gaussian process.

use bodycast_geometry::diffuse;
use bodycast_model::math::nalgebra::{DMatrix, DVector};
use bodycast_model::{Side, Vec3};
use rayon::prelude::*;

use super::pulls::OUTLINE_SPACING;
use super::{BodyFit, Framing, Observation, Pull};

/// Metres over which an offset fades where nothing pulls.
const SPREAD: f32 = 0.09;
/// How firmly a metre of outline holds the surface, in 1/m.
const OUTLINE_HOLD: f32 = 220.0;
/// How firmly the face and the hands keep out of it, in 1/m².
const PINNED_HOLD: f32 = 4e4;
/// The Gaussians of the face's kernel: their width, and the offsets' deviation, in metres.
const FACE_KERNEL: [(f32, f32); 2] = [(0.03, 0.004), (0.011, 0.002)];
/// The face's pulls are solved together, in a time that grows with the cube of their number.
const MOST_FACE_PULLS: usize = 600;

impl BodyFit<'_> {
    pub(super) fn sculpt(&mut self, observations: &[Observation<'_>], reach: f32) {
        let views = self.for_each_view(observations, |seen, _, rendered| {
            let mut pulls = rendered.outline_pulls(seen, reach);
            if let Framing::CloseUp(landmarks) = seen.framing {
                // Against the body's outline, whose errors its neighbours share, these are sharp.
                pulls.extend(rendered.landmark_pulls(seen));
                pulls.extend(rendered.relief_pulls(landmarks, &self.face_shares));
                pulls.iter_mut().for_each(|pull| pull.deviation /= 2.0);
            }
            let unposed =
                |pull: Pull| Pull { direction: rendered.unposed(pull.point, pull.direction), ..pull };
            pulls.into_iter().map(unposed).collect::<Vec<_>>()
        });
        let (on_face, on_body): (Vec<Pull>, Vec<Pull>) =
            views.into_iter().flatten().partition(|pull| self.face_shares[pull.point] > 0.1);
        let points = self.varied();
        let (body, face) =
            rayon::join(|| self.body_offsets(&points, &on_body), || self.face_offsets(&points, on_face));
        self.sculpted = [body, face];
    }

    fn body_offsets(&self, points: &[Vec3], pulls: &[Pull]) -> Vec<Vec3> {
        let mesh = self.template.mesh(points);
        let mut areas = vec![1e-7; mesh.positions.len()];
        for (triangle, corners) in mesh.triangles.iter().enumerate() {
            let area = mesh.area_vector(triangle).norm() / 3.0;
            corners.iter().for_each(|&corner| areas[corner as usize] += area);
        }
        let on_hand = |vertex: usize| -> f32 {
            Side::BOTH.iter().map(|side| self.template.share_of(vertex, side.hand())).sum()
        };
        let pinned = |vertex: usize| (on_hand(vertex) + self.face_shares[vertex]).powi(4);
        let mut holds: Vec<f32> =
            (0..areas.len()).map(|vertex| SPREAD.powi(-2) + PINNED_HOLD * pinned(vertex)).collect();
        let mut sums = vec![Vec3::zeros(); areas.len()];
        for pull in pulls.iter().filter(|pull| on_hand(pull.point) < 0.5) {
            let hold = OUTLINE_HOLD * OUTLINE_SPACING * pull.trust / areas[pull.point];
            holds[pull.point] += hold;
            sums[pull.point] += (self.sculpted[0][pull.point] - pull.direction * pull.residual) * hold;
        }
        let targets: Vec<[f32; 3]> =
            sums.iter().zip(&holds).map(|(sum, &hold)| (sum / hold).into()).collect();
        let mut offsets: Vec<Vec3> =
            diffuse(&mesh, &holds).apply(&targets).into_iter().map(Vec3::from).collect();
        // A pull on one vertex leaves a small spike.
        let neighbours = mesh.neighbours();
        let around = |vertex: usize| {
            neighbours.of(vertex).map(|next| offsets[next]).sum::<Vec3>() / neighbours.of(vertex).len() as f32
        };
        offsets = (0..offsets.len()).map(|vertex| offsets[vertex].lerp(&around(vertex), 0.4)).collect();
        offsets.resize(points.len(), Vec3::zeros());
        offsets
    }

    fn face_offsets(&self, points: &[Vec3], mut pulls: Vec<Pull>) -> Vec<Vec3> {
        let kernel = |a: Vec3, b: Vec3| -> f32 {
            let apart = (a - b).norm_squared();
            let near = FACE_KERNEL.iter().filter(|(width, _)| apart < 12.0 * width * width);
            near.map(|(width, deviation)| deviation * deviation * (-0.5 * apart / (width * width)).exp())
                .sum()
        };
        let variance = |pull: &Pull| pull.deviation * pull.deviation / pull.trust.max(1e-3);
        pulls.sort_by(|a, b| variance(a).total_cmp(&variance(b)));
        pulls.truncate(MOST_FACE_PULLS);
        let covariance = DMatrix::from_fn(pulls.len(), pulls.len(), |row, column| {
            let [a, b] = [&pulls[row], &pulls[column]];
            let noise = if row == column { variance(a) } else { 0.0 };
            f64::from(kernel(points[a.point], points[b.point]) * a.direction.dot(&b.direction) + noise)
        });
        let wanted =
            pulls.iter().map(|pull| self.sculpted[1][pull.point].dot(&pull.direction) - pull.residual);
        let Some(factored) = covariance.cholesky() else { return self.sculpted[1].clone() };
        let strengths = factored.solve(&DVector::from_iterator(pulls.len(), wanted.map(f64::from)));
        let eyes = self.template.eyes(points);
        let offset_at = |&point: &Vec3| {
            let near = pulls.iter().zip(&strengths).take_while(|_| (point - eyes).norm() < 0.22);
            near.map(|(pull, &strength)| {
                pull.direction * (kernel(point, points[pull.point]) * strength as f32)
            })
            .sum()
        };
        points.par_iter().map(offset_at).collect()
    }
}
