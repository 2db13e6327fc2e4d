//! A rough body of capsules round a posed skeleton, which says what bone a point belongs to.

use bodycast_model::math::{median, nearest_on_segment, unit_or};
use bodycast_model::{Bone, Finger, PerBone, Rigid, RigidExt, Side, Skeleton, Vec3};

use crate::OrientedPoint;

/// Added to the distance from a piece that a surface faces, since a skin faces away from its bone.
const FACING_PENALTY: f32 = 0.06;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Member {
    Trunk,
    Arm(Side),
    Leg(Side),
}

impl Member {
    pub fn of(bone: Bone) -> Self {
        let limbs =
            Side::BOTH.map(|side| [(side.upper_arm(), Self::Arm(side)), (side.upper_leg(), Self::Leg(side))]);
        limbs
            .as_flattened()
            .iter()
            .find(|(root, _)| bone.is_under(*root))
            .map_or(Self::Trunk, |(_, member)| *member)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub bone: Bone,
    pub member: Member,
    pub start: Vec3,
    pub end: Vec3,
    pub radius: f32,
    /// The axis is widened by this much to either side, which flattens the trunk and the palms.
    spread: Vec3,
}

impl Piece {
    /// From the nearest point of the piece's core to `point`.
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
    pub pieces: Vec<Piece>,
    fingers: Vec<Piece>,
    roots: [LimbRoot; 4],
}

/// The plane at which a limb leaves the trunk.
#[derive(Clone, Copy, Debug)]
struct LimbRoot {
    member: Member,
    point: Vec3,
    normal: Vec3,
}

impl Mannequin {
    /// Of average build, at the size of the skeleton's legs.
    pub fn new(world: &PerBone<Rigid>) -> Self {
        let leg = |bone: Bone| (world[bone].origin() - world[bone.parent().unwrap_or(bone)].origin()).norm();
        let scale = (leg(Side::Left.lower_leg()) + leg(Side::Left.foot()))
            / Skeleton::of_height(Skeleton::REFERENCE_HEIGHT).leg_length();
        let piece = |bone: Bone| {
            let Proportions { radius, spread, tip } = proportions(bone);
            let child = bone.children().next().filter(|_| tip == Vec3::zeros());
            let end = child.map_or_else(|| world[bone].apply(tip * scale), |child| world[child].origin());
            let spread = world[bone].rotation * spread * scale;
            Piece {
                bone,
                member: Member::of(bone),
                start: world[bone].origin(),
                end,
                radius: radius * scale,
                spread,
            }
        };
        let pieces: Vec<Piece> = Bone::body().map(piece).collect();
        let root = |bone: Bone, side: Side, trunk: Bone, outward: f32| {
            let limb = &pieces[bone.index()];
            let normal = unit_or(limb.end - limb.start, -Vec3::y())
                + world[trunk].rotation * Vec3::x() * side.sign() * outward;
            LimbRoot { member: limb.member, point: limb.start, normal }
        };
        // The leg's plane slopes like the groin: from the crotch up to the outside of the hip.
        let [[a, b], [c, d]] = Side::BOTH.map(|side| {
            [
                root(side.upper_arm(), side, Bone::UPPER_CHEST, 1.3),
                root(side.upper_leg(), side, Bone::HIPS, 0.3),
            ]
        });
        Self {
            fingers: Bone::all().filter(|bone| bone.is_finger()).map(piece).collect(),
            roots: [a, b, c, d],
            pieces,
        }
    }

    /// Sets the radii from points on the body's surface.
    pub fn fitted(mut self, surface: &[OrientedPoint]) -> Self {
        let average: Vec<f32> = self.pieces.iter().map(|piece| piece.radius).collect();
        for _ in 0..2 {
            let mut distances = vec![Vec::new(); self.pieces.len()];
            for &OrientedPoint { position: point, normal } in surface.iter().step_by(surface.len() / 6000 + 1)
            {
                let piece = self.piece_at(point, normal);
                distances[piece.bone.index()].push(piece.offset(point).norm());
            }
            for ((piece, distances), average) in self.pieces.iter_mut().zip(distances).zip(&average) {
                piece.radius =
                    median(distances).map_or(*average, |radius| radius.clamp(0.6 * average, 1.8 * average));
            }
        }
        self
    }

    /// The trunk or limb piece that a surface point belongs to. `normal` may be zero.
    pub fn piece_at(&self, point: Vec3, normal: Vec3) -> &Piece {
        let past_root = |member: Member| {
            self.roots
                .iter()
                .all(|root| root.member != member || (point - root.point).dot(&root.normal) > 0.0)
        };
        let cost = |piece: &Piece| {
            let is_first =
                Side::BOTH.iter().any(|side| [side.upper_arm(), side.upper_leg()].contains(&piece.bone));
            let offset = piece.offset(point);
            let facing = unit_or(offset, normal).dot(&normal);
            let barred = if is_first && !past_root(piece.member) { 1.0 } else { 0.0 };
            offset.norm() - piece.radius + FACING_PENALTY * (-facing).max(0.0) + barred
        };
        let mut member = least(self.pieces.iter(), cost).member;
        if member == Member::Trunk {
            // The trunk's large radius would otherwise claim the top of each limb.
            let firsts = Side::BOTH
                .map(|side| [side.upper_arm(), side.upper_leg()].map(|bone| &self.pieces[bone.index()]));
            let limb = least(firsts.into_iter().flatten(), cost);
            let reach = if matches!(limb.member, Member::Leg(_)) { 0.06 } else { 0.005 };
            member = if cost(limb) < reach { limb.member } else { member };
        }
        self.piece_in(member, point)
    }

    /// The nearest piece of one member. Radii are left out, so neighbours meet at their joint.
    pub fn piece_in(&self, member: Member, point: Vec3) -> &Piece {
        let to_axis = |piece: &Piece| (point - nearest_on_segment(point, piece.start, piece.end)).norm();
        // A collarbone lies near the skin, and would otherwise take the chest and the neck.
        let handicap =
            |piece: &Piece| if Side::BOTH.map(Side::shoulder).contains(&piece.bone) { 1.35 } else { 1.0 };
        let piece = least(self.pieces.iter().filter(|piece| piece.member == member), |piece| {
            to_axis(piece) * handicap(piece)
        });
        let head = &self.pieces[Bone::HEAD.index()];
        // The chin hangs below the joint that the head turns on.
        let chin = head.start + head.spread * 3.5 - (head.end - head.start) * 0.1;
        if piece.member == Member::Trunk && (point - chin).norm() < 2.9 * head.spread.norm() {
            head
        } else {
            piece
        }
    }

    /// Like [`Self::piece_in`], but tells a hand's fingers from its palm.
    pub fn fine_piece_in(&self, member: Member, point: Vec3) -> &Piece {
        let piece = self.piece_in(member, point);
        let fingers = self.fingers.iter().filter(|finger| finger.bone.is_under(piece.bone));
        if Side::BOTH.map(Side::hand).contains(&piece.bone) {
            least(fingers.chain([piece]), |piece| piece.offset(point).norm())
        } else {
            piece
        }
    }

    /// The signed distance to one member's capsules.
    pub fn distance_to(&self, member: Member, point: Vec3) -> f32 {
        self.pieces
            .iter()
            .filter(|piece| piece.member == member)
            .map(|piece| piece.distance(point))
            .fold(f32::MAX, f32::min)
    }
}

fn least<'a>(pieces: impl Iterator<Item = &'a Piece>, cost: impl Fn(&Piece) -> f32) -> &'a Piece {
    pieces
        .map(|piece| (cost(piece), piece))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .expect("every member has pieces")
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
