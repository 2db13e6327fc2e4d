//! Pinhole cameras. Their space is x right, y down, z forward.

use crate::math::aim;
use crate::{Rigid, RigidExt, Vec2, Vec3};

/// Pixel centres are at whole numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub width: usize,
    pub height: usize,
    pub fx: f32,
    pub fy: f32,
    pub cx: f32,
    pub cy: f32,
}

impl Camera {
    /// Square pixels and a centred lens.
    pub fn centred(width: usize, height: usize, focal: f32) -> Self {
        Self {
            width,
            height,
            fx: focal,
            fy: focal,
            cx: (width - 1) as f32 / 2.0,
            cy: (height - 1) as f32 / 2.0,
        }
    }

    #[inline]
    pub fn project(&self, point: Vec3) -> Vec2 {
        let inverse = 1.0 / point.z;
        Vec2::new(self.fx * point.x * inverse + self.cx, self.fy * point.y * inverse + self.cy)
    }

    #[inline]
    pub fn unproject(&self, x: f32, y: f32, depth: f32) -> Vec3 {
        Vec3::new((x - self.cx) / self.fx * depth, (y - self.cy) / self.fy * depth, depth)
    }

    /// `world_from_camera` for a level camera at `eye` that looks at `target`.
    pub fn looking(eye: Vec3, target: Vec3) -> Rigid {
        Rigid::at(eye, aim((Vec3::z(), Vec3::y()), (target - eye, -Vec3::y())))
    }
}

/// A colour camera beside a depth camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ColorCamera {
    pub camera: Camera,
    pub color_from_depth: Rigid,
}
