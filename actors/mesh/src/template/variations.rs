//! The ways in which dressed people differ from the template: in build, in the lengths of their bones, and in girth.

use bodycast_geometry::BodyPart;
use bodycast_model::math::{share_along, smoothstep};
use bodycast_model::{Bone, Side, Vec3};

use super::Template;
use crate::align::SEGMENTS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trait {
    Masculine,
    Heavy,
    Thin,
    HeadSize,
    /// Its depth, which is never below zero.
    Hair,
    /// Anything else that a close-up shows.
    OfHead,
    OfBody,
}

pub struct Variation {
    pub kind: Trait,
    /// For each point, at an amount of 1.
    pub offsets: Vec<Vec3>,
    /// The mean of people's amounts.
    pub usual: f32,
    pub deviation: f32,
}

/// One of the template's points, as one of the segments that move it has it.
#[derive(Clone, Copy)]
struct Spot {
    position: Vec3,
    /// Zero for a joint.
    normal: Vec3,
    /// The segment's first.
    bone: Bone,
    side: Side,
}

struct Builder<'a> {
    template: &'a Template,
    normals: Vec<Vec3>,
    all: Vec<Variation>,
}

/// `people` are the template's own variations.
pub fn all(template: &Template, people: Vec<Vec<Vec3>>) -> Vec<Variation> {
    let kinds = [Trait::Masculine, Trait::Heavy, Trait::Thin, Trait::OfBody, Trait::OfHead, Trait::OfHead];
    let deviations = [0.8, 0.5, 0.4, 0.4, 0.7, 0.7];
    let mut normals = crate::texture::smooth_normals(&template.mesh(&template.points));
    normals.resize(template.points.len(), Vec3::zeros());
    let mut builder = Builder { template, normals, all: Vec::new() };
    for ((mut offsets, kind), deviation) in people.into_iter().zip(kinds).zip(deviations) {
        if kind == Trait::OfHead {
            let eyes = template.eyes(&offsets);
            let brows = template.eyes(&template.points).y + 0.02;
            for (point, offset) in offsets.iter_mut().enumerate() {
                // A face says nothing of the skull above it.
                let below_brows = smoothstep(brows + 0.05, brows, template.points[point].y);
                *offset = (*offset - eyes) * template.share_of(point, Bone::HEAD) * below_brows;
            }
        }
        builder.all.push(Variation { kind, offsets, usual: 0.0, deviation });
    }
    builder.add_limbs();
    builder.add_trunk();
    builder.add_head();
    builder.all
}

impl Builder<'_> {
    fn add(&mut self, kind: Trait, usual: f32, deviation: f32, offset_of: impl Fn(Spot) -> Vec3) {
        let points = self.template.points.iter().zip(&self.normals).zip(&self.template.weights);
        let offsets = points.map(|((&position, &normal), weights)| {
            let side = if position.x > 0.0 { Side::Left } else { Side::Right };
            let moving = weights.iter().filter(|(_, weight)| *weight > 0.0);
            let spot = |segment: usize| Spot { position, normal, bone: SEGMENTS[segment].first_bone, side };
            moving.map(|&(segment, weight)| offset_of(spot(segment)) * weight).sum()
        });
        self.all.push(Variation { kind, offsets: offsets.collect(), usual, deviation });
    }

    /// The left one, then the right.
    fn joints(&self, name: &str) -> [Vec3; 2] {
        Side::BOTH.map(|side| self.template.points[self.template.sided(side, name)])
    }

    fn add_limbs(&mut self) {
        let limbs = [
            (Side::upper_arm as fn(Side) -> Bone, "shoulder", "elbow"),
            (Side::lower_arm, "elbow", "wrist"),
            (Side::upper_leg, "hip", "knee"),
            (Side::lower_leg, "knee", "ankle"),
            (Side::foot, "heel", "toe"),
        ];
        for (bone, from, to) in limbs {
            let starts = self.joints(from);
            let ends = self.joints(to);
            let along =
                |spot: Spot| share_along(spot.position, starts[spot.side as usize], ends[spot.side as usize]);
            self.add(Trait::OfBody, 0.0, 0.015, |spot| {
                let axis = (ends[spot.side as usize] - starts[spot.side as usize]).normalize();
                match bone(spot.side) {
                    own if own == spot.bone => axis * along(spot),
                    own if spot.bone.is_under(own) => axis,
                    _ => Vec3::zeros(),
                }
            });
            for end in [0.0, 1.0] {
                self.add(Trait::OfBody, 0.004, 0.01, |spot| {
                    let share =
                        if spot.bone == bone(spot.side) { 1.0 - (along(spot) - end).abs() } else { 0.0 };
                    spot.normal * share
                });
            }
        }
    }

    fn add_trunk(&mut self) {
        let [shoulder, _] = self.joints("shoulder");
        let [hip, _] = self.joints("hip");
        let rise = |position: Vec3| (position.y - hip.y) / (shoulder.y - hip.y);
        for (from, to) in [(0.0, 0.5), (0.5, 1.0)] {
            self.add(Trait::OfBody, 0.0, 0.015, |spot| match BodyPart::of(spot.bone) {
                BodyPart::Trunk => Vec3::y() * smoothstep(from, to, rise(spot.position)),
                BodyPart::Arm(_) => Vec3::y(),
                BodyPart::Leg(_) => Vec3::zeros(),
            });
        }
        let with_shoulder = |spot: Spot| match BodyPart::of(spot.bone) {
            BodyPart::Arm(_) => 1.0,
            _ if spot.bone != Bone::CHEST => 0.0,
            _ => (spot.position.x.abs() / shoulder.x).min(1.0) * smoothstep(0.5, 0.9, rise(spot.position)),
        };
        self.add(Trait::OfBody, 0.0, 0.012, |spot| Vec3::x() * spot.side.sign() * with_shoulder(spot));
        self.add(Trait::OfBody, 0.0, 0.012, |spot| Vec3::y() * with_shoulder(spot));
        self.add(Trait::OfBody, 0.0, 0.008, |spot| Vec3::y() * spot.side.sign() * with_shoulder(spot));
        self.add(Trait::OfBody, 0.0, 0.015, |spot| Vec3::z() * with_shoulder(spot));
        self.add(Trait::OfBody, 0.0, 0.008, |spot| {
            let is_held = BodyPart::of(spot.bone) == BodyPart::Leg(spot.side) || spot.bone == Bone::HIPS;
            if is_held { Vec3::x() * (spot.position.x / hip.x).clamp(-1.0, 1.0) } else { Vec3::zeros() }
        });

        let facings: [fn(Vec3) -> f32; 3] = [|normal| normal.x.abs(), |normal| normal.z, |normal| -normal.z];
        for level in [0.0, 0.25, 0.5, 0.75, 1.0] {
            for facing in facings {
                self.add(Trait::OfBody, 0.005, 0.015, |spot| {
                    let is_covered =
                        !matches!(BodyPart::of(spot.bone), BodyPart::Arm(_)) && spot.bone != Bone::NECK;
                    let near = smoothstep(0.25, 0.0, (rise(spot.position) - level).abs());
                    let outward = Vec3::new(spot.normal.x, 0.0, spot.normal.z);
                    if is_covered {
                        outward * near * facing(spot.normal).max(0.0).powi(2)
                    } else {
                        Vec3::zeros()
                    }
                });
            }
        }
    }

    fn add_head(&mut self) {
        let eyes = self.template.eyes(&self.template.points);
        let of_head = |spot: Spot, offset: Vec3| if spot.bone == Bone::NECK { offset } else { Vec3::zeros() };
        let above_neck = |spot: Spot| {
            let from_eyes = spot.position - eyes;
            smoothstep(-0.19, -0.12, from_eyes.y + 0.45 * from_eyes.z)
        };
        for axis in [Vec3::y(), Vec3::z()] {
            self.add(Trait::OfBody, 0.0, 0.015, |spot| of_head(spot, axis * above_neck(spot)));
        }
        let throat = eyes - Vec3::new(0.0, 0.12, 0.07);
        self.add(Trait::HeadSize, 0.0, 0.05, |spot| of_head(spot, spot.position - throat));
        for axis in [Vec3::x(), Vec3::y()] {
            self.add(Trait::OfHead, 0.0, 0.035, |spot| {
                of_head(spot, axis * (spot.position - eyes).dot(&axis))
            });
        }
        self.add(Trait::OfBody, 0.0, 0.006, |spot| of_head(spot, spot.normal * (1.0 - above_neck(spot))));
        let hair = |spot: Spot| {
            let from_eyes = spot.position - eyes;
            of_head(spot, spot.normal * smoothstep(0.02, 0.07, from_eyes.y - 0.55 * from_eyes.z))
        };
        self.add(Trait::Hair, 0.006, 0.01, hair);
        self.add(Trait::Hair, 0.0, 0.008, |spot| hair(spot) * spot.normal.y.max(0.0));
        self.add(Trait::Hair, 0.0, 0.008, |spot| hair(spot) * (-spot.normal.z).max(0.0));
    }
}
