//! What a live camera shows of each texel of a scan.

use bodycast_model::math::smoothstep;
use bodycast_model::skinning::Palette;
use bodycast_model::{Bone, FittedFrame, Frame, Plane, RigidExt, Side, Surface, Vec3};
use bodycast_raster::{cover, from_srgb};

use crate::pixels::ColorSample;

/// Metres within which the measured depth must agree with the avatar's, or something else is in the way.
const ON_SURFACE: f32 = 0.035;
/// Metres to keep from an edge, where a small misfit would pick up the colour of what is behind.
const FROM_EDGES: f32 = 0.015;

/// Each may change by itself. The head and the hands are never repainted: a live picture would blur them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Zone {
    Skin,
    Top,
    Forearms,
    Thighs,
    Shins,
}

impl Zone {
    fn of(bone: Bone) -> Self {
        let is_under = |root: fn(Side) -> Bone| Side::BOTH.into_iter().any(|side| bone.is_under(root(side)));
        match () {
            () if bone.is_under(Bone::HEAD) || is_under(Side::hand) => Self::Skin,
            () if is_under(Side::lower_arm) => Self::Forearms,
            () if is_under(Side::lower_leg) => Self::Shins,
            () if is_under(Side::upper_leg) => Self::Thighs,
            () => Self::Top,
        }
    }
}

pub struct TexelVisibility<'a> {
    frame: &'a Frame,
    color: &'a Plane<[u8; 3]>,
    surface: &'a Surface,
    /// In the depth camera's space.
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
}

impl<'a> TexelVisibility<'a> {
    pub fn new(sighting: &'a FittedFrame) -> Option<Self> {
        let surface = sighting.avatar.surfaces.first()?;
        let mut positions = Vec::new();
        Palette::new(&sighting.avatar.rig, &sighting.camera_from_bone).skin(
            &surface.positions,
            &surface.influences,
            &mut positions,
        );
        Some(Self {
            frame: &sighting.frame,
            color: sighting.frame.color.as_ref()?,
            normals: surface.normals(&positions),
            surface,
            positions,
        })
    }

    /// Visits each texel that lies on the body, in a texture of that size, with what is seen of it.
    pub fn each_texel(
        &self,
        size: (usize, usize),
        mut visit: impl FnMut((usize, usize), Zone, Option<ColorSample>),
    ) {
        for &triangle in &self.surface.triangles {
            let zone = Zone::of(self.surface.influences[triangle[0] as usize].bones[0]);
            cover(self.surface.in_texels(triangle, size), size, |place, weights| {
                let mix = |values: &[Vec3]| {
                    (0..3).map(|slot| values[triangle[slot] as usize] * weights[slot]).sum()
                };
                visit(place, zone, self.look_at(mix(&self.positions), mix(&self.normals)));
            });
        }
    }

    fn look_at(&self, point: Vec3, normal: Vec3) -> Option<ColorSample> {
        let confidence = Some(smoothstep(0.3, 0.55, -normal.dot(&point.normalize())))
            .filter(|&confidence| confidence > 0.0)?;
        let place = self.frame.camera.project(point);
        let reach = FROM_EDGES * self.frame.camera.fx / point.z;
        for (right, down, slack) in
            [(0.0, 0.0, 1.0), (reach, 0.0, 2.0), (-reach, 0.0, 2.0), (0.0, reach, 2.0), (0.0, -reach, 2.0)]
        {
            self.frame
                .depth
                .nearest(place.x + right, place.y + down)
                .filter(|depth| (depth - point.z).abs() < slack * ON_SURFACE)?;
        }
        let place =
            self.frame.color_camera.camera.project(self.frame.color_camera.color_from_depth.apply(point));
        self.color.nearest(place.x, place.y)?;
        let corners = self.color.corners(place.x, place.y);
        let color = corners.iter().map(|&(texel, weight)| from_srgb(texel) * weight).sum();
        Some(ColorSample { color, confidence })
    }
}
