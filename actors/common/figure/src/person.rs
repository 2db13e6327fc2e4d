//! The three built-in people.

use bodycast_face::FaceGraft;
use bodycast_geometry::{Atlas, Field, Mesh, skin_weights, with_jaw};
use bodycast_model::math::bounds;
use bodycast_model::{Avatar, Bone, Material, Plane, Rig, RigidExt, Skeleton, Texture, Vec3};
use bodycast_raster::to_image;

use crate::sdf::PersonSdf;
use crate::{Gesture, scan_pose};

/// Fine enough to keep the fingers apart.
const CELL: f32 = 0.004;
const TRIANGLES: usize = 16_000;
const TEXEL_SIZE: f32 = 0.002;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Hair {
    Short,
    Bun,
    Bob,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Pattern {
    Stripes,
    Badge,
    Band,
}

/// Colours are sRGB.
#[derive(Clone, Copy, Debug)]
pub struct Person {
    /// The colour of their top.
    pub name: &'static str,
    pub height: f32,
    pub gesture: Gesture,
    /// 1 is an average build.
    pub(crate) girth: f32,
    /// From shoulder to cuff, on the reference body.
    pub(crate) sleeve: f32,
    /// Which of the face template's people they look like.
    pub(crate) identity: usize,
    pub(crate) hair: Hair,
    pub(crate) pattern: Pattern,
    pub(crate) skin: [u8; 3],
    pub(crate) eyes: [u8; 3],
    pub(crate) hair_color: [u8; 3],
    pub(crate) top: [u8; 3],
    pub(crate) trim: [u8; 3],
    pub(crate) trousers: [u8; 3],
    pub(crate) shoes: [u8; 3],
}

pub const PEOPLE: [Person; 3] = [
    Person {
        name: "Teal",
        height: 1.74,
        gesture: Gesture::Wave,
        girth: 1.0,
        sleeve: 0.17,
        identity: 0,
        hair: Hair::Short,
        pattern: Pattern::Badge,
        skin: [214, 162, 126],
        eyes: [84, 56, 34],
        hair_color: [54, 38, 30],
        top: [24, 138, 142],
        trim: [250, 222, 130],
        trousers: [52, 66, 98],
        shoes: [176, 64, 52],
    },
    Person {
        name: "Amber",
        height: 1.66,
        gesture: Gesture::Talk,
        girth: 0.95,
        sleeve: 0.48,
        identity: 1,
        hair: Hair::Bun,
        pattern: Pattern::Band,
        skin: [150, 100, 72],
        eyes: [58, 38, 26],
        hair_color: [32, 26, 26],
        top: [232, 160, 44],
        trim: [250, 242, 226],
        trousers: [70, 72, 78],
        shoes: [228, 228, 224],
    },
    Person {
        name: "Plum",
        height: 1.8,
        gesture: Gesture::Dance,
        girth: 1.06,
        sleeve: 0.38,
        identity: 2,
        hair: Hair::Bob,
        pattern: Pattern::Stripes,
        skin: [238, 196, 170],
        eyes: [70, 112, 140],
        hair_color: [142, 84, 44],
        top: [122, 66, 132],
        trim: [214, 190, 220],
        trousers: [176, 160, 132],
        shoes: [62, 48, 42],
    },
];

impl Person {
    pub fn skeleton(&self) -> Skeleton {
        Skeleton::of_height(self.height)
    }

    /// The person as modelled, with no camera in between.
    pub fn avatar(&self) -> Avatar {
        let reference = Skeleton::of_height(Skeleton::REFERENCE_HEIGHT);
        let world = reference.forward_kinematics(&scan_pose(&reference));
        let sdf = PersonSdf::new(self, world);
        let (low, high) = bounds(world.0.map(|bone| bone.origin()));
        let volume = (low - Vec3::new(0.06, 0.06, 0.15), high + Vec3::new(0.06, 0.15, 0.1));
        let is_head = |point: Vec3| point.y > world[Bone::NECK].origin().y + 0.03;
        let mesh = Field::from_distance(volume, CELL, |point| sdf.distance(point))
            .into_surface()
            .simplified(TRIANGLES, is_head);
        let rig = Rig::bound_in(reference.clone(), &scan_pose(&reference));
        let portrait = sdf.head.portrait(&world[Bone::HEAD]);
        let avatar = match portrait {
            Some(portrait) => {
                let face = FaceGraft::new(&mesh, &portrait).expect("the head is the template's own");
                with_face(&face, &sdf, rig)
            }
            None => with_painted_face(&mesh, &sdf, rig),
        };
        avatar.scaled(self.height / Skeleton::REFERENCE_HEIGHT)
    }
}

fn with_face(face: &FaceGraft, sdf: &PersonSdf<'_>, rig: Rig) -> Avatar {
    let mut influences = skin_weights(&face.mesh, &rig.bind);
    face.bind_to_head(&mut influences);
    let complexion = sdf.head.complexion();
    let atlas = face.atlas(&influences, TEXEL_SIZE);
    let painted = atlas.paint(|texel| {
        let color = sdf.color(texel.mix(|vertex| face.mesh.positions[vertex]));
        face.retouch(texel, color.lerp(&complexion.lips, face.lip_share(texel)), &complexion)
    });
    face.avatar(rig, atlas, &influences, material_of(&painted), &complexion)
}

fn with_painted_face(mesh: &Mesh, sdf: &PersonSdf<'_>, rig: Rig) -> Avatar {
    let influences = skin_weights(mesh, &rig.bind);
    let atlas = Atlas::new(mesh, &influences, TEXEL_SIZE);
    let painted = atlas.paint(|texel| sdf.color(texel.mix(|vertex| mesh.positions[vertex])));
    with_jaw(Avatar { rig, surfaces: vec![atlas.into_surface(mesh, &influences, material_of(&painted))] })
}

fn material_of(painted: &Plane<Vec3>) -> Material {
    Material::textured(Texture::jpeg(&to_image(painted), 85), false)
}
