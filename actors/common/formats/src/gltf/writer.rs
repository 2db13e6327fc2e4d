//! Writes avatars and surroundings as plain binary glTF 2.0.

use bodycast_model::{Avatar, Blendshape, Bone, Bounds, Face, Pose, Prop, Scenery, Surface};
use serde_json::{Value, json};

use super::AVATAR_FILE_VERSION;
use super::binary::{ARRAY_BUFFER, Buffer, UNSIGNED_BYTE};
use super::own_springs;
use super::shading::OUTLINE_WIDTH;

pub fn to_glb(avatar: &Avatar) -> Vec<u8> {
    to_animated_glb(avatar, &[], &[], 0.0)
}

/// The avatar with one animation, whose keys are `frame_time` apart. There is a face for each pose, or none.
pub fn to_animated_glb(avatar: &Avatar, poses: &[Pose], faces: &[Face], frame_time: f64) -> Vec<u8> {
    let mut buffer = Buffer::default();
    let shapes = avatar.blendshapes();
    let primitives: Vec<Value> = avatar
        .surfaces
        .iter()
        .enumerate()
        .map(|(index, surface)| skinned(&mut buffer, surface, index, &shapes))
        .collect();
    let inverse_binds = avatar.rig.bind.0.map(|bind| bind.inverse().to_matrix());
    let inverse_binds = buffer.floats(
        inverse_binds.iter().flatten(),
        json!({"type": "MAT4", "count": inverse_binds.len()}),
        None,
    );
    let body = json!({"name": "body", "mesh": 0, "skin": 0});
    let mut document = json!({
        "asset": {"version": "2.0", "generator": "Bodycast", "extras": {"bodycast_avatar_version": AVATAR_FILE_VERSION}},
        "scene": 0,
        "scenes": [{"nodes": [Bone::HIPS.index(), Bone::all().count()]}],
        "nodes": Bone::all().map(|bone| node(avatar, bone)).chain([body]).collect::<Value>(),
        "skins": [{"joints": Bone::all().map(Bone::index).collect::<Value>(), "skeleton": 0, "inverseBindMatrices": inverse_binds}],
        "meshes": [{"name": "body", "primitives": primitives}],
    });
    super::range::write(&mut document["asset"], &avatar.rig.range);
    own_springs::write(&mut document["asset"], &avatar.rig.springs);
    if !shapes.is_empty() {
        document["meshes"][0]["weights"] = json!(vec![0.0; shapes.len()]);
        document["meshes"][0]["extras"]["targetNames"] = shapes.iter().map(|shape| shape.name()).collect();
    }
    if !poses.is_empty() {
        let weights: Vec<f32> =
            faces.iter().flat_map(|face| shapes.iter().map(|&shape| face[shape])).collect();
        document["animations"] = json!([animation(&mut buffer, poses, &weights, frame_time)]);
    }
    buffer.into_glb(document, &avatar.surfaces.iter().map(|surface| &surface.material).collect::<Vec<_>>())
}

pub fn scenery_to_glb(scenery: &Scenery) -> Vec<u8> {
    let mut buffer = Buffer::default();
    let Bounds { low, high } = scenery.bounds;
    let primitive = |(index, prop): (usize, &Prop)| {
        let mut primitive =
            buffer.primitive([&prop.positions, &prop.normals], &prop.uvs, &prop.triangles, index);
        primitive["attributes"]["COLOR_0"] = buffer.vectors(&prop.colors).into();
        primitive
    };
    let document = json!({
        "asset": {"version": "2.0", "generator": "Bodycast", "extras": {"bodycast_bounds": [low.x, low.y, high.x, high.y]}},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"name": "surroundings", "mesh": 0}],
        "meshes": [{"primitives": scenery.props.iter().enumerate().map(primitive).collect::<Value>()}],
    });
    buffer.into_glb(document, &scenery.props.iter().map(|prop| &prop.material).collect::<Vec<_>>())
}

fn node(avatar: &Avatar, bone: Bone) -> Value {
    let mut node = json!({"name": bone.name(), "translation": avatar.rig.skeleton.offsets[bone].as_slice()});
    if bone.children().next().is_some() {
        node["children"] = bone.children().map(Bone::index).collect();
    }
    node
}

/// Every primitive of a mesh must list the same `shapes`.
fn skinned(buffer: &mut Buffer, surface: &Surface, material: usize, shapes: &[Blendshape]) -> Value {
    let Surface { positions, uvs, influences, triangles, shading, spring_influences: springs, .. } = surface;
    let mut primitive = buffer.primitive([positions, &surface.rest_normals()], uvs, triangles, material);
    let optional: [(&str, &str, Vec<f32>); 5] = [
        ("COLOR_0", "VEC4", shading.colors.concat()),
        ("TEXCOORD_1", "VEC2", shading.emissive_uvs.iter().flatten().copied().collect()),
        (OUTLINE_WIDTH, "SCALAR", shading.outline_widths.clone()),
        (own_springs::JOINTS, "VEC4", springs.iter().flat_map(|each| each.joints.map(f32::from)).collect()),
        (
            own_springs::WEIGHTS,
            "VEC4",
            springs.iter().flat_map(|each| each.weights.map(|weight| f32::from(weight) / 255.0)).collect(),
        ),
    ];
    for (name, shape, values) in optional.iter().filter(|(.., values)| !values.is_empty()) {
        let accessor = json!({"type": shape, "count": positions.len()});
        primitive["attributes"][name] = buffer.floats(values.iter(), accessor, Some(ARRAY_BUFFER)).into();
    }
    let four_bytes = |normalized: bool| json!({"type": "VEC4", "count": positions.len(), "componentType": UNSIGNED_BYTE, "normalized": normalized});
    let bones = influences.iter().flat_map(|influence| influence.bones.map(|bone| bone.index() as u8));
    let weights = influences.iter().flat_map(|influence| influence.weights);
    primitive["attributes"]["JOINTS_0"] =
        buffer.accessor(bones, four_bytes(false), Some(ARRAY_BUFFER)).into();
    primitive["attributes"]["WEIGHTS_0"] =
        buffer.accessor(weights, four_bytes(true), Some(ARRAY_BUFFER)).into();
    let target = |&shape: &Blendshape| {
        let own = surface.morph_targets.iter().find(|target| target.shape == shape);
        json!({"POSITION": buffer.sparse_offsets(own.map_or(&[], |target| &target.offsets), positions.len())})
    };
    if !shapes.is_empty() {
        primitive["targets"] = shapes.iter().map(target).collect();
    }
    primitive
}

struct Channel {
    node: usize,
    path: &'static str,
    /// The accessor of its keys.
    output: usize,
}

/// `weights` has each key's for every morph target in turn, or is empty.
fn animation(buffer: &mut Buffer, poses: &[Pose], weights: &[f32], frame_time: f64) -> Value {
    let count = poses.len();
    let times: Vec<f32> = (0..poses.len()).map(|frame| (frame as f64 * frame_time) as f32).collect();
    let input = buffer.floats(
        times.iter(),
        json!({"type": "SCALAR", "count": count, "min": [0.0], "max": [times[count - 1]]}),
        None,
    );
    let hips = buffer.floats(
        poses.iter().flat_map(|pose| &pose.hips),
        json!({"type": "VEC3", "count": count}),
        None,
    );
    let mut channels = vec![Channel { node: Bone::HIPS.index(), path: "translation", output: hips }];
    for bone in Bone::all() {
        let mut turns: Vec<_> = poses.iter().map(|pose| pose.rotations[bone].coords.normalize()).collect();
        // Blender interpolates each component alone, so a change of sign would spin the bone.
        for key in 1..count {
            turns[key] = turns[key].scale(turns[key].dot(&turns[key - 1]).signum());
        }
        let output = buffer.floats(turns.iter().flatten(), json!({"type": "VEC4", "count": count}), None);
        channels.push(Channel { node: bone.index(), path: "rotation", output });
    }
    if !weights.is_empty() {
        let output = buffer.floats(weights.iter(), json!({"type": "SCALAR", "count": weights.len()}), None);
        // The mesh's node follows the bones'.
        channels.push(Channel { node: Bone::all().count(), path: "weights", output });
    }
    let target = |(sampler, channel): (usize, &Channel)| json!({"sampler": sampler, "target": {"node": channel.node, "path": channel.path}});
    let targets: Value = channels.iter().enumerate().map(target).collect();
    let samplers: Value =
        channels.iter().map(|channel| json!({"input": input, "output": channel.output})).collect();
    json!({"name": "motion", "channels": targets, "samplers": samplers})
}
