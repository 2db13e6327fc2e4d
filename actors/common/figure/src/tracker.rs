//! What a perfect Kinect would report of a posed skeleton.

use bodycast_model::{Bone, Finger, Joint, PerBone, Rigid, RigidExt, Side, TrackedBody, Tracking, Vec3};

/// The joints, in the same space as `world`.
pub fn track(world: &PerBone<Rigid>) -> TrackedBody {
    let at = |bone: Bone| world[bone].origin();
    let mut body = TrackedBody::blank(Tracking::Tracked);
    for side in Side::BOTH {
        let [knuckle, _, tip] = side.finger(Finger::Middle);
        let joints = [
            (Joint::Shoulder(side), side.upper_arm()),
            (Joint::Elbow(side), side.lower_arm()),
            (Joint::Wrist(side), side.hand()),
            (Joint::Hand(side), knuckle),
            (Joint::HandTip(side), tip),
            (Joint::Thumb(side), side.finger(Finger::Thumb)[2]),
            (Joint::Hip(side), side.upper_leg()),
            (Joint::Knee(side), side.lower_leg()),
            (Joint::Ankle(side), side.foot()),
            (Joint::Foot(side), side.toes()),
        ];
        for (joint, bone) in joints {
            body[joint] = at(bone);
        }
    }
    body[Joint::SpineBase] = body.between(Joint::Hip);
    body[Joint::SpineMid] = at(Bone::CHEST);
    body[Joint::SpineShoulder] = at(Bone::UPPER_CHEST).lerp(&at(Bone::NECK), 0.7);
    body[Joint::Neck] = at(Bone::NECK).lerp(&at(Bone::HEAD), 0.3);
    body[Joint::Head] = world[Bone::HEAD].apply(Vec3::y() * 0.7 * (at(Bone::HEAD) - at(Bone::NECK)).norm());
    body
}
