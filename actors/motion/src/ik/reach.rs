//! Two-bone inverse kinematics, by the law of cosines.

use bodycast_model::math::{across, aim, any_perpendicular, arc, unit_or};
use bodycast_model::{Bone, Limb, Pose, Rigid, RigidExt, Skeleton, Vec3};
use bodycast_schemas::constants::ik;

/// Puts a limb's end at `target`, or as near as it reaches, with its middle joint toward `pole`.
///
/// `parent` is where the bone that the limb hangs from is.
pub fn reach(
    skeleton: &Skeleton,
    pose: &mut Pose,
    [upper, lower, end]: [Bone; 3],
    parent: &Rigid,
    target: &Rigid,
    pole: Vec3,
) {
    let rest = [skeleton.offsets[lower], skeleton.offsets[end]];
    let [first, second] = rest.map(|bone| bone.norm());
    let toward = target.origin() - parent.apply(skeleton.offsets[upper]);
    let axis = unit_or(toward, -Vec3::y());
    let span = toward.norm().min(first + second).max((first - second).abs() + ik::FOLD_MARGIN);
    let pole = unit_or(across(pole, axis), any_perpendicular(axis));
    let along = (first * first - second * second + span * span) / (2.0 * span);
    let middle = axis * along + pole * (first * first - along * along).max(0.0).sqrt();

    let upper_turn = aim((rest[0], Limb::of(upper).bends_toward), (middle, pole.cross(&axis).cross(&middle)));
    let lower_turn = arc(upper_turn * rest[1], axis * span - middle) * upper_turn;
    pose.rotations[upper] = parent.rotation.inverse() * upper_turn;
    pose.rotations[lower] = upper_turn.inverse() * lower_turn;
    pose.rotations[end] = lower_turn.inverse() * target.rotation;
}
