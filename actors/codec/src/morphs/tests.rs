use std::sync::Arc;

use bodycast_model::{
    AvatarFlaw, Bone, Face, Influence, MaterialRole, PackedAvatar, Patch, Texture, TextureUpdate, Vec2,
};
use image::RgbImage;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::grid::put_on_grid;
use crate::{check, manifest, pack, patched, unpack};

#[path = "../../../common/model/tests/support/puppet.rs"]
mod puppet;
use puppet::puppet;

/// The puppet, whose skin is now a rippled sheet `side` vertices square, with a seam down its middle. Every
/// shape swells another part of its upper half.
fn sheet(side: u32) -> Avatar {
    let mut avatar = puppet();
    let skin = &mut avatar.surfaces[0];
    let columns: Vec<u32> = (0..=side / 2).chain(side / 2..side).collect();
    let places =
        (0..side).flat_map(|row| columns.iter().map(move |&column| Vec2::new(column as f32, row as f32)));
    let places: Vec<Vec2> = places.map(|place| place / side as f32).collect();
    skin.positions =
        places.iter().map(|place| (place * 0.2).push(0.01 * (40.0 * place.x * place.y).sin())).collect();
    skin.uvs = (0..places.len()).map(|vertex| Vec2::repeat(vertex as f32 / places.len() as f32)).collect();
    skin.influences = vec![Influence::from_weights([(Bone::HEAD, 1.0)]); places.len()];
    let cells = (0..side - 1).flat_map(|row| {
        (0..side).filter(move |&column| column != side / 2).map(move |column| row * (side + 1) + column)
    });
    skin.triangles =
        cells.flat_map(|at| [[at, at + 1, at + side + 2], [at, at + side + 2, at + side + 1]]).collect();
    let swelling = |shape: Blendshape| {
        let middle = Vec2::new(shape.index() as f32 / 52.0, 0.8);
        let offsets = places.iter().zip(0..).filter_map(|(place, vertex)| {
            let height = 1.0 - (place - middle).norm_squared() / 0.09;
            (height > 0.0)
                .then(|| VertexOffset { vertex, offset: Vec3::new(0.003, -0.04, 0.01) * height * height })
        });
        MorphTarget { shape, offsets: offsets.collect() }
    };
    skin.morph_targets = Blendshape::all().rev().map(swelling).collect();
    avatar
}

fn morphed(surface: &Surface, face: &Face) -> Vec<Vec3> {
    let mut positions = Vec::new();
    surface.morph(face, &mut positions);
    positions
}

fn round_trip(avatar: &Avatar) -> Avatar {
    unpack(&pack(Arc::new(avatar.clone())).wire).unwrap().unwrap()
}

#[test]
fn each_shape_arrives_within_a_sixth_of_a_millimetre_and_no_triangle_is_lost() {
    for sent in [puppet(), sheet(12)] {
        let received = round_trip(&sent);
        assert_eq!(received.blendshapes(), sent.blendshapes());
        assert_eq!(received.triangle_count(), sent.triangle_count());
        for (sent, received) in sent.surfaces.iter().zip(&received.surfaces) {
            assert_eq!(received.material.role, sent.material.role);
            for target in &sent.morph_targets {
                let face = Face::with(&[(target.shape, 1.0)]);
                let wanted = morphed(sent, &face);
                let found = morphed(received, &face);
                for moved in &target.offsets {
                    assert!(
                        found.iter().any(|found| (found - wanted[moved.vertex as usize]).amax() < 0.000_167)
                    );
                }
            }
        }
    }
}

#[test]
fn copies_on_a_seam_stay_together() {
    let received = round_trip(&sheet(12));
    let positions = morphed(&received.surfaces[0], &Face([0.7; 52]));
    let distinct: std::collections::HashSet<_> = positions.iter().map(crate::grid::key).collect();
    assert_eq!((positions.len(), distinct.len()), (13 * 12, 12 * 12));
}

#[test]
fn the_full_level_has_a_compact_face_and_takes_patches_and_the_preview_has_none() {
    let mut avatar = sheet(64);
    let noise = RgbImage::from_fn(320, 320, |x, y| [(x * y) as u8, (x * x + y) as u8, (x ^ y) as u8].into());
    for surface in &mut avatar.surfaces {
        surface.material.texture = Some(Texture::jpeg(&noise, 90));
    }
    assert!(avatar.is_scan());
    let avatar = Arc::new(avatar);
    let packed = pack(avatar.clone()).wire;
    let levels = manifest::read(&packed.manifest).unwrap();
    let offset_count: usize =
        avatar.surfaces[0].morph_targets.iter().map(|target| target.offsets.len()).sum();
    assert!(packed.parts[usize::from(levels[1].morphs.unwrap())].bytes.len() < offset_count);

    let early = PackedAvatar { parts: packed.parts[..2].to_vec(), ..packed.clone() };
    let preview = unpack(&early).unwrap().unwrap();
    assert_eq!(preview.blendshapes(), []);
    assert!(preview.surfaces.iter().any(|surface| surface.material.role == MaterialRole::Eyes));

    let patches = vec![Patch::cut_from(&RgbImage::new(320, 320), vec![0], 90)];
    let changed = patched(&packed, &TextureUpdate { avatar, patches, tint: Vec3::repeat(1.0) }).unwrap();
    check(&changed).unwrap();
    let received = unpack(&changed).unwrap().unwrap();
    assert_eq!((received.blendshapes().len(), received.textures().len()), (52, 1));
    assert!(received.textures()[0].decode_rgb().unwrap()[(12, 12)][0] < 8);
}

#[test]
fn too_many_moving_vertices_are_refused() {
    let mut avatar = puppet();
    let count = MAX_MORPHED_VERTICES as u32 + 1;
    let skin = &mut avatar.surfaces[0];
    skin.positions = (0..count).map(|vertex| Vec3::x() * vertex as f32 * 1e-5).collect();
    let offsets = (0..count).map(|vertex| VertexOffset { vertex, offset: Vec3::y() * 0.01 }).collect();
    skin.morph_targets = vec![MorphTarget { shape: Blendshape::JAW_OPEN, offsets }];
    let flaw = AvatarFlaw::TooLarge(MAX_MORPHED_VERTICES, "morphed vertices");
    assert_eq!(avatar.flaw(), Some(flaw));
    let bytes = write(avatar.surfaces.iter());
    avatar.surfaces[0].morph_targets.clear();
    assert_eq!(read(&bytes, &mut avatar).unwrap_err().to_string(), flaw.to_string());
}

#[test]
fn damaged_targets_are_refused_or_valid() {
    let mut still = sheet(6);
    still.surfaces = put_on_grid(&still, 0.0005).into_iter().map(|gridded| gridded.surface).collect();
    still.surfaces[0].morph_targets.truncate(4);
    let whole = write(still.surfaces.iter());
    still.surfaces.iter_mut().for_each(|surface| surface.morph_targets.clear());
    let accepted = std::cell::Cell::new(0);
    let config = ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1000, ..Default::default() };
    proptest!(config, |(place: prop::sample::Index, byte: u8)| {
        let mut bytes = whole.clone();
        *place.get_mut(&mut bytes) = byte;
        let mut avatar = still.clone();
        if read(&bytes, &mut avatar).is_ok() {
            accepted.set(accepted.get() + 1);
            prop_assert_eq!(avatar.flaw(), None);
            for surface in &avatar.surfaces {
                prop_assert!(morphed(surface, &Face([1.0; 52])).iter().all(|position| position.norm() < 20.0));
            }
        }
    });
    assert!((20..980).contains(&accepted.get()), "{} were accepted", accepted.get());
}
