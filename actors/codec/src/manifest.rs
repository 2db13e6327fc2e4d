//! The list of an avatar's parts, and of the levels of detail that they make.

use bodycast_model::{PackedAvatar, Part, Vec3};
use bodycast_schemas::{AVATAR_VERSION, wire};
use flatbuffers::FlatBufferBuilder;

use crate::AvatarError;
use crate::avatar::within;
use crate::surface::{from_wire, to_wire};

const MAX_LEVELS: usize = 8;

/// One level. Numbers are indices of parts.
pub struct Listing {
    pub geometry: u16,
    pub textures: Vec<u16>,
    pub patches: Vec<u16>,
    pub tint: Option<Vec3>,
    pub morphs: Option<u16>,
}

impl Listing {
    pub fn has_all_of(&self, parts: &[Part]) -> bool {
        self.textures
            .iter()
            .chain(&self.patches)
            .chain(&self.morphs)
            .chain([&self.geometry])
            .all(|&part| usize::from(part) < parts.len())
    }
}

pub fn write(parts: &[Part], levels: &[Listing]) -> Part {
    write_noted(parts, levels, &[])
}

/// The same avatar, with sentences for the lobby to show its wearer.
pub fn with_notes(packed: PackedAvatar, notes: &[String]) -> Result<PackedAvatar, AvatarError> {
    Ok(PackedAvatar { manifest: write_noted(&packed.parts, &read(&packed.manifest)?, notes), ..packed })
}

fn write_noted(parts: &[Part], levels: &[Listing], notes: &[String]) -> Part {
    let mut builder = FlatBufferBuilder::new();
    let notes: Vec<_> = notes.iter().map(|note| builder.create_string(note)).collect();
    let levels = levels.iter().map(|level| {
        let textures = Some(builder.create_vector(&level.textures));
        let tint = level.tint.map(to_wire);
        let patches = (!level.patches.is_empty()).then(|| builder.create_vector(&level.patches));
        wire::Level::create(
            &mut builder,
            &wire::LevelArgs {
                geometry: level.geometry,
                textures,
                patches,
                tint: tint.as_ref(),
                morphs: level.morphs,
            },
        )
    });
    let levels: Vec<_> = levels.collect();
    let entry = |part: &Part| {
        let args =
            wire::PartArgs { hash: Some(&wire::Hash::new(&part.hash.0)), bytes: part.bytes.len() as u32 };
        wire::Part::create(&mut builder, &args)
    };
    let entries: Vec<_> = parts.iter().map(entry).collect();
    let args = wire::ManifestArgs {
        version: AVATAR_VERSION,
        parts: Some(builder.create_vector(&entries)),
        levels: Some(builder.create_vector(&levels)),
        notes: (!notes.is_empty()).then(|| builder.create_vector(&notes)),
    };
    let manifest = wire::Manifest::create(&mut builder, &args);
    builder.finish_minimal(manifest);
    Part::new(builder.finished_data().to_vec())
}

/// Never empty.
pub fn read(manifest: &Part) -> Result<Vec<Listing>, AvatarError> {
    let manifest = flatbuffers::root::<wire::Manifest>(&manifest.bytes)
        .map_err(|_| AvatarError::Damaged("its manifest"))?;
    if manifest.version() != AVATAR_VERSION {
        return Err(AvatarError::Version(manifest.version()));
    } else if manifest.levels().is_empty() {
        return Err(AvatarError::Damaged("its list of levels"));
    }
    within(manifest.levels().len(), MAX_LEVELS, "levels of detail")?;
    let listing = |level: wire::Level<'_>| Listing {
        geometry: level.geometry(),
        textures: level.textures().iter().collect(),
        patches: level.patches().into_iter().flatten().collect(),
        tint: level.tint().map(from_wire),
        morphs: level.morphs(),
    };
    Ok(manifest.levels().iter().map(listing).collect())
}
