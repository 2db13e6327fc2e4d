//! One Gauss-Newton step for a tree of joints, inside their limits.
//!
//! Terms are summed for each bone and then up the tree, as in Featherstone's composite-rigid-body algorithm
//! ("Rigid Body Dynamics Algorithms", 2008), so that a step costs little more than its points do.

use bodycast_model::math::nalgebra::{DMatrix, DVector, Matrix6, Vector6};
use bodycast_model::{BODY_BONE_COUNT, Bone, PerBone, Quat, Rigid, RigidExt, Vec3, limits};

use super::pose_params::{PoseParams, joints, stiffness};

/// How firmly a joint keeps to where it was expected, as a stiffness.
const INERTIA: f32 = 0.6;
/// How much a step is shortened, as a stiffness.
const DAMPING: f32 = 0.5;
const AT_LIMIT: f32 = 1e5;
/// Radians.
const LONGEST_STEP: f32 = 0.5;

#[derive(Default)]
pub struct NormalEquations {
    sums: [BoneSums; BODY_BONE_COUNT],
    centre: Vec3,
}

/// For a turn about the centre, and a shift.
#[derive(Clone, Copy, Default)]
struct BoneSums {
    stiffness: Matrix6<f32>,
    force: Vector6<f32>,
}

/// One degree of freedom.
struct Dof {
    bone: Bone,
    axis: usize,
    /// The turn and the shift that a unit of it makes.
    twist: Vector6<f32>,
}

impl NormalEquations {
    pub fn about(centre: Vec3) -> Self {
        Self { centre, ..Self::default() }
    }

    /// Asks for a point of a bone to move `distance` along the unit vector `direction`.
    #[inline]
    pub fn add(&mut self, bone: Bone, point: Vec3, direction: Vec3, distance: f32, weight: f32) {
        let row = stacked((point - self.centre).cross(&direction), direction);
        let BoneSums { stiffness, force } = &mut self.sums[bone.index()];
        *stiffness += (row * weight) * row.transpose();
        *force += row * (weight * distance);
    }

    /// Returns how far the step went, in radians or metres.
    pub fn step(
        mut self,
        world: &PerBone<Rigid>,
        params: &mut PoseParams,
        expected: &PoseParams,
        rest: &PoseParams,
    ) -> f32 {
        for bone in joints().rev() {
            let own = self.sums[bone.index()];
            let parent = &mut self.sums[bone.parent().map_or(0, Bone::index)];
            parent.stiffness += own.stiffness;
            parent.force += own.force;
        }
        let dofs = self.dofs(world, params);
        let mut matrix = DMatrix::zeros(dofs.len(), dofs.len());
        let mut forces = DVector::zeros(dofs.len());
        for (row, &Dof { bone, axis, twist }) in dofs.iter().enumerate() {
            let sums = &self.sums[bone.index()];
            let resisted = sums.stiffness * twist;
            for above in std::iter::successors(Some(bone), |bone| bone.parent()) {
                let columns =
                    if above == Bone::HIPS { 0..6 } else { 3 + 3 * above.index()..6 + 3 * above.index() };
                for column in columns {
                    matrix[(row, column)] = dofs[column].twist.dot(&resisted);
                }
            }
            forces[row] = twist.dot(&sums.force);
            matrix[(row, row)] = 1.001 * matrix[(row, row)] + DAMPING;
            if bone != Bone::HIPS {
                for (goal, firmness) in [(rest, stiffness(bone)[axis]), (expected, INERTIA)] {
                    matrix[(row, row)] += firmness;
                    forces[row] +=
                        firmness * (goal.angles[bone.index()][axis] - params.angles[bone.index()][axis]);
                }
            }
        }
        let solve =
            |matrix: &DMatrix<f32>, forces: &DVector<f32>| Some(matrix.clone().cholesky()?.solve(forces));
        let Some(free) = solve(&matrix, &forces) else { return 0.0 };
        // Joints that would pass a limit are held at it, so that the others make up for them.
        for (row, &Dof { bone, axis, .. }) in dofs.iter().enumerate().skip(6) {
            let (low, high) = super::pose_params::range(bone);
            let now = params.angles[bone.index()][axis];
            if !(low[axis]..=high[axis]).contains(&(now + free[row])) {
                matrix[(row, row)] += AT_LIMIT;
                forces[row] += AT_LIMIT * ((now + free[row]).clamp(low[axis], high[axis]) - now);
            }
        }
        let steps =
            solve(&matrix, &forces).unwrap_or(free).map(|step| step.clamp(-LONGEST_STEP, LONGEST_STEP));
        if !steps.sum().is_finite() {
            return 0.0;
        }
        let three = |first: usize| Vec3::from_fn(|axis, _| steps[first + axis]);
        params.facing = Quat::new_normalize(*(Quat::from_scaled_axis(three(0)) * params.facing));
        params.hips += three(3);
        for bone in joints() {
            params.set(bone, params.angles[bone.index()] + three(3 + 3 * bone.index()));
        }
        steps.amax()
    }

    /// The hips' three turns and three shifts, and then three angles for each other bone.
    fn dofs(&self, world: &PerBone<Rigid>, params: &PoseParams) -> Vec<Dof> {
        const NUDGE: f32 = 0.01;
        let turning = |bone: Bone, axis: usize, about: Vec3| Dof {
            bone,
            axis,
            twist: stacked(about, (world[bone].origin() - self.centre).cross(&about)),
        };
        let of_angle = |bone: Bone, axis: usize| {
            let nudged = limits::rotation(bone, params.angles[bone.index()] + Vec3::ith(axis, NUDGE));
            let turn = world[bone.parent().unwrap_or(bone)].rotation * nudged / world[bone].rotation;
            turning(bone, axis, turn.imag() * (2.0 / NUDGE).copysign(turn.w))
        };
        let turns = (0..3).map(|axis| turning(Bone::HIPS, axis, Vec3::ith(axis, 1.0)));
        let shifts = (0..3).map(|axis| Dof { bone: Bone::HIPS, axis, twist: Vector6::ith(3 + axis, 1.0) });
        turns
            .chain(shifts)
            .chain(joints().flat_map(|bone| (0..3).map(move |axis| of_angle(bone, axis))))
            .collect()
    }
}

#[inline]
fn stacked(turn: Vec3, shift: Vec3) -> Vector6<f32> {
    Vector6::new(turn.x, turn.y, turn.z, shift.x, shift.y, shift.z)
}
