//! A rough body of capsules round a posed skeleton, which says what bone a point belongs to.

use bodycast_model::math::{median, nearest_on_segment, unit_or};
use bodycast_model::{Bone, Finger, PerBone, Rigid, RigidExt, Side, Skeleton, Vec3};

use crate::OrientedPoint;

/// Added to the distance from a capsule that a surface faces, since a skin faces away from its bone.
const FACING_PENALTY: f32 = 0.06;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BodyPart {
    Trunk,
    Arm(Side),
    Leg(Side),
}

impl BodyPart {
    pub fn of(bone: Bone) -> Self {
        let limbs =
            Side::BOTH.map(|side| [(side.upper_arm(), Self::Arm(side)), (side.upper_leg(), Self::Leg(side))]);
        limbs
            .as_flattened()
            .iter()
            .find(|(root, _)| bone.is_under(*root))
            .map_or(Self::Trunk, |(_, part)| *part)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct BoneCapsule {
    pub bone: Bone,
    pub part: BodyPart,
    pub start: Vec3,
    pub end: Vec3,
    pub radius: f32,
    /// The axis is widened by this much to either side, which flattens the trunk and the palms.
    spread: Vec3,
}

impl BoneCapsule {
    /// From the nearest point of the capsule's core to `point`.
    #[inline]
    pub fn offset(&self, point: Vec3) -> Vec3 {
        let offset = point - nearest_on_segment(point, self.start, self.end);
        if self.spread == Vec3::zeros() {
            offset
        } else {
            offset - nearest_on_segment(offset, -self.spread, self.spread)
        }
    }

    #[inline]
    pub fn distance(&self, point: Vec3) -> f32 {
        self.offset(point).norm() - self.radius
    }
}

#[derive(Clone, Debug)]
pub struct Mannequin {
    /// One for each bone of the trunk and limbs, in the bones' order.
    pub capsules: Vec<BoneCapsule>,
    fingers: Vec<BoneCapsule>,
    roots: [LimbRoot; 4],
}

/// The plane at which a limb leaves the trunk.
#[derive(Clone, Copy, Debug)]
struct LimbRoot {
    part: BodyPart,
    point: Vec3,
    normal: Vec3,
}

impl Mannequin {
    /// Of average build, at the size of the skeleton's legs.
    pub fn new(world: &PerBone<Rigid>) -> Self {
        let leg = |bone: Bone| (world[bone].origin() - world[bone.parent().unwrap_or(bone)].origin()).norm();
        let scale = (leg(Side::Left.lower_leg()) + leg(Side::Left.foot()))
            / Skeleton::of_height(Skeleton::REFERENCE_HEIGHT).leg_length();
        let capsule = |bone: Bone| {
            let Proportions { radius, spread, tip } = proportions(bone);
            let child = bone.children().next().filter(|_| tip == Vec3::zeros());
            let end = child.map_or_else(|| world[bone].apply(tip * scale), |child| world[child].origin());
            let spread = world[bone].rotation * spread * scale;
            BoneCapsule {
                bone,
                part: BodyPart::of(bone),
                start: world[bone].origin(),
                end,
                radius: radius * scale,
                spread,
            }
        };
        let capsules: Vec<BoneCapsule> = Bone::body().map(capsule).collect();
        let root = |bone: Bone, side: Side, trunk: Bone, outward: f32| {
            let limb = &capsules[bone.index()];
            let normal = unit_or(limb.end - limb.start, -Vec3::y())
                + world[trunk].rotation * Vec3::x() * side.sign() * outward;
            LimbRoot { part: limb.part, point: limb.start, normal }
        };
        // The leg's plane slopes like the groin: from the crotch up to the outside of the hip.
        let [[a, b], [c, d]] = Side::BOTH.map(|side| {
            [
                root(side.upper_arm(), side, Bone::UPPER_CHEST, 1.3),
                root(side.upper_leg(), side, Bone::HIPS, 0.3),
            ]
        });
        Self {
            fingers: Bone::all().filter(|bone| bone.is_finger()).map(capsule).collect(),
            roots: [a, b, c, d],
            capsules,
        }
    }

    /// Sets the radii from points on the body's surface.
    pub fn fitted(mut self, surface: &[OrientedPoint]) -> Self {
        let average: Vec<f32> = self.capsules.iter().map(|capsule| capsule.radius).collect();
        for _ in 0..2 {
            let mut distances = vec![Vec::new(); self.capsules.len()];
            for &OrientedPoint { position: point, normal } in surface.iter().step_by(surface.len() / 6000 + 1)
            {
                let capsule = self.capsule_at(point, normal);
                distances[capsule.bone.index()].push(capsule.offset(point).norm());
            }
            for ((capsule, distances), average) in self.capsules.iter_mut().zip(distances).zip(&average) {
                capsule.radius =
                    median(distances).map_or(*average, |radius| radius.clamp(0.6 * average, 1.8 * average));
            }
        }
        self
    }

    /// The trunk or limb capsule that a surface point belongs to. `normal` may be zero.
    pub fn capsule_at(&self, point: Vec3, normal: Vec3) -> &BoneCapsule {
        let past_root = |part: BodyPart| {
            self.roots.iter().all(|root| root.part != part || (point - root.point).dot(&root.normal) > 0.0)
        };
        let cost = |capsule: &BoneCapsule| {
            let is_first =
                Side::BOTH.iter().any(|side| [side.upper_arm(), side.upper_leg()].contains(&capsule.bone));
            let offset = capsule.offset(point);
            let facing = unit_or(offset, normal).dot(&normal);
            let barred = if is_first && !past_root(capsule.part) { 1.0 } else { 0.0 };
            offset.norm() - capsule.radius + FACING_PENALTY * (-facing).max(0.0) + barred
        };
        let mut part = cheapest(self.capsules.iter(), cost).part;
        if part == BodyPart::Trunk {
            // The trunk's large radius would otherwise claim the top of each limb.
            let firsts = Side::BOTH
                .map(|side| [side.upper_arm(), side.upper_leg()].map(|bone| &self.capsules[bone.index()]));
            let limb = cheapest(firsts.into_iter().flatten(), cost);
            let reach = if matches!(limb.part, BodyPart::Leg(_)) { 0.06 } else { 0.005 };
            part = if cost(limb) < reach { limb.part } else { part };
        }
        self.capsule_in(part, point)
    }

    /// The nearest capsule of one part. Radii are left out, so neighbours meet at their joint.
    pub fn capsule_in(&self, part: BodyPart, point: Vec3) -> &BoneCapsule {
        let to_axis =
            |capsule: &BoneCapsule| (point - nearest_on_segment(point, capsule.start, capsule.end)).norm();
        // A collarbone lies near the skin, and would otherwise take the chest and the neck.
        let bias = |capsule: &BoneCapsule| {
            if Side::BOTH.map(Side::shoulder).contains(&capsule.bone) { 1.35 } else { 1.0 }
        };
        let capsule = cheapest(self.capsules.iter().filter(|capsule| capsule.part == part), |capsule| {
            to_axis(capsule) * bias(capsule)
        });
        let head = &self.capsules[Bone::HEAD.index()];
        // The chin hangs below the joint that the head turns on.
        let chin = head.start + head.spread * 3.5 - (head.end - head.start) * 0.1;
        if capsule.part == BodyPart::Trunk && (point - chin).norm() < 2.9 * head.spread.norm() {
            head
        } else {
            capsule
        }
    }

    /// Like [`Self::capsule_in`], but tells a hand's fingers from its palm.
    pub fn fine_capsule_in(&self, part: BodyPart, point: Vec3) -> &BoneCapsule {
        let capsule = self.capsule_in(part, point);
        let fingers = self.fingers.iter().filter(|finger| finger.bone.is_under(capsule.bone));
        if Side::BOTH.map(Side::hand).contains(&capsule.bone) {
            cheapest(fingers.chain([capsule]), |capsule| capsule.offset(point).norm())
        } else {
            capsule
        }
    }

    /// The signed distance to one part's capsules.
    pub fn distance_to(&self, part: BodyPart, point: Vec3) -> f32 {
        self.capsules
            .iter()
            .filter(|capsule| capsule.part == part)
            .map(|capsule| capsule.distance(point))
            .fold(f32::MAX, f32::min)
    }
}

fn cheapest<'a>(
    capsules: impl Iterator<Item = &'a BoneCapsule>,
    cost: impl Fn(&BoneCapsule) -> f32,
) -> &'a BoneCapsule {
    capsules
        .map(|capsule| (cost(capsule), capsule))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .expect("every part has capsules")
        .1
}

/// In the bone's space, on the reference body.
#[derive(Default)]
struct Proportions {
    radius: f32,
    spread: Vec3,
    /// The far end, where no child marks it. Otherwise zero.
    tip: Vec3,
}

fn proportions(bone: Bone) -> Proportions {
    let round = |radius: f32| Proportions { radius, ..Proportions::default() };
    for side in Side::BOTH {
        let outward = Vec3::x() * side.sign();
        let limbs = [
            side.shoulder(),
            side.upper_arm(),
            side.lower_arm(),
            side.upper_leg(),
            side.lower_leg(),
            side.foot(),
        ];
        if let Some(slot) = limbs.iter().position(|&limb| limb == bone) {
            return round([0.05, 0.048, 0.036, 0.078, 0.052, 0.04][slot]);
        } else if bone == side.hand() {
            return Proportions { radius: 0.018, spread: Vec3::z() * 0.026, tip: outward * 0.09 };
        } else if bone == side.toes() {
            return Proportions { radius: 0.028, spread: Vec3::x() * 0.012, tip: Vec3::z() * 0.05 };
        } else if bone.is_under(side.hand()) {
            let is_last = Finger::ALL.iter().any(|&finger| side.finger(finger)[2] == bone);
            let onward = Skeleton::of_height(Skeleton::REFERENCE_HEIGHT).offsets[bone] * 0.75;
            return Proportions { tip: if is_last { onward } else { Vec3::zeros() }, ..round(0.009) };
        }
    }
    match bone {
        Bone::NECK => round(0.058),
        Bone::HEAD => Proportions { radius: 0.08, spread: Vec3::z() * 0.02, tip: Vec3::y() * 0.1 },
        Bone::UPPER_CHEST => Proportions { radius: 0.105, spread: Vec3::x() * 0.05, tip: Vec3::y() * 0.1 },
        _ => Proportions { spread: Vec3::x() * 0.05, ..round(0.105) },
    }
}
