//! The face that every avatar's is made from, in face space.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use bodycast_assets::FACE_TEMPLATE;
use bodycast_model::{Blendshape, Bone, Influence, MorphTarget, Side, Surface, Vec2, Vec3, VertexOffset};
use serde::Deserialize;

use crate::StillFace;

pub const EYEBALL_RADIUS: f32 = 0.0149;
/// The ring of vertices that carries the lashes.
pub const LID_EDGE: u8 = 3;
/// The ring along which the lips touch.
pub const LIPS_MEET: u8 = 2;
/// The ring at which their red ends.
pub const LIP_EDGE: u8 = 7;

static TEMPLATE: LazyLock<Option<Template>> = LazyLock::new(|| {
    FACE_TEMPLATE.bytes().map(|json| serde_json::from_slice(json).expect("the build wrote a valid template"))
});

#[derive(Deserialize)]
pub struct Template {
    /// Of the left eyeball.
    eye_centre: [f32; 3],
    /// Its triangles are the mask, which is the part that is grafted. Its vertices are the mask's, and then the rest of
    /// the head's and the neck's.
    #[serde(deserialize_with = "surface")]
    pub skin: Surface,
    /// How many of the mask's last triangles cover the mouth, only so that the head is closed while it is painted.
    pub mouth_cover: usize,
    /// The triangles of the rest of the head.
    pub surroundings: Vec<[u32; 3]>,
    /// For each vertex of the skin, how many rings it lies out from an eye's socket.
    pub eye_rings: Vec<u8>,
    /// The same from the inside of the mouth.
    pub lip_rings: Vec<u8>,
    /// Whether it is above the corners of the nearest of those.
    pub is_upper: Vec<bool>,
    pub anchors: Vec<Anchor>,
    /// Offsets of the skin, which each make it a different person's.
    pub identities: Vec<Vec<[f32; 3]>>,
    /// The inside of the mouth, the tongue and the teeth.
    #[serde(deserialize_with = "surface")]
    pub mouth: Surface,
}

/// Where one of MediaPipe's landmarks lies on the skin.
#[derive(Clone, Copy, Deserialize)]
pub struct Anchor {
    pub landmark: usize,
    pub between: [usize; 2],
    share: f32,
}

impl Anchor {
    pub fn on(&self, skin: &[Vec3]) -> Vec3 {
        skin[self.between[0]].lerp(&skin[self.between[1]], self.share)
    }
}

impl Template {
    pub fn get() -> Result<&'static Self, StillFace> {
        TEMPLATE.as_ref().ok_or(StillFace::NotBuilt)
    }

    pub fn eye_centre(&self, side: Side) -> Vec3 {
        Vec3::from(self.eye_centre).component_mul(&Vec3::new(side.sign(), 1.0, 1.0))
    }

    pub fn mask_vertices(&self) -> usize {
        self.skin.triangles.as_flattened().iter().max().map_or(0, |&last| last as usize + 1)
    }

    /// The vertices round one eye's opening.
    pub fn lid_edge(&self, side: Side) -> impl Iterator<Item = usize> {
        (0..self.eye_rings.len()).filter(move |&vertex| {
            self.eye_rings[vertex] == LID_EDGE && self.skin.positions[vertex].x * side.sign() > 0.0
        })
    }
}

/// An unpainted surface that the head alone moves.
pub fn on_head(positions: Vec<Vec3>, uvs: Vec<Vec2>, triangles: Vec<[u32; 3]>) -> Surface {
    Surface {
        influences: vec![Influence::from_weights([(Bone::HEAD, 1.0)]); positions.len()],
        positions,
        uvs,
        triangles,
        ..Surface::default()
    }
}

fn surface<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Surface, D::Error> {
    #[derive(Deserialize)]
    struct Stored {
        positions: Vec<[f32; 3]>,
        uvs: Vec<[f32; 2]>,
        triangles: Vec<[u32; 3]>,
        targets: BTreeMap<String, Vec<(u32, [f32; 3])>>,
    }
    let stored = Stored::deserialize(deserializer)?;
    let target = |shape: Blendshape| {
        let offsets = stored.targets[shape.name()].iter();
        let offsets = offsets.map(|&(vertex, offset)| VertexOffset { vertex, offset: offset.into() });
        MorphTarget { shape, offsets: offsets.collect() }
    };
    let morph_targets = Blendshape::all().map(target).collect();
    let positions = stored.positions.into_iter().map(Vec3::from).collect();
    let uvs = stored.uvs.into_iter().map(Vec2::from).collect();
    Ok(Surface { morph_targets, ..on_head(positions, uvs, stored.triangles) })
}
