//! Cuts a narrow gap wherever a limb touches its neighbour, or the two would tear when it moves.

use bodycast_geometry::shapes::smooth_max;
use bodycast_geometry::{BodyPart, Field, Mannequin};
use bodycast_model::math::{smoothstep, unit_or};
use bodycast_model::{Side, Vec3};

/// Half the gap, in cells: it must always hold a sample.
const HALF_GAP: f32 = 1.0;
const ROUNDING: f32 = 0.012;
const ROUGH_CELL: f32 = 0.012;
/// How far along the upper arm the armpit is, as a share of it.
const ARMPIT: f32 = 0.42;
/// The same for the crotch and the thigh.
const CROTCH: f32 = 0.24;
/// Between the legs, a body thinner than this share of the legs themselves is two legs, not a skirt.
const GROOVE: f32 = 0.8;

pub fn separate_limbs(field: &mut Field, mannequin: &Mannequin) {
    let half_gap = HALF_GAP * field.cell;
    let parting = parting_of_legs(field, mannequin);
    // How far a point is past a share of a limb's first bone, or anywhere along the rest of it.
    let past = |side: Side, bone: fn(Side) -> bodycast_model::Bone, share: f32, point: Vec3| {
        let capsule = &mannequin.capsules[bone(side).index()];
        let length = (capsule.end - capsule.start).norm();
        let along = (point - capsule.start).dot(&(capsule.end - capsule.start)) / length;
        let away = (point - capsule.start).norm();
        along.max(away - 0.5 * length) - share * length
    };
    // Positive inside a gap.
    let cut_at = |point: Vec3| {
        let trunk = mannequin.distance_to(BodyPart::Trunk, point);
        let [left_leg, right_leg] = Side::BOTH.map(|side| mannequin.distance_to(BodyPart::Leg(side), point));
        let gap =
            |between: f32, past: f32| half_gap - between.abs() / 2.0 - 0.04 * smoothstep(0.01, -0.03, past);
        let legs_past = Side::BOTH.map(|side| past(side, Side::upper_leg, parting, point));
        let mut cut = if left_leg.min(right_leg) < trunk {
            gap(left_leg - right_leg, legs_past[0].max(legs_past[1]))
        } else {
            -1.0
        };
        for side in Side::BOTH {
            let between =
                mannequin.distance_to(BodyPart::Arm(side), point) - trunk.min(left_leg).min(right_leg);
            cut = cut.max(gap(between, past(side, Side::upper_arm, ARMPIT, point)));
        }
        cut
    };
    // Gaps are found roughly first, since nearly all of the body is far from one.
    let mut rough = Field::filled(field.bounds(), ROUGH_CELL, -1.0);
    rough.update(|point, far| if field.sample(point) < 0.019 { cut_at(point) } else { far });
    let is_near = |point: Vec3| rough.largest_around(point) > -ROUNDING - ROUGH_CELL;
    field.update(|point, value| {
        if value > half_gap + ROUNDING / 2.0 || !is_near(point) {
            return value;
        }
        // Rounding must not reach surfaces that merely run alongside the gap.
        let cut = cut_at(point);
        smooth_max(value, cut, ROUNDING * smoothstep(-ROUNDING, 0.0, cut) + 1e-5)
    });
}

/// How far down the legs part, in thigh lengths: at the crotch, or at a skirt's hem.
fn parting_of_legs(field: &Field, mannequin: &Mannequin) -> f32 {
    let on_leg = |side: Side, share: f32| {
        let [thigh, shin] = [side.upper_leg(), side.lower_leg()].map(|bone| mannequin.capsules[bone.index()]);
        if share < 1.0 {
            thigh.start.lerp(&thigh.end, share)
        } else {
            shin.start.lerp(&shin.end, share - 1.0)
        }
    };
    let is_parted = |&share: &f32| {
        let [left, right] = Side::BOTH.map(|side| on_leg(side, share));
        let forward = unit_or((left - right).cross(&Vec3::y()), Vec3::z());
        let thickness = |at: Vec3| {
            (-80..80).filter(|&step| field.sample(at + forward * 0.004 * step as f32) < 0.0).count() as f32
        };
        let thinnest = [0.35, 0.42, 0.5, 0.58, 0.65]
            .map(|between| thickness(left.lerp(&right, between)))
            .into_iter()
            .fold(f32::MAX, f32::min);
        thinnest < GROOVE * thickness(left).min(thickness(right))
    };
    (0..40).map(|step| CROTCH + 0.04 * step as f32).find(is_parted).unwrap_or(2.0)
}
