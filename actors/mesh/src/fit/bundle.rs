//! One Gauss-Newton step for the shape, the mean pose, and each view's camera and pose.

use bodycast_model::math::nalgebra::DVector;
use bodycast_model::{Quat, Rigid, RigidExt, Vec3};

use super::equations::{Derivative, Equations};
use super::{BodyFit, Framing, Lens, Observation, Pull, Rendered, ViewState};
use crate::align::{SEGMENT_COUNT, SEGMENTS};
use crate::template::{Trait, parent_of};

/// Radians by which a close-up's camera may differ from where the network's sense of depth puts it.
const HEAD_TURN_DEVIATION: f32 = 0.05;
/// The logarithm of how far one picture's focal length may differ from the others'.
const LENS_DEVIATION: f32 = 0.05;
const LARGEST_TURN: f32 = 0.15;
const LARGEST_SHIFT: f32 = 0.3;
const LARGEST_ZOOM: f32 = 0.1;
const AXES: [Vec3; 3] = [Vec3::new(1.0, 0.0, 0.0), Vec3::new(0.0, 1.0, 0.0), Vec3::new(0.0, 0.0, 1.0)];
/// Three for each segment but the hips.
const TURNS: usize = 3 * (SEGMENT_COUNT - 1);

// The shared unknowns are the zoom, the mean turns and the amounts. A view's own follow them.
const ZOOM: usize = 0;
const MEAN_TURNS: usize = 1;
const AMOUNTS: usize = MEAN_TURNS + TURNS;
const OWN_ZOOM: usize = 0;
const OWN_TURNS: usize = 1;
const CAMERA_TURN: usize = OWN_TURNS + TURNS;
const CAMERA_SHIFT: usize = CAMERA_TURN + 3;
const OWN_UNKNOWNS: usize = CAMERA_SHIFT + 3;

/// Of a turn about a unit vector, among three unknowns from `first`.
fn about(first: usize, axis: Vec3) -> [Derivative; 3] {
    [0, 1, 2].map(|slot| (first + slot, axis[slot]))
}

fn turn_of(segment: usize) -> usize {
    3 * (segment - 1)
}

impl BodyFit<'_> {
    /// With no `reach`, outlines and depths are left out.
    pub(super) fn adjust(&mut self, observations: &[Observation<'_>], reach: f32) {
        let shared = AMOUNTS + self.amounts.len();
        let views = self.for_each_view(observations, |seen, view, rendered| {
            let mut equations = Equations::new(shared + OWN_UNKNOWNS);
            let mut pulls = rendered.landmark_pulls(seen);
            if reach > 0.0 {
                pulls.extend(rendered.outline_pulls(seen, reach));
                pulls.extend(seen.depth.map(|depth| rendered.depth_pulls(depth, reach)).unwrap_or_default());
            }
            let centre =
                rendered.points[self.template.joint(if seen.is_close_up() { "head" } else { "pelvis" })];
            self.add_pulls(&mut equations, rendered, centre, &pulls);
            self.add_view_priors(&mut equations, seen, view, rendered);
            equations.eliminate(shared).map(|(reduced, own)| (reduced, own, centre))
        });
        let mut equations = self.priors();
        for (reduced, ..) in views.iter().flatten() {
            equations.absorb(reduced);
        }
        let Some(step) = equations.solve() else { return };

        let vector =
            |step: &DVector<f64>, first: usize| step.fixed_rows::<3>(first).into_owned().cast::<f32>();
        let turn = |turns: &mut [Quat], step: &DVector<f64>, first: usize| {
            for (segment, turn) in turns.iter_mut().enumerate().skip(1) {
                *turn = Quat::from_scaled_axis(vector(step, first + turn_of(segment))) * *turn;
            }
        };
        self.zoom += step[ZOOM] as f32;
        turn(&mut self.turns, &step, MEAN_TURNS);
        for (amount, change) in self.amounts.iter_mut().zip(step.iter().skip(AMOUNTS)) {
            *amount += *change as f32;
        }
        for (view, solved) in self.views.iter_mut().zip(views) {
            let Some((_, own, centre)) = solved else { continue };
            let step = own.step(&step);
            turn(&mut view.turns, &step, OWN_TURNS);
            let zoom = (step[OWN_ZOOM] as f32).exp();
            view.camera.fx *= zoom;
            view.camera.fy *= zoom;
            // A longer lens stands further off, so that the person stays the same size.
            let moved = (centre + vector(&step, CAMERA_SHIFT)).component_mul(&Vec3::new(1.0, 1.0, zoom));
            let orbit = Quat::from_scaled_axis(vector(&step, CAMERA_TURN));
            view.camera_from_hips = Rigid::at(moved - orbit * centre, orbit) * view.camera_from_hips;
        }
    }

    /// The camera turns about `centre`.
    fn add_pulls(&self, equations: &mut Equations, rendered: &Rendered<'_>, centre: Vec3, pulls: &[Pull]) {
        let template = self.template;
        let own = AMOUNTS + self.amounts.len();
        let parents: [Option<usize>; SEGMENT_COUNT] = std::array::from_fn(parent_of);
        // For each variation, how far each segment is carried by the change of the joints that lead to it.
        let carried_by = |offsets: &[Vec3]| {
            let mut carried = [Vec3::zeros(); SEGMENT_COUNT];
            for (segment, parent) in parents.iter().enumerate() {
                let Some(parent) = *parent else { continue };
                let offset = offsets[template.pivots[segment]];
                carried[segment] = carried[parent] + rendered.moves[parent].rotation * offset
                    - rendered.moves[segment].rotation * offset;
            }
            carried
        };
        let carried: Vec<_> =
            template.variations.iter().map(|variation| carried_by(&variation.offsets)).collect();

        let mut derivatives = Vec::new();
        for &Pull { point, direction, residual, deviation, trust } in
            pulls.iter().filter(|pull| pull.trust > 0.0)
        {
            let position = rendered.points[point];
            let weights = &template.weights[point];
            let unposed = rendered.unposed(point, direction);
            derivatives.clear();
            for (slot, (variation, carried)) in template.variations.iter().zip(&carried).enumerate() {
                let carried: Vec3 = weights.iter().map(|&(segment, weight)| carried[segment] * weight).sum();
                let slope = unposed.dot(&variation.offsets[point]) + direction.dot(&carried);
                derivatives
                    .extend((slope.abs() * variation.deviation > 1e-6).then_some((AMOUNTS + slot, slope)));
            }
            let mut shares = [0.0; SEGMENT_COUNT];
            for &(segment, weight) in weights {
                std::iter::successors(Some(segment), |&segment| parents[segment])
                    .for_each(|up| shares[up] += weight);
            }
            for (segment, parent) in parents.iter().enumerate().filter(|(segment, _)| shares[*segment] > 0.0)
            {
                let Some(parent) = *parent else { continue };
                let lever = position - rendered.points[template.pivots[segment]];
                let axis = rendered.moves[parent].rotation.inverse() * lever.cross(&direction);
                derivatives.extend(about(own + OWN_TURNS + turn_of(segment), axis * shares[segment]));
            }
            derivatives.extend(about(own + CAMERA_TURN, (position - centre).cross(&direction)));
            derivatives.extend(about(own + CAMERA_SHIFT, direction));
            derivatives.push((own + OWN_ZOOM, direction.z * (centre.z - position.z)));
            equations.add(&derivatives, residual, deviation / trust.sqrt());
        }
    }

    /// Each view is posed much as the others are, and has much the same lens.
    fn add_view_priors(
        &self,
        equations: &mut Equations,
        seen: &Observation<'_>,
        view: &ViewState,
        rendered: &Rendered<'_>,
    ) {
        let own = AMOUNTS + self.amounts.len();
        for (segment, limits) in SEGMENTS.iter().enumerate().skip(1) {
            let sway = (view.turns[segment] * self.turns[segment].inverse()).scaled_axis();
            for axis in 0..3 {
                let slot = turn_of(segment) + axis;
                if seen.is_close_up() {
                    // It shows nothing of the pose, and its camera turns for the head.
                    equations.damp(own + OWN_TURNS + slot, 1e-5);
                } else {
                    let derivatives = [(own + OWN_TURNS + slot, 1.0), (MEAN_TURNS + slot, -1.0)];
                    equations.add(&derivatives, sway[axis], limits.degrees.to_radians());
                }
            }
        }
        let zoom = (view.camera.fx / seen.camera.fx).ln();
        match seen.lens {
            Lens::Calibrated => equations.add(&[(own + OWN_ZOOM, 1.0)], zoom, 1e-4),
            // A face that is unlike the template's would otherwise be taken for one seen from very near or far.
            Lens::FromExif if seen.is_close_up() => equations.add(&[(own + OWN_ZOOM, 1.0)], zoom, 1e-3),
            Lens::Guessed if seen.is_close_up() => {
                equations.add(&[(own + OWN_ZOOM, 1.0)], zoom - self.zoom, 1e-3)
            }
            Lens::FromExif => equations.add(&[(own + OWN_ZOOM, 1.0)], zoom, LENS_DEVIATION),
            Lens::Guessed => {
                equations.add(&[(own + OWN_ZOOM, 1.0), (ZOOM, -1.0)], zoom - self.zoom, LENS_DEVIATION)
            }
        }
        if let Framing::CloseUp(landmarks) = seen.framing {
            let expected = super::start::place_head(self.template, &rendered.points, &view.camera, landmarks);
            for axis in AXES {
                let error = -expected.rotation.scaled_axis().dot(&axis);
                equations.add(&about(own + CAMERA_TURN, axis), error, HEAD_TURN_DEVIATION);
            }
        }
        for axis in 0..3 {
            equations.damp(own + CAMERA_TURN + axis, LARGEST_TURN);
            equations.damp(own + CAMERA_SHIFT + axis, LARGEST_SHIFT);
        }
    }

    /// The shape and the pose are usual ones, and the lens is an ordinary one.
    fn priors(&self) -> Equations {
        let mut equations = Equations::new(AMOUNTS + self.amounts.len());
        equations.add(&[(ZOOM, 1.0)], self.zoom, 0.25);
        equations.damp(ZOOM, LARGEST_ZOOM);
        for (slot, (variation, amount)) in self.template.variations.iter().zip(&self.amounts).enumerate() {
            equations.add(&[(AMOUNTS + slot, 1.0)], amount - variation.usual, variation.deviation);
            if variation.kind == Trait::Hair && *amount < 0.0 {
                equations.add(&[(AMOUNTS + slot, 1.0)], *amount, variation.deviation / 20.0);
            }
        }
        for (segment, stiffness) in self.template.stiffnesses().iter().enumerate().skip(1) {
            let first = MEAN_TURNS + turn_of(segment);
            let strain = (self.turns[segment] * stiffness.usual.inverse()).scaled_axis();
            for (axis, deviation) in stiffness.axes {
                equations.add(&about(first, axis), strain.dot(&axis), deviation);
                equations.add(&about(first, axis), 0.0, LARGEST_TURN);
            }
        }
        equations
    }
}
