//! Quarter turns about a camera's axis, which lose nothing of its images.

use std::f32::consts::FRAC_PI_2;

use crate::{Camera, ColorCamera, Frame, Photograph, Plane, Quat, Rigid, RigidExt, Vec3};

/// The turn that brings a camera's pictures upright, as they are looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Roll {
    None,
    Clockwise,
    Half,
    Anticlockwise,
}

impl Roll {
    pub const ALL: [Self; 4] = [Self::None, Self::Clockwise, Self::Half, Self::Anticlockwise];

    pub fn turned_from_camera(self) -> Quat {
        Quat::from_scaled_axis(Vec3::z() * FRAC_PI_2 * f32::from(self as u8))
    }

    /// In words for the user, unless there is nothing to do.
    pub fn remark(self) -> Option<&'static str> {
        match self {
            Self::None => None,
            Self::Half => Some("the camera was upside down, so its frames are turned upright"),
            _ => Some("the camera was on its side, so its frames are turned upright"),
        }
    }

    /// The frame that both cameras would have taken, had each been turned about its own axis.
    pub fn apply(self, frame: Frame) -> Frame {
        if self == Self::None {
            return frame;
        }
        let turn = Rigid::at(Vec3::zeros(), self.turned_from_camera());
        Frame {
            camera: self.camera(frame.camera),
            depth: self.plane(&frame.depth),
            color_camera: ColorCamera {
                camera: self.camera(frame.color_camera.camera),
                color_from_depth: turn * frame.color_camera.color_from_depth * turn.inverse(),
            },
            color: frame.color.map(|color| self.plane(&color)),
            mask: frame.mask.map(|mask| self.plane(&mask)),
            skeleton: frame.skeleton.map(|body| body.map(|joint| turn.apply(joint))),
            ..frame
        }
    }

    pub fn apply_to_photograph(self, photograph: Photograph) -> Photograph {
        if self == Self::None {
            return photograph;
        }
        Photograph {
            image: self.plane(&photograph.image),
            mask: photograph.mask.map(|mask| self.plane(&mask)),
            ..photograph
        }
    }

    fn camera(self, camera: Camera) -> Camera {
        let Camera { width, height, fx, fy, cx, cy } = camera;
        let from_right = width as f32 - 1.0 - cx;
        let from_bottom = height as f32 - 1.0 - cy;
        let sideways = Camera { width: height, height: width, fx: fy, fy: fx, cx, cy };
        match self {
            Self::None => camera,
            Self::Clockwise => Camera { cx: from_bottom, cy: cx, ..sideways },
            Self::Half => Camera { cx: from_right, cy: from_bottom, ..camera },
            Self::Anticlockwise => Camera { cx: cy, cy: from_right, ..sideways },
        }
    }

    fn plane<T: Copy>(self, plane: &Plane<T>) -> Plane<T> {
        let Plane { width, height, .. } = *plane;
        match self {
            Self::None => plane.clone(),
            Self::Clockwise => Plane::from_fn(height, width, |x, y| plane[(y, height - 1 - x)]),
            Self::Half => Plane::from_fn(width, height, |x, y| plane[(width - 1 - x, height - 1 - y)]),
            Self::Anticlockwise => Plane::from_fn(height, width, |x, y| plane[(width - 1 - y, x)]),
        }
    }
}
