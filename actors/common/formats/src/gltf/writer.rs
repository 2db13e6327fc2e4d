//! Writes an avatar as plain binary glTF 2.0.

use std::borrow::Cow;

use bodycast_model::math::bounds;
use bodycast_model::{Avatar, Bone, Material, Pose, Surface, Texture, TextureFormat};
use serde_json::{Value, json};

use super::AVATAR_FILE_VERSION;

// Constants from the glTF specification.
const UNSIGNED_BYTE: u32 = 5121;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

pub fn to_glb(avatar: &Avatar) -> Vec<u8> {
    to_animated_glb(avatar, &[], 0.0)
}

/// The avatar with one animation, whose keys are `frame_time` apart.
pub fn to_animated_glb(avatar: &Avatar, poses: &[Pose], frame_time: f64) -> Vec<u8> {
    let (mut buffer, textures) = (Buffer::default(), avatar.textures());
    let primitives: Vec<Value> =
        avatar.surfaces.iter().enumerate().map(|(index, surface)| buffer.primitive(surface, index)).collect();
    let unbinds = avatar.rig.bind.0.map(|bind| bind.inverse().to_matrix());
    let unbinds =
        buffer.floats(unbinds.iter().flatten(), json!({"type": "MAT4", "count": unbinds.len()}), None);
    let body = json!({"name": "body", "mesh": 0, "skin": 0});
    let mut document = json!({
        "asset": {"version": "2.0", "generator": "Bodycast", "extras": {"bodycast_avatar_version": AVATAR_FILE_VERSION}},
        "scene": 0,
        "scenes": [{"nodes": [Bone::HIPS.index(), Bone::all().count()]}],
        "nodes": Bone::all().map(|bone| node(avatar, bone)).chain([body]).collect::<Value>(),
        "skins": [{"joints": Bone::all().map(Bone::index).collect::<Value>(), "skeleton": 0, "inverseBindMatrices": unbinds}],
        "meshes": [{"name": "body", "primitives": primitives}],
        "materials": avatar.surfaces.iter().map(|surface| material(&surface.material, &textures)).collect::<Value>(),
    });
    // glTF forbids empty lists.
    if !textures.is_empty() {
        document["images"] = textures.iter().map(|texture| buffer.image(texture)).collect();
        document["textures"] = (0..textures.len()).map(|source| json!({"source": source})).collect();
    }
    if avatar.surfaces.iter().any(|surface| surface.material.unlit) {
        document["extensionsUsed"] = json!(["KHR_materials_unlit"]);
    }
    if !poses.is_empty() {
        document["animations"] = json!([buffer.animation(poses, frame_time)]);
    }
    document["buffers"] = json!([{"byteLength": buffer.bytes.len()}]);
    document["bufferViews"] = buffer.views.into();
    document["accessors"] = buffer.accessors.into();
    let header = ::gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
    let file = ::gltf::Glb {
        header,
        json: Cow::Owned(document.to_string().into_bytes()),
        bin: Some(Cow::Owned(buffer.bytes)),
    };
    file.to_vec().expect("writing to memory cannot fail")
}

fn node(avatar: &Avatar, bone: Bone) -> Value {
    let mut node = json!({"name": bone.name(), "translation": avatar.rig.skeleton.offsets[bone].as_slice()});
    if bone.children().next().is_some() {
        node["children"] = bone.children().map(Bone::index).collect();
    }
    node
}

fn material(material: &Material, textures: &[&Texture]) -> Value {
    let surface =
        json!({"baseColorFactor": material.base_color, "metallicFactor": 0.0, "roughnessFactor": 0.9});
    let mut written = json!({"pbrMetallicRoughness": surface, "doubleSided": true});
    if let Some(index) = textures.iter().position(|&texture| Some(texture) == material.texture.as_ref()) {
        written["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": index});
    }
    if let Some(cutoff) = material.alpha_cutoff {
        (written["alphaMode"], written["alphaCutoff"]) = (json!("MASK"), json!(cutoff));
    }
    if material.unlit {
        written["extensions"] = json!({"KHR_materials_unlit": {}});
    }
    written
}

#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffer {
    fn primitive(&mut self, surface: &Surface, material: usize) -> Value {
        let (count, vertices) = (surface.positions.len(), Some(ARRAY_BUFFER));
        let (low, high) = bounds(surface.positions.iter().copied());
        let placed = json!({"type": "VEC3", "count": count, "min": low.as_slice(), "max": high.as_slice()});
        let four_bytes = |normalized: bool| json!({"type": "VEC4", "count": count, "componentType": UNSIGNED_BYTE, "normalized": normalized});
        let bones =
            surface.influences.iter().flat_map(|influence| influence.bones.map(|bone| bone.index() as u8));
        let attributes = json!({
            "POSITION": self.floats(surface.positions.iter().flatten(), placed, vertices),
            "NORMAL": self.floats(surface.normals(&surface.positions).iter().flatten(), json!({"type": "VEC3", "count": count}), vertices),
            "TEXCOORD_0": self.floats(surface.uvs.iter().flatten(), json!({"type": "VEC2", "count": count}), vertices),
            "JOINTS_0": self.accessor(bones, four_bytes(false), vertices),
            "WEIGHTS_0": self.accessor(surface.influences.iter().flat_map(|influence| influence.weights), four_bytes(true), vertices),
        });
        let corners = surface.triangles.as_flattened();
        let listed = json!({"type": "SCALAR", "count": corners.len(), "componentType": UNSIGNED_INT});
        let indices = self.accessor(
            corners.iter().flat_map(|corner| corner.to_le_bytes()),
            listed,
            Some(ELEMENT_ARRAY_BUFFER),
        );
        json!({"attributes": attributes, "indices": indices, "material": material})
    }

    fn animation(&mut self, poses: &[Pose], frame_time: f64) -> Value {
        let (count, times): (_, Vec<f32>) =
            (poses.len(), (0..poses.len()).map(|frame| (frame as f64 * frame_time) as f32).collect());
        let input = self.floats(
            times.iter(),
            json!({"type": "SCALAR", "count": count, "min": [0.0], "max": [times[count - 1]]}),
            None,
        );
        let mut tracks = vec![(
            Bone::HIPS,
            "translation",
            self.floats(
                poses.iter().flat_map(|pose| &pose.hips),
                json!({"type": "VEC3", "count": count}),
                None,
            ),
        )];
        for bone in Bone::all() {
            let mut turns: Vec<_> =
                poses.iter().map(|pose| pose.rotations[bone].coords.normalize()).collect();
            // Blender interpolates each component alone, so a change of sign would spin the bone.
            (1..count)
                .for_each(|key| turns[key] = turns[key].scale(turns[key].dot(&turns[key - 1]).signum()));
            tracks.push((
                bone,
                "rotation",
                self.floats(turns.iter().flatten(), json!({"type": "VEC4", "count": count}), None),
            ));
        }
        let channels = tracks.iter().enumerate().map(|(sampler, (bone, path, _))| json!({"sampler": sampler, "target": {"node": bone.index(), "path": path}}));
        let samplers = tracks.iter().map(|(.., output)| json!({"input": input, "output": output}));
        json!({"name": "motion", "channels": channels.collect::<Value>(), "samplers": samplers.collect::<Value>()})
    }

    fn image(&mut self, texture: &Texture) -> Value {
        let mime = if texture.format() == TextureFormat::Jpeg { "image/jpeg" } else { "image/png" };
        json!({"mimeType": mime, "bufferView": self.view(texture.bytes().iter().copied(), None)})
    }

    fn floats<'a>(
        &mut self,
        values: impl Iterator<Item = &'a f32>,
        mut accessor: Value,
        target: Option<u32>,
    ) -> usize {
        accessor["componentType"] = FLOAT.into();
        self.accessor(values.flat_map(|value| value.to_le_bytes()), accessor, target)
    }

    fn accessor(
        &mut self,
        bytes: impl Iterator<Item = u8>,
        mut accessor: Value,
        target: Option<u32>,
    ) -> usize {
        accessor["bufferView"] = self.view(bytes, target).into();
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    fn view(&mut self, bytes: impl Iterator<Item = u8>, target: Option<u32>) -> usize {
        let start = self.bytes.len();
        self.bytes.extend(bytes);
        let mut view = json!({"buffer": 0, "byteOffset": start, "byteLength": self.bytes.len() - start});
        if let Some(target) = target {
            view["target"] = target.into();
        }
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.views.push(view);
        self.views.len() - 1
    }
}
