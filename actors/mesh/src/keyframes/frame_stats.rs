//! The few numbers kept of each frame, to choose between them.

use bodycast_model::math::nalgebra::Matrix2;
use bodycast_model::math::{mean, quantile};
use bodycast_model::{RigidExt, Vec2, Vec3};

use super::Person;

#[derive(Clone, Copy, Debug)]
pub struct FrameStats {
    /// How far the person has turned about +Y from facing the camera, in radians, but for a half
    /// turn: it lies within a quarter turn of zero.
    pub turn: f32,
    /// From hand to hand, as a share of their height.
    pub span: f32,
    /// How much nearer the camera their feet reach than their shins, as a share of their height.
    pub toe_lead: f32,
    /// In the camera's space.
    pub centre: Vec3,
}

impl FrameStats {
    pub fn of(person: &Person) -> Self {
        let between = |low: f32, high: f32| {
            person
                .points
                .iter()
                .copied()
                .filter(move |point| (low..high).contains(&(point.y / person.height)))
        };
        let centre = mean(between(0.45, 0.86)).unwrap_or_default();
        let offsets: Vec<Vec2> = between(0.45, 0.86).map(|point| (point - centre).xz()).collect();
        let scatter: Matrix2<f32> = offsets.iter().map(|offset| offset * offset.transpose()).sum();
        let turn = -0.5 * (2.0 * scatter.m12).atan2(scatter.m11 - scatter.m22);
        let mut along: Vec<f32> =
            offsets.iter().map(|offset| offset.x * turn.cos() - offset.y * turn.sin()).collect();
        let span = quantile(&mut along, 0.995)
            .zip(quantile(&mut along, 0.005))
            .map_or(0.0, |(high, low)| high - low);

        let off_floor = person.floor.map_or(0.0, |floor| 1.5 * floor.noise / person.height);
        let nearest = |low: f32, high: f32| {
            quantile(&mut between(low, high).map(|point| point.z).collect::<Vec<_>>(), 0.85)
        };
        let toe_lead =
            nearest(off_floor, 0.04).zip(nearest(0.07, 0.12)).map_or(0.0, |(feet, shins)| feet - shins);
        Self {
            turn,
            span: span / person.height,
            toe_lead: toe_lead / person.height,
            centre: person.level_from_camera.unapply(centre),
        }
    }
}
