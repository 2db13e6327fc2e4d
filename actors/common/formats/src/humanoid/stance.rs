//! Tells a person from a beast. A dog's or a bird's skeleton forks as ours does, but it does not stand as ours does.

use bodycast_model::math::across;
use bodycast_model::{Bone, Side, Vec3};

use super::names::has_word;
use super::{Mapping, TreeNode, identify};

/// Degrees from upright that even a hunchback's trunk stays within.
const DEEPEST_STOOP: f32 = 60.0;
/// A trunk that leans further than this is a beast's, if its limbs say so too.
const DOUBTFUL_STOOP: f32 = 30.0;
/// Shoulders are over the hips if they are this near, against the head's distance from the feet. A ball with limbs
/// has so short a trunk that its slope says nothing.
const OVERHANG: f32 = 0.15;
/// Hands that are lower than this, between the feet and the shoulders, bear weight.
const LOWEST_HANDS: f32 = 0.2;
/// Legs that carry the hips less than this share of their length from the feet are sprawled or folded.
const LOWEST_HIPS: f32 = 0.4;
/// How far behind its leg a bird's heel stands out, against the leg's length.
const HEEL: f32 = 0.08;

/// The humanoid in a skeleton that does not declare one, or why there is none.
pub fn find_humanoid(tree: &[TreeNode]) -> Result<Mapping, String> {
    let refusal = |reason: &str| {
        format!("is not a humanoid: {reason}; an avatar stands upright on two legs, and has two arms")
    };
    let mapping =
        identify(tree).ok_or_else(|| refusal("two arms and two legs of three joints each were not found"))?;
    let body = Body { tree, mapping: &mapping };
    let thighs = body.between(Side::upper_leg);
    let feet = body.between(Side::foot);
    // Either may be far along a beast's back. Some rigs hang the legs from a root on the floor.
    let hips = Some(body.at(Bone::HIPS)).filter(|hips| (hips - feet).norm() > 0.6 * (thighs - feet).norm());
    match [thighs].into_iter().chain(hips).find_map(|pelvis| body.fault(pelvis)) {
        Some(reason) => Err(refusal(reason)),
        None => Ok(mapping),
    }
}

struct Body<'a> {
    tree: &'a [TreeNode],
    mapping: &'a Mapping,
}

impl Body<'_> {
    fn at(&self, bone: Bone) -> Vec3 {
        self.mapping[bone].map_or(Vec3::zeros(), |node| self.tree[node].position)
    }

    fn between(&self, bone: fn(Side) -> Bone) -> Vec3 {
        (self.at(bone(Side::Left)) + self.at(bone(Side::Right))) / 2.0
    }

    fn has_hands(&self) -> bool {
        let hand = Side::Left.hand();
        self.mapping[hand].is_some_and(|node| has_word(&self.tree[node].name, &["hand", "wrist"]))
            || hand.children().any(|finger| self.mapping[finger].is_some())
    }

    /// It uses no axis of the file's as up, since files lie on any.
    fn fault(&self, pelvis: Vec3) -> Option<&'static str> {
        let feet = self.between(Side::foot);
        let [hip, knee, ankle, _] = Side::Left.leg().map(|bone| self.at(bone));
        let leg = (knee - hip).norm() + (ankle - knee).norm();
        if (pelvis - feet).norm() < LOWEST_HIPS * leg {
            return Some("its legs are sprawled or folded");
        }
        let up = snapped((pelvis - feet).try_normalize(1e-12)?);
        let shoulders = self.between(Side::upper_arm);
        let ahead = across(shoulders - pelvis, up);
        let stoop = (shoulders - pelvis).angle(&up).to_degrees();
        if stoop < DOUBTFUL_STOOP || ahead.norm() < OVERHANG * (self.at(Bone::HEAD) - feet).norm() {
            return None;
        }
        let height = |point: Vec3| (point - feet).dot(&up);
        let knees = self.between(Side::lower_leg) - (self.between(Side::upper_leg) + feet) / 2.0;
        if height(self.between(Side::hand)) < LOWEST_HANDS * height(shoulders) {
            Some("it stands on all fours")
        } else if stoop > DEEPEST_STOOP {
            Some("its back is level")
        } else if knees.dot(&ahead.normalize()) < -HEEL * leg && !self.has_hands() {
            Some("it stands like a bird")
        } else {
            None
        }
    }
}

/// Legs slant, and a file's axes do not.
fn snapped(up: Vec3) -> Vec3 {
    let axis = up.iamax();
    if up[axis].abs() > 0.85 { Vec3::ith(axis, up[axis].signum()) } else { up }
}
