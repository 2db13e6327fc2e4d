//! Pulls toward a surface that a depth camera measured, or that the face's network sees.

use std::collections::BTreeMap;

use bodycast_model::Vec3;
use bodycast_model::math::mean;

use super::{Pull, Rendered, trust_in};
use crate::fit::start::lifted;
use crate::view::DepthView;
use crate::vision::FaceLandmarks;

const DEPTH_DEVIATION: f32 = 0.025;

impl Rendered<'_> {
    /// From what the camera would see of the template to what it measured.
    pub fn depth_pulls(&self, view: &DepthView, reach: f32) -> Vec<Pull> {
        let mut spaced = BTreeMap::new();
        for vertex in 0..self.template.vertex_count {
            if self.facing(vertex) > 0.4 && self.is_visible(vertex) {
                spaced.insert([0, 1].map(|axis| (self.points[vertex][axis] / 0.02).floor() as i32), vertex);
            }
        }
        let pull = |point: usize| {
            let reading = Some(view.sample_at(self.points[point])).filter(|reading| reading.outside < 0.0)?;
            let residual = (reading.depth - self.points[point].z) * self.facing(point);
            let trust = reading.measured * trust_in(residual, reach / 2.0);
            Some(Pull { point, direction: self.normals[point], residual, deviation: DEPTH_DEVIATION, trust })
        };
        spaced.into_values().filter_map(pull).collect()
    }

    /// From the face to the relief that the network sees in it, between `face_shares`' vertices and the nearest landmarks.
    pub fn relief_pulls(&self, landmarks: &FaceLandmarks, face_shares: &[f32]) -> Vec<Pull> {
        let on_anchors = |value: &dyn Fn(usize, usize) -> Vec3| {
            mean(self.template.anchors.iter().map(|anchor| value(anchor.point, anchor.landmark)))
                .unwrap_or_default()
        };
        let distance = on_anchors(&|point, _| self.points[point]).z
            / on_anchors(&|_, landmark| lifted(&self.camera, landmarks[landmark], 1.0)).z;
        let is_open = |&vertex: &usize| {
            face_shares[vertex] > 0.1 && self.facing(vertex) > 0.45 && self.is_visible(vertex)
        };
        let vertices: Vec<usize> = (0..self.template.vertex_count).filter(is_open).collect();
        let mut spaced = BTreeMap::new();
        for &landmark in landmarks {
            let target = lifted(&self.camera, landmark, distance);
            let apart = |vertex: &&usize| (self.places[**vertex] - landmark.xy()).norm_squared();
            let Some(&point) = vertices.iter().min_by(|a, b| apart(a).total_cmp(&apart(b))) else { continue };
            let gap = self.points[point] - target;
            if apart(&&point).sqrt() * distance / self.camera.fx < 0.004 {
                let direction = self.normals[point];
                let pull =
                    Pull { point, direction, residual: gap.dot(&direction), deviation: 0.006, trust: 1.0 };
                spaced.insert([0, 1].map(|axis| (target[axis] / 0.008).floor() as i32), pull);
            }
        }
        spaced.into_values().collect()
    }
}
