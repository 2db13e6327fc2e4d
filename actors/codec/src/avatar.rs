//! An avatar as a manifest of hashed parts: for each level of detail, its geometry, textures and morph targets.

use std::io::Read;
use std::sync::Arc;

use bodycast_model::math::nalgebra::Quaternion;
use bodycast_model::{
    Avatar, AvatarFlaw, BONE_COUNT, Bone, MAX_SURFACES, MAX_TEXELS, MAX_TRIANGLES, MAX_VERTICES,
    PackedAvatar, Part, PerBone, PersonalRange, Quat, Rig, Rigid, RigidExt, Skeleton, Springs, Texture,
    TextureError,
};
use bodycast_schemas::{AVATAR_VERSION, wire};
use flatbuffers::FlatBufferBuilder;

use crate::detail::preview_of;
use crate::grid::{GriddedSurface, put_on_grid};
use crate::manifest::{self, Listing};
use crate::surface::{self, from_wire, to_wire};
use crate::{morphs, patches, range, springs};

/// Metres: well under a depth camera's noise.
const FULL_POSITION_STEP: f32 = 0.0005;
const PREVIEW_POSITION_STEP: f32 = 0.001;
/// The first level of detail's budget, manifest included. An avatar that fits it has no other.
const PREVIEW_BYTES: usize = 40_000;
const MANIFEST_BYTES: usize = 1000;
const ZSTD_LEVEL: i32 = 19;
const MAX_GEOMETRY_BYTES: u64 = 16 << 20;

#[derive(Debug, thiserror::Error)]
pub enum AvatarError {
    #[error("it is in format {0}, and this Bodycast reads format {AVATAR_VERSION}")]
    Version(u16),
    #[error("it is damaged at {0}")]
    Damaged(&'static str),
    #[error(transparent)]
    Flawed(#[from] AvatarFlaw),
    #[error(transparent)]
    Texture(#[from] TextureError),
}

#[derive(Clone)]
pub struct Packed {
    pub avatar: Arc<Avatar>,
    pub wire: PackedAvatar,
    /// What a viewer must fetch before it can show anything, the manifest included.
    pub first_level_bytes: usize,
    /// The full level's rig and mesh, without its textures.
    pub geometry_bytes: usize,
    pub morph_bytes: usize,
}

struct PackedLevel {
    geometry: Part,
    textures: Vec<Part>,
    morphs: Option<Part>,
}

impl PackedLevel {
    fn bytes(&self) -> usize {
        let parts = self.textures.iter().chain(&self.morphs).chain([&self.geometry]);
        parts.map(|part| part.bytes.len()).sum()
    }

    fn fits_a_preview(&self) -> bool {
        self.bytes() + MANIFEST_BYTES <= PREVIEW_BYTES
    }

    fn append_to(&self, parts: &mut Vec<Part>) -> Listing {
        let mut append = |part: &Part| {
            parts.push(part.clone());
            parts.len() as u16 - 1
        };
        Listing {
            geometry: append(&self.geometry),
            textures: self.textures.iter().map(&mut append).collect(),
            morphs: self.morphs.as_ref().map(append),
            patches: Vec::new(),
            tint: None,
        }
    }
}

pub fn pack(avatar: Arc<Avatar>) -> Packed {
    let mut levels = vec![pack_level(&avatar, FULL_POSITION_STEP)];
    if !levels[0].fits_a_preview() {
        let preview = |share: f32| pack_level(&preview_of(&avatar, share), PREVIEW_POSITION_STEP);
        let fitting = [1.0, 0.8, 0.6, 0.4].into_iter().map(preview).find(PackedLevel::fits_a_preview);
        levels.insert(0, fitting.unwrap_or_else(|| preview(0.25)));
    }

    let mut parts = Vec::new();
    let listed: Vec<Listing> = levels.iter().map(|level| level.append_to(&mut parts)).collect();
    let manifest = manifest::write(&parts, &listed);
    let full = &levels[levels.len() - 1];
    Packed {
        avatar,
        first_level_bytes: levels[0].bytes() + manifest.bytes.len(),
        geometry_bytes: full.geometry.bytes.len(),
        morph_bytes: full.morphs.as_ref().map_or(0, |part| part.bytes.len()),
        wire: PackedAvatar { manifest, parts },
    }
}

/// The finest level whose parts have all arrived, or `None` if there is none yet.
pub fn unpack(packed: &PackedAvatar) -> Result<Option<Avatar>, AvatarError> {
    let levels = manifest::read(&packed.manifest)?;
    let finest = levels.iter().rfind(|level| level.has_all_of(&packed.parts));
    finest.map(|level| unpack_level(level, &packed.parts, true)).transpose()
}

/// Whether a viewer could show every level, within the limits. Textures are judged by their headers.
pub fn check(packed: &PackedAvatar) -> Result<(), AvatarError> {
    manifest::read(&packed.manifest)?.iter().try_for_each(|level| match level.has_all_of(&packed.parts) {
        true => unpack_level(level, &packed.parts, false).map(drop),
        false => Err(AvatarError::Damaged("its list of parts")),
    })
}

fn unpack_level(level: &Listing, parts: &[Part], is_painted: bool) -> Result<Avatar, AvatarError> {
    let geometry = &parts[usize::from(level.geometry)];
    let textures = &level.textures;
    within(textures.len(), MAX_SURFACES, "textures")?;
    let mut textures = textures
        .iter()
        .map(|&part| Texture::from_file_bytes(parts[usize::from(part)].bytes.clone()))
        .collect::<Result<Vec<_>, _>>()?;
    within(textures.iter().map(Texture::texels).sum(), MAX_TEXELS, "texels")?;
    let patches = patches::read(level, parts, &textures)?;
    if is_painted {
        patches::paint(&mut textures, &patches, level.tint)?;
    }

    let mut avatar = read_geometry(&unzip(geometry)?, &textures)?;
    if let Some(part) = level.morphs {
        morphs::read(&unzip(&parts[usize::from(part)])?, &mut avatar)?;
    }
    Ok(avatar)
}

fn unzip(part: &Part) -> Result<Vec<u8>, AvatarError> {
    let mut bytes = Vec::new();
    zstd::Decoder::new(&part.bytes[..])
        .and_then(|zipped| zipped.take(MAX_GEOMETRY_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|_| AvatarError::Damaged("its compressed geometry"))?;
    within(bytes.len(), MAX_GEOMETRY_BYTES as usize, "bytes of geometry")?;
    Ok(bytes)
}

fn zip(bytes: &[u8]) -> Part {
    Part::new(zstd::bulk::compress(bytes, ZSTD_LEVEL).expect("writing to memory cannot fail"))
}

fn pack_level(avatar: &Avatar, position_step: f32) -> PackedLevel {
    let surfaces = put_on_grid(avatar, position_step);
    let has_face = !avatar.blendshapes().is_empty();
    PackedLevel {
        geometry: zip(&write_geometry(avatar, &surfaces)),
        textures: avatar.textures().iter().map(|texture| Part::new(texture.bytes().clone())).collect(),
        morphs: has_face.then(|| zip(&morphs::write(surfaces.iter().map(|gridded| &gridded.surface)))),
    }
}

fn write_geometry(avatar: &Avatar, surfaces: &[GriddedSurface]) -> Vec<u8> {
    let mut builder = FlatBufferBuilder::new();
    let textures = avatar.textures();
    let surfaces: Vec<_> =
        surfaces.iter().map(|surface| surface::write(&mut builder, surface, &textures)).collect();
    let bones = PerBone::from_fn(|bone| {
        let bind = avatar.rig.bind[bone];
        let turn = avatar.rig.bind[bone].rotation;
        wire::RigBone::new(
            &to_wire(avatar.rig.skeleton.offsets[bone]),
            &to_wire(bind.origin()),
            &wire::Quat::new(turn.i, turn.j, turn.k, turn.w),
        )
    });
    let args = wire::GeometryArgs {
        rig: Some(builder.create_vector(&bones.0)),
        surfaces: Some(builder.create_vector(&surfaces)),
        range: (!avatar.rig.range.is_empty())
            .then(|| builder.create_vector(&range::write(&avatar.rig.range))),
        springs: (!avatar.rig.springs.is_empty()).then(|| springs::write(&mut builder, &avatar.rig.springs)),
    };
    let geometry = wire::Geometry::create(&mut builder, &args);
    builder.finish_minimal(geometry);
    builder.finished_data().to_vec()
}

fn read_geometry(bytes: &[u8], textures: &[Texture]) -> Result<Avatar, AvatarError> {
    let geometry =
        flatbuffers::root::<wire::Geometry>(bytes).map_err(|_| AvatarError::Damaged("its geometry"))?;
    let surfaces = geometry.surfaces();
    within(surfaces.len(), MAX_SURFACES, "surfaces")?;
    within(surfaces.iter().map(|surface| surface.vertex_count() as usize).sum(), MAX_VERTICES, "vertices")?;
    within(
        surfaces.iter().map(|surface| surface.triangle_count() as usize).sum(),
        MAX_TRIANGLES,
        "triangles",
    )?;
    let rig = read_rig(&geometry, range::read(&geometry)?, springs::read(&geometry)?)
        .ok_or(AvatarError::Damaged("its skeleton"))?;
    let drawn = surfaces.iter().filter(|surface| surface.triangle_count() > 0);
    let avatar = Avatar {
        rig,
        surfaces: drawn.map(|surface| surface::read(&surface, textures)).collect::<Result<_, _>>()?,
    };
    avatar.flaw().map_or(Ok(avatar), |flaw| Err(flaw.into()))
}

fn read_rig(geometry: &wire::Geometry<'_>, range: PersonalRange, springs: Springs) -> Option<Rig> {
    let bones = Some(geometry.rig()).filter(|bones| bones.len() >= BONE_COUNT)?;
    let bind = |bone: Bone| {
        let position = bones.get(bone.index()).bind_position();
        let turn = bones.get(bone.index()).bind_rotation();
        Rigid::at(
            from_wire(position),
            Quat::new_normalize(Quaternion::new(turn.w(), turn.x(), turn.y(), turn.z())),
        )
    };
    let offsets = PerBone::from_fn(|bone| from_wire(bones.get(bone.index()).offset()));
    Some(Rig { skeleton: Skeleton { offsets }, bind: PerBone::from_fn(bind), range, springs })
}

/// Checked before anything is decoded, so that a small part cannot ask for much memory.
pub(crate) fn within(count: usize, limit: usize, unit: &'static str) -> Result<(), AvatarError> {
    if count <= limit { Ok(()) } else { Err(AvatarFlaw::TooLarge(limit, unit).into()) }
}

#[cfg(test)]
mod tests {
    use std::sync::LazyLock;

    use bodycast_figure::PEOPLE;
    use bodycast_model::{Influence, Vec3};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    static AVATAR: LazyLock<Avatar> = LazyLock::new(|| PEOPLE[0].avatar());
    static SMALL_GEOMETRY: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let small = preview_of(&AVATAR, 0.1);
        write_geometry(&small, &put_on_grid(&small, 0.001))
    });

    #[test]
    fn the_preview_is_usable_first_and_then_the_whole() {
        let packed = pack(Arc::new(AVATAR.clone())).wire;
        let arrived = |parts: usize| PackedAvatar {
            manifest: packed.manifest.clone(),
            parts: packed.parts[..parts].to_vec(),
        };
        let preview_parts = 1 + AVATAR.textures().len();
        assert!(unpack(&arrived(preview_parts - 1)).unwrap().is_none());
        assert!(arrived(preview_parts).wire_bytes() <= PREVIEW_BYTES);
        assert!((1000..5000).contains(&unpack(&arrived(preview_parts)).unwrap().unwrap().triangle_count()));

        let whole = unpack(&packed).unwrap().unwrap();
        assert_eq!((whole.textures(), &whole.rig.skeleton), (AVATAR.textures(), &AVATAR.rig.skeleton));
        for (position, influence) in whole.vertices().step_by(50) {
            let is_same = |(sent, weights): (Vec3, &Influence)| {
                (sent - position).amax() <= FULL_POSITION_STEP * 0.51
                    && weights.weights[0].abs_diff(influence.weights[0]) <= 10
            };
            assert!(AVATAR.vertices().any(is_same));
        }
    }

    #[test]
    fn a_compression_bomb_is_refused() {
        let mut packed = pack(Arc::new(preview_of(&AVATAR, 0.1))).wire;
        packed.parts[0] = Part::new(zstd::bulk::compress(&vec![0; 64 << 20], 1).unwrap());
        assert!(matches!(unpack(&packed), Err(AvatarError::Flawed(AvatarFlaw::TooLarge(..)))));
    }

    #[test]
    fn damaged_geometry_is_refused_or_valid() {
        let textures: Vec<Texture> = AVATAR.textures().into_iter().cloned().collect();
        let accepted = std::cell::Cell::new(0);
        let config = ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1000, ..Default::default() };
        proptest!(config, |(damage in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..6))| {
            let mut bytes = SMALL_GEOMETRY.clone();
            damage.iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = *byte);
            if let Ok(avatar) = read_geometry(&bytes, &textures) {
                accepted.set(accepted.get() + 1);
                for surface in &avatar.surfaces {
                    prop_assert!(surface.triangles.as_flattened().iter().all(|&corner| (corner as usize) < surface.positions.len()));
                    prop_assert!(surface.normals(&surface.positions).iter().all(|normal| normal.norm().is_finite()));
                }
            }
        });
        assert!((20..980).contains(&accepted.get()), "{} were accepted", accepted.get());
    }
}
