//! Packed avatars with textures, faces, springs and patches.

use std::sync::Arc;

use bodycast_formats::gltf;
use bodycast_model::{PackedAvatar, Part, Patch, Texture, TextureUpdate, Vec3};
use image::RgbImage;

use super::gltf::{dolls, from_pieces};
use crate::samples::{from_hex, vector};

/// Marks a part that its target is to compress.
pub const TO_ZIP: &[u8] = b"zip:";

pub fn stored(name: &str) -> PackedAvatar {
    let stored = vector(name);
    let parts = stored["parts"].as_array().unwrap().iter().map(|part| Part::new(from_hex(part))).collect();
    PackedAvatar { manifest: Part::new(from_hex(&stored["manifest"])), parts }
}

fn patched() -> PackedAvatar {
    let tile = || Texture::jpeg(&RgbImage::new(Patch::TILE, Patch::TILE), 50);
    let mut avatar = bodycast_codec::unpack(&stored("avatar-1.json")).unwrap().unwrap();
    avatar.surfaces[0].material.texture = Some(tile());
    let packed = bodycast_codec::pack(Arc::new(avatar));
    let patches = vec![Patch { tiles: vec![0], picture: tile() }];
    let update = TextureUpdate { avatar: packed.avatar, patches, tint: Vec3::repeat(0.9) };
    bodycast_codec::patched(&packed.wire, &update).unwrap()
}

fn packed() -> impl Iterator<Item = PackedAvatar> {
    let pack =
        |file: Vec<u8>| bodycast_codec::pack(Arc::new(gltf::parse(&from_pieces(&file), None).unwrap())).wire;
    [stored("avatar-1.json"), stored("morphs-1.json"), patched()]
        .into_iter()
        .chain(dolls().into_iter().map(pack))
}

pub fn bundles() -> Vec<Vec<u8>> {
    packed().map(|avatar| avatar.to_bundle()).collect()
}

pub fn unzipped_bundles() -> Vec<Vec<u8>> {
    let unzip = |part: Part| {
        zstd::decode_all(&part.bytes[..]).map_or(part, |plain| Part::new([TO_ZIP, &plain].concat()))
    };
    let bundle = |PackedAvatar { manifest, parts }| PackedAvatar {
        manifest,
        parts: parts.into_iter().map(unzip).collect(),
    };
    packed().map(|avatar| bundle(avatar).to_bundle()).collect()
}
