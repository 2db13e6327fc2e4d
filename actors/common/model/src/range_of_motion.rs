//! The limits that a viewer holds a pose to: all that a trained body does, or the person's own.

use std::f32::consts::PI;
use std::sync::LazyLock;

use bodycast_schemas::constants::physics::OVERHEAD;
use bodycast_schemas::{Driver, JointRow, joint_table};

use crate::pose::RELAXED;
use crate::{Bone, PerBone, PersonalRange, Pose, Vec3, limits};

static TABLE: LazyLock<Vec<JointRow>> = LazyLock::new(joint_table);
static JOINTS: LazyLock<PerBone<Option<&JointRow>>> =
    LazyLock::new(|| PerBone::from_fn(|bone| TABLE.iter().find(|joint| joint.bone == bone.name())));

/// The face and the fingers have none, and keep their everyday limits.
pub(crate) fn joint_of(bone: Bone) -> Option<&'static JointRow> {
    JOINTS[bone]
}

fn radians(degrees: &[[f32; 2]; 3]) -> (Vec3, Vec3) {
    let end = |end: usize| Vec3::from(degrees.map(|pair| pair[end].to_radians()));
    (end(0), end(1))
}

/// A trained body's lowest and highest angles, in whichever pose allows most.
pub fn widest(bone: Bone) -> (Vec3, Vec3) {
    let Some(joint) = joint_of(bone) else { return limits::range(bone) };
    let widenings = joint.couplings.iter().map(|coupling| radians(&coupling.widens));
    widenings.fold(radians(&joint.limits), |(low, high), (lower, higher)| (low + lower, high + higher))
}

struct JointRange {
    /// What holds in every pose.
    low: Vec3,
    high: Vec3,
    /// One where a coupling may widen that limit, and zero where it is the person's own.
    is_low_coupled: Vec3,
    is_high_coupled: Vec3,
}

impl JointRange {
    fn reaches_overhead(&self, bone: Bone) -> bool {
        let mut reach = self.high.sup(&-self.low);
        reach[limits::twist_axis(bone)] = PI;
        reach.min() > PI - 1e-3
    }
}

pub struct RangeOfMotion(PerBone<JointRange>);

impl RangeOfMotion {
    pub fn new(personal: &PersonalRange) -> Self {
        let mut joints = PerBone::from_fn(|bone| {
            let (low, high) =
                joint_of(bone).map_or_else(|| limits::range(bone), |joint| radians(&joint.limits));
            JointRange { low, high, is_low_coupled: Vec3::repeat(1.0), is_high_coupled: Vec3::repeat(1.0) }
        });
        for (movement, degrees) in personal.iter() {
            let joint = &mut joints[movement.bone];
            let (limit, is_coupled) = match movement.is_positive {
                true => (&mut joint.high, &mut joint.is_high_coupled),
                false => (&mut joint.low, &mut joint.is_low_coupled),
            };
            limit[movement.axis] = movement.sign() * f32::from(degrees).to_radians();
            is_coupled[movement.axis] = 0.0;
        }
        Self(joints)
    }

    /// Brings every joint inside its limits, leaving those already there untouched.
    pub fn clamp(&self, pose: &mut Pose) {
        for bone in Bone::all().skip(1) {
            // Most trackers leave the face and fingers relaxed, which is inside the limits.
            if bone < Bone::JAW || pose.rotations[bone] != RELAXED[bone] {
                self.clamp_joint(bone, pose);
            }
        }
    }

    /// Its parent must be inside its own limits.
    pub fn clamp_joint(&self, bone: Bone, pose: &mut Pose) {
        let wanted = limits::angles(bone, pose.rotations[bone]);
        let allowed = self.allowed(bone, wanted, pose);
        if allowed != wanted {
            pose.rotations[bone] = limits::rotation(bone, allowed);
        }
    }

    /// How far, in radians, the worst joint is outside its limits.
    pub fn excess(&self, pose: &Pose) -> f32 {
        let beyond = |bone: Bone| {
            let wanted = limits::angles(bone, pose.rotations[bone]);
            (self.allowed(bone, wanted, pose) - wanted).amax()
        };
        Bone::all().skip(1).map(beyond).fold(0.0, f32::max)
    }

    /// The nearest angles to `wanted` that the joint can have in that pose.
    pub fn allowed(&self, bone: Bone, wanted: Vec3, pose: &Pose) -> Vec3 {
        let range = &self.0[bone];
        let always = wanted.sup(&range.low).inf(&range.high);
        let Some(joint) = joint_of(bone).filter(|_| always != wanted) else { return always };
        // Straight overhead, the least change of direction is a large one of every angle.
        if range.reaches_overhead(bone) && across_bone(bone, wanted).norm() > OVERHEAD {
            return wanted;
        }

        let (mut low, mut high) = (range.low, range.high);
        for coupling in &joint.couplings {
            let driver = match coupling.driver {
                Driver::Own { axis } => always[axis],
                Driver::Swing => across_bone(bone, always).norm(),
                Driver::Parent { axis } => {
                    let parent = bone.parent().expect("the hips have no limits");
                    limits::angles(parent, pose.rotations[parent])[axis]
                }
            };
            let [none, all] = coupling.ramp;
            let share = ((driver.to_degrees() - none) / (all - none)).clamp(0.0, 1.0);
            let (lower, higher) = radians(&coupling.widens);
            low += lower.component_mul(&range.is_low_coupled) * share;
            high += higher.component_mul(&range.is_high_coupled) * share;
        }
        wanted.sup(&low).inf(&high)
    }
}

/// The swing alone.
fn across_bone(bone: Bone, mut angles: Vec3) -> Vec3 {
    angles[limits::twist_axis(bone)] = 0.0;
    angles
}
