//! A point of view, and the matrices that a shader needs for it.

use bodycast_model::math::nalgebra::{Matrix4, RowVector4};
use bodycast_model::{Rigid, RigidExt, Scenery, Vec2, Vec3};
use bodycast_schemas::constants::locomotion::NEAR_PLANE;
use bytemuck::{Pod, Zeroable};

use super::Scene;

/// Keeps a mirror's depths above zero for all that is within 78 degrees of straight ahead.
const MIRROR_DEPTH: f32 = 0.2;

#[derive(Clone, Copy, Debug)]
pub struct Eye {
    /// It looks along its -Z.
    pub room_from_eye: Rigid,
    /// Tangents of the angles to the left and bottom edges, and to the right and top.
    pub edges: [Vec2; 2],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct CameraUniform {
    clip_from_room: [[f32; 4]; 4],
    ray_from_screen: [[f32; 4]; 4],
    position: [f32; 4],
    sun: [f32; 4],
}

pub(super) struct Camera {
    clip_from_room: Matrix4<f32>,
    ray_from_screen: Matrix4<f32>,
    pub position: Vec3,
}

/// What is seen in a mirror.
pub(super) struct Reflection {
    pub camera: Camera,
    /// The pixels that its glass covers: left, top, width and height.
    pub scissor: [u32; 4],
}

impl Eye {
    /// `field` is the angle from bottom to top, in radians.
    pub fn centred(room_from_eye: Rigid, field: f32, [width, height]: [u32; 2]) -> Self {
        let corner = Vec2::new(width as f32 / height as f32, 1.0) * (field / 2.0).tan();
        Self { room_from_eye, edges: [-corner, corner] }
    }

    /// How many pixels a metre covers from a metre away.
    pub fn focal_length(&self, height: u32) -> f32 {
        height as f32 / (self.edges[1] - self.edges[0]).y
    }

    pub(super) fn camera(&self) -> Camera {
        self.camera_beyond(NEAR_PLANE)
    }

    /// It sees nothing that is nearer than `near`.
    pub(super) fn camera_beyond(&self, near: f32) -> Camera {
        let half = (self.edges[1] - self.edges[0]) / 2.0;
        let middle = (self.edges[1] + self.edges[0]) / 2.0;
        // There is no far plane: depth runs from 1 at the near plane to 0 at infinity, which suits floats best.
        #[rustfmt::skip]
        let projection = Matrix4::new(
            1.0 / half.x, 0.0, middle.x / half.x, 0.0,
            0.0, 1.0 / half.y, middle.y / half.y, 0.0,
            0.0, 0.0, 0.0, near,
            0.0, 0.0, -1.0, 0.0,
        );
        #[rustfmt::skip]
        let rays = Matrix4::new(
            half.x, 0.0, middle.x, 0.0,
            0.0, half.y, middle.y, 0.0,
            0.0, 0.0, -1.0, 0.0,
            0.0, 0.0, 0.0, 0.0,
        );
        Camera {
            clip_from_room: projection * self.room_from_eye.inverse().to_matrix(),
            ray_from_screen: self.room_from_eye.to_matrix() * rays,
            position: self.room_from_eye.origin(),
        }
    }
}

impl Camera {
    /// `None` if the mirror's glass is out of sight.
    pub fn reflected(&self, mirror: &Rigid, size: [u32; 2]) -> Option<Reflection> {
        if mirror.unapply(self.position).z < NEAR_PLANE || !self.sees(mirror.origin(), Scene::MIRROR.norm()) {
            return None;
        }
        let mirror_from_room = mirror.inverse().to_matrix();
        let flip = mirror.to_matrix()
            * Matrix4::new_nonuniform_scaling(&Vec3::new(1.0, 1.0, -1.0))
            * mirror_from_room;
        let mut clip_from_room = self.clip_from_room * flip;
        // The glass becomes the near plane, so that nothing behind it shows (Lengyel, 2005).
        let depth: RowVector4<f32> = clip_from_room.row(3) - mirror_from_room.row(2) * MIRROR_DEPTH;
        clip_from_room.set_row(2, &depth);
        let position = (flip * self.position.push(1.0)).xyz();
        Some(Reflection {
            camera: Self { clip_from_room, ray_from_screen: flip * self.ray_from_screen, position },
            scissor: self.cover(mirror, size),
        })
    }

    pub fn sees(&self, centre: Vec3, radius: f32) -> bool {
        let planes = [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)].map(|(row, sign)| {
            (self.clip_from_room.row(3) + self.clip_from_room.row(row) * sign).transpose()
        });
        planes.iter().all(|plane| plane.dot(&centre.push(1.0)) > -radius * plane.xyz().norm())
    }

    /// Metres along its axis.
    pub fn depth_of(&self, point: Vec3) -> f32 {
        (self.clip_from_room * point.push(1.0)).w
    }

    pub fn is_mirrored(&self) -> bool {
        // A plain camera's rays go along its -Z.
        self.ray_from_screen.fixed_view::<3, 3>(0, 0).determinant() > 0.0
    }

    pub fn uniform(&self) -> CameraUniform {
        CameraUniform {
            clip_from_room: self.clip_from_room.into(),
            ray_from_screen: self.ray_from_screen.into(),
            position: self.position.push(1.0).into(),
            sun: Scenery::SUN.push(0.0).into(),
        }
    }

    /// Left, top, width and height.
    fn cover(&self, mirror: &Rigid, [width, height]: [u32; 2]) -> [u32; 4] {
        let mut low = Vec2::repeat(1.0);
        let mut high = Vec2::zeros();
        for corner in [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]] {
            let clip = self.clip_from_room
                * mirror.apply(Scene::MIRROR.component_mul(&Vec2::from(corner)).push(0.0)).push(1.0);
            if clip.w < NEAR_PLANE {
                return [0, 0, width, height];
            }
            let share = (Vec2::new(clip.x, -clip.y) / clip.w / 2.0)
                .add_scalar(0.5)
                .map(|share| share.clamp(0.0, 1.0));
            low = low.inf(&share);
            high = high.sup(&share);
        }
        let whole = Vec2::new(width as f32, height as f32);
        let low = low.component_mul(&whole).map(f32::floor);
        let high = high.component_mul(&whole).map(f32::ceil);
        [low.x, low.y, high.x - low.x, high.y - low.y].map(|pixels| pixels as u32)
    }
}
