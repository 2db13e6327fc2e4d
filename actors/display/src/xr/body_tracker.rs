//! The runtime's own body tracking, through `XR_FB_body_tracking`, with legs where it has Meta's full body.
#![expect(unsafe_code, reason = "the openxr crate has only raw bindings for this extension")]

use std::ptr::{null, null_mut};

use bodycast_model::math::{aim, arc};
use bodycast_model::{Posture, Rigid, RigidExt, Vec3};
use openxr as xr;
use openxr::sys::{self, FullBodyJointMETA as Joint, Handle};

use super::Runtime;
use super::space::located;

/// From ankle to the ball of a foot that stands flat.
const FLAT_FOOT: Vec3 = Vec3::new(0.0, -0.06, 0.135);

pub struct JointSet {
    id: sys::BodyJointSetFB,
    count: usize,
}

/// The most that the headset can track.
pub fn joint_set(Runtime { instance, system }: &Runtime) -> Option<JointSet> {
    instance.exts().fb_body_tracking?;
    let mut legs = sys::SystemPropertiesBodyTrackingFullBodyMETA {
        ty: sys::SystemPropertiesBodyTrackingFullBodyMETA::TYPE,
        next: null_mut(),
        supports_full_body_tracking: sys::FALSE,
    };
    let next = instance.exts().meta_body_tracking_full_body.map_or(null_mut(), |_| (&raw mut legs).cast());
    let mut body = sys::SystemBodyTrackingPropertiesFB {
        ty: sys::SystemBodyTrackingPropertiesFB::TYPE,
        next,
        supports_body_tracking: sys::FALSE,
    };
    let mut all = sys::SystemProperties::out((&raw mut body).cast());
    // SAFETY: the chain holds structures of enabled extensions, which outlive the call.
    unsafe { (instance.fp().get_system_properties)(instance.as_raw(), *system, all.as_mut_ptr()) };
    if legs.supports_full_body_tracking.into() {
        Some(JointSet { id: sys::BodyJointSetFB::FULL_BODY_M, count: Joint::COUNT.into_raw() as usize })
    } else if body.supports_body_tracking.into() {
        Some(JointSet {
            id: sys::BodyJointSetFB::DEFAULT,
            count: sys::BodyJointFB::COUNT.into_raw() as usize,
        })
    } else {
        None
    }
}

pub struct BodyTracker {
    handle: sys::BodyTrackerFB,
    calls: xr::raw::BodyTrackingFB,
    joints: Vec<sys::BodyJointLocationFB>,
    /// Destroying it would destroy the tracker.
    _session: xr::Session<xr::Vulkan>,
}

impl BodyTracker {
    /// `None` if the runtime has none, or the user has not allowed it.
    pub fn open(runtime: &Runtime, session: &xr::Session<xr::Vulkan>) -> Option<Self> {
        let calls = runtime.instance.exts().fb_body_tracking?;
        let JointSet { id, count } = joint_set(runtime)?;
        let info = sys::BodyTrackerCreateInfoFB {
            ty: sys::BodyTrackerCreateInfoFB::TYPE,
            next: null(),
            body_joint_set: id,
        };
        let mut handle = sys::BodyTrackerFB::NULL;
        // SAFETY: the session is alive, and both pointers outlive the call.
        let result = unsafe { (calls.create_body_tracker)(session.as_raw(), &info, &mut handle) };
        let unknown =
            sys::BodyJointLocationFB { location_flags: Default::default(), pose: xr::Posef::IDENTITY };
        (result == sys::Result::SUCCESS).then(|| Self {
            handle,
            calls,
            joints: vec![unknown; count],
            _session: session.clone(),
        })
    }

    pub fn poll(&mut self, base: &xr::Space, time: xr::Time) -> Option<Posture> {
        let info = sys::BodyJointsLocateInfoFB {
            ty: sys::BodyJointsLocateInfoFB::TYPE,
            next: null(),
            base_space: base.as_raw(),
            time,
        };
        let mut found = sys::BodyJointLocationsFB {
            ty: sys::BodyJointLocationsFB::TYPE,
            next: null_mut(),
            is_active: sys::FALSE,
            confidence: 0.0,
            joint_count: self.joints.len() as u32,
            joint_locations: self.joints.as_mut_ptr(),
            skeleton_changed_count: 0,
            time,
        };
        // SAFETY: the tracker is alive, and the list is as long as its joint set needs.
        let result = unsafe { (self.calls.locate_body_joints)(self.handle, &info, &mut found) };
        let position = |joint: Joint| {
            let joint = self.joints.get(joint.into_raw() as usize)?;
            Some(located(joint.location_flags, joint.pose)?.origin())
        };
        posture_of(position).filter(|_| result == sys::Result::SUCCESS && found.is_active.into())
    }
}

impl Drop for BodyTracker {
    fn drop(&mut self) {
        // SAFETY: it is not used again.
        unsafe { (self.calls.destroy_body_tracker)(self.handle) };
    }
}

/// From positions alone, since runtimes differ over the joints' axes.
fn posture_of(at: impl Fn(Joint) -> Option<Vec3>) -> Option<Posture> {
    let upright = |up: Vec3, left: Vec3| aim((Vec3::y(), Vec3::x()), (up, left));
    let shoulders = at(Joint::LEFT_ARM_UPPER)? - at(Joint::RIGHT_ARM_UPPER)?;
    let pelvis = at(Joint::LEFT_UPPER_LEG)
        .zip(at(Joint::RIGHT_UPPER_LEG))
        .map_or(shoulders, |(left, right)| left - right);
    let leg = |[knee, ankle, ball]: [Joint; 3]| {
        let forward = at(ball)? - at(ankle)?;
        let facing = upright(Vec3::y(), Vec3::y().cross(&forward));
        Some((at(knee)?, Rigid::at(at(ankle)?, arc(facing * FLAT_FOOT, forward) * facing)))
    };
    let left = leg([Joint::LEFT_LOWER_LEG, Joint::LEFT_FOOT_ANKLE, Joint::LEFT_FOOT_BALL]);
    Some(Posture {
        hips: upright(at(Joint::SPINE_MIDDLE)? - at(Joint::HIPS)?, pelvis),
        chest: upright(at(Joint::NECK)? - at(Joint::SPINE_UPPER)?, shoulders),
        elbows: [at(Joint::LEFT_ARM_LOWER)?, at(Joint::RIGHT_ARM_LOWER)?],
        legs: left
            .zip(leg([Joint::RIGHT_LOWER_LEG, Joint::RIGHT_FOOT_ANKLE, Joint::RIGHT_FOOT_BALL]))
            .map(Into::into),
    })
}

#[cfg(test)]
mod tests {
    use bodycast_model::math::{heading, yaw};
    use bodycast_model::{Bone, Side, Skeleton};

    use super::*;

    #[test]
    fn a_turned_body_gives_its_heading_and_has_legs_only_if_they_are_tracked() {
        let skeleton = Skeleton::of_height(1.75);
        let [left, right] = Side::BOTH.map(Side::arm);
        let [left_leg, right_leg] = Side::BOTH.map(Side::leg);
        let names = [1, 3, 4, 6, 10, 11, 15, 16, 70, 71, 73, 76, 77, 78, 80, 83];
        let bones = [
            [Bone::HIPS, Bone::CHEST, Bone::UPPER_CHEST, Bone::NECK],
            [left[1], left[2], right[1], right[2]],
            left_leg,
            right_leg,
        ]
        .concat();
        let posture = |count: i32| {
            posture_of(|joint| {
                let slot = names.iter().position(|&name| name == joint.into_raw() && name < count)?;
                Some(yaw(1.0) * skeleton.rest_position(bones[slot]))
            })
            .unwrap()
        };
        assert!(posture(70).legs.is_none() && (heading(posture(70).chest) - 1.0).abs() < 0.01);
        assert!(posture(84).legs.unwrap().iter().all(|(_, foot)| foot.rotation.angle_to(&yaw(1.0)) < 0.05));
    }
}
