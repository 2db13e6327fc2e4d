//! Azure Kinect's skeletons, as joints of a Kinect v2.

use bodycast_model::{Joint, Side, TrackedBody, Tracking, Vec3};

/// As many as the SDK has today.
pub const JOINTS: usize = 32;
/// Its previews had no hands, hand tips or thumbs.
pub const OLDER_JOINTS: usize = 26;

/// Today's numbers for the joints of the older skeleton, in its order.
const OLDER_ORDER: [std::ops::Range<usize>; 3] = [0..8, 11..15, 18..32];

/// In the depth camera's space, in metres. The numbers are those of the SDK's `k4abt_joint_id_t`.
pub fn azure_body(millimetres: &[[f32; 3]; JOINTS], states: &[Tracking; JOINTS]) -> TrackedBody {
    let mut body = TrackedBody::blank(Tracking::Tracked);
    let trunk = [
        (Joint::SpineBase, 0),
        (Joint::SpineMid, 2),
        (Joint::SpineShoulder, 3),
        (Joint::Neck, 26),
        (Joint::Head, 29),
    ];
    let limbs = Side::BOTH.into_iter().zip([(5, 18), (12, 22)]).flat_map(|(side, (shoulder, hip))| {
        Joint::PAIRED.map(|joint| joint(side)).into_iter().zip((shoulder..shoulder + 6).chain(hip..))
    });
    for (joint, index) in trunk.into_iter().chain(limbs) {
        body[joint] = Vec3::from(millimetres[index]) / 1000.0;
        body.states[joint.index()] = states[index];
    }
    // Between the ears.
    body[Joint::Head] = (body[Joint::Head] + Vec3::from(millimetres[31]) / 1000.0) / 2.0;
    body
}

/// What a file's list of joints holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Current,
    Older,
    /// Today's first 26, which a program written for the older SDK saves from a newer one.
    Headless,
}

impl Layout {
    /// `joints` are 32 or 26. Where the older skeleton has an eye and an ear, today's has a thigh.
    pub fn of(joints: &[[f32; 3]]) -> Option<Self> {
        let length = |from: usize, to: usize| (Vec3::from(joints[to]) - Vec3::from(joints[from])).norm();
        let upper_arms = length(22, 23) / length(5, 6);
        match joints.len() {
            JOINTS => Some(Self::Current),
            _ if !upper_arms.is_finite() => None,
            _ if upper_arms < 0.8 => Some(Self::Older),
            _ => Some(Self::Headless),
        }
    }

    /// Joints that it lacks are NaN.
    pub fn body(self, joints: &[[f32; 3]]) -> TrackedBody {
        let mut all = [[f32::NAN; 3]; JOINTS];
        if self == Self::Older {
            for (index, &joint) in OLDER_ORDER.into_iter().flatten().zip(joints) {
                all[index] = joint;
            }
        } else {
            all[..joints.len()].copy_from_slice(joints);
        }
        let mut body = azure_body(&all, &[Tracking::Tracked; JOINTS]);
        if self == Self::Headless {
            let spine = body[Joint::SpineShoulder] - body[Joint::SpineMid];
            for (joint, share) in [(Joint::Neck, 0.35), (Joint::Head, 0.7)] {
                body[joint] = body[Joint::SpineShoulder] + spine * share;
                body.states[joint.index()] = Tracking::Inferred;
            }
        }
        body
    }
}
