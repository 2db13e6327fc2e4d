//! Avatars as they travel, and glTF files of every use.

use std::sync::Arc;

use bodycast_formats::gltf;
use bodycast_model::{Avatar, Movement, PackedAvatar, Part, PersonalRange};
use bodycast_protocol::manifest::{MAX_PARTS, parts_of};

use super::Target;
use super::media::motion;
use crate::samples::{as_file, pieces};
use crate::seeds::{avatars, embedded, gltf as files};

pub fn all() -> Vec<Target> {
    vec![
        Target::new("avatar-bundle", avatars::bundles, bundle),
        Target::new("avatar-parts", avatars::unzipped_bundles, unzipped_bundle),
        Target::new("gltf-avatar", files::avatars, |input| import(&as_glb(input))),
        Target::new("gltf-image", embedded::images, |input| import(&files::with_image(input))),
        Target::new("gltf-draco", embedded::draco_meshes, |input| import(&files::with_draco_mesh(input))),
        Target::new("gltf-scenery", files::avatars, |input| scenery(&as_glb(input))),
        Target::new("gltf-animation", files::animations, |input| motion(&as_glb(input))),
        Target::new("gltf-container", files::containers, container),
    ]
}

fn assert_drawable(avatar: &Avatar) {
    for surface in &avatar.surfaces {
        let corners = surface.triangles.as_flattened();
        assert!(corners.iter().all(|&corner| (corner as usize) < surface.positions.len()));
        assert!(surface.positions.iter().all(|position| position.norm().is_finite()));
    }
}

fn unpack(packed: &PackedAvatar) -> bool {
    if let Ok(parts) = parts_of(&packed.manifest.bytes) {
        assert!(parts.len() <= MAX_PARTS);
    }
    if let Ok(Some(avatar)) = bodycast_codec::unpack(packed) {
        assert_drawable(&avatar);
    }
    bodycast_codec::check(packed).is_ok()
}

fn bundle(input: &[u8]) -> bool {
    PackedAvatar::from_bundle(input).is_some_and(|packed| unpack(&packed))
}

/// Mutations of compressed bytes seldom decompress, so a part that is marked is compressed here.
fn unzipped_bundle(input: &[u8]) -> bool {
    let Some(mut packed) = PackedAvatar::from_bundle(input) else { return false };
    for part in &mut packed.parts {
        if let Some(plain) = part.bytes.strip_prefix(avatars::TO_ZIP) {
            *part = Part::new(zstd::bulk::compress(plain, 1).unwrap());
        }
    }
    unpack(&packed)
}

/// From two pieces, the JSON and the buffer, so that the JSON may change its length.
fn as_glb(input: &[u8]) -> Vec<u8> {
    let mut pieces = pieces(input);
    files::glb(pieces.next().unwrap_or_default(), pieces.next().unwrap_or_default())
}

/// As the server does for a file that is dropped on the page.
fn import(file: &[u8]) -> bool {
    let Ok(avatar) = gltf::parse(file, None) else { return false };
    assert_drawable(&avatar);
    let packed = bodycast_codec::pack(Arc::new(avatar)).wire;
    assert!(parts_of(&packed.manifest.bytes).is_ok());
    true
}

fn scenery(file: &[u8]) -> bool {
    let Ok(scenery) = gltf::parse_scenery(file, None) else { return false };
    assert!(gltf::scenery_to_glb(&scenery).starts_with(b"glTF"));
    true
}

/// The file's own framing, as `range` rewrites it and as every reader opens it.
fn container(file: &[u8]) -> bool {
    let range = PersonalRange::new(vec![(Movement::named("left-knee.flexion").unwrap(), 110)]).unwrap();
    let is_read = gltf::parse(file, None).is_ok();
    let Ok(rewritten) = as_file("a.glb", file, |path| gltf::with_range(path, &range)) else { return false };
    if let Ok(avatar) = gltf::parse(&rewritten, None) {
        assert_eq!(avatar.rig.range, range);
    }
    is_read
}
