//! Turns a recording upright if its sensor lay on its side or hung upside down.
//!
//! Joints alone do not show gravity, so up is where the trunks of people who face the sensor mostly point.

use bodycast_model::{Joint, Roll, TrackedBody, TrackedFrame, Tracking, Vec3};

/// The cosine of the most that an upright trunk leans in the picture.
const UPRIGHT: f32 = 0.7;
/// Nobody who is upright for even this share of the time is turned: the rest is floor work.
const ENOUGH_UPRIGHT: f32 = 0.1;
/// Metres below the sensor's axis at which a level trunk is lying on the floor.
const LYING: f32 = 0.65;

pub fn turn_upright(bodies: &mut [Vec<TrackedFrame>]) {
    let votes = |roll: Roll| {
        bodies.iter().flatten().filter(|frame| is_upright_after(roll, &frame.body)).count() as f32
    };
    let (roll, most) = Roll::ALL
        .map(|roll| (roll, votes(roll)))
        .into_iter()
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .expect("there are four rolls");
    if votes(Roll::None) < ENOUGH_UPRIGHT * most {
        for frame in bodies.iter_mut().flatten() {
            frame.body = frame.body.map(|joint| roll.turned_from_camera() * joint);
        }
    }
}

fn is_upright_after(roll: Roll, body: &TrackedBody) -> bool {
    let is_seen = |joint: &Joint| body.state(*joint) != Tracking::Lost;
    let mut spine =
        [Joint::SpineBase, Joint::SpineMid, Joint::SpineShoulder, Joint::Head].into_iter().filter(is_seen);
    let (Some(bottom), Some(top)) = (spine.next(), spine.next_back()) else { return false };
    let trunk: Vec3 = roll.turned_from_camera() * (body[top] - body[bottom]);
    // Someone on their back or on all fours is seen from the side.
    let shoulders = roll.turned_from_camera() * body.leftward(Joint::Shoulder);
    let is_facing = shoulders.x.abs() > shoulders.yz().norm();
    let may_be_standing = roll == Roll::None || (is_facing && body[bottom].y > -LYING);
    may_be_standing && trunk.y > UPRIGHT * trunk.norm()
}
