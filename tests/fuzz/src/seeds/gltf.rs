//! glTF files: our own, and others' with each extension that is read. Most are two pieces, the JSON and the buffer.

use std::sync::LazyLock;

use bodycast_formats::gltf::{to_animated_glb, to_glb};
use bodycast_model::{Avatar, Movement, PersonalRange, Quat};
use serde_json::{Value, json};

use super::avatars::stored;
use super::doll::Doll;
use crate::samples::{SEPARATOR, pieces, vector};

const HEAD: usize = 4;
const PLAIT: usize = 17;

pub fn glb(json: &[u8], buffer: &[u8]) -> Vec<u8> {
    let mut json = json.to_vec();
    json.resize(json.len().next_multiple_of(4), b' ');
    let word = |number: usize| (number as u32).to_le_bytes();
    let header = [*b"glTF", word(2), word(28 + json.len() + buffer.len()), word(json.len()), *b"JSON"];
    [header.as_flattened(), &json, &word(buffer.len()), b"BIN\0", buffer].concat()
}

pub fn from_pieces(input: &[u8]) -> Vec<u8> {
    let pieces: Vec<_> = pieces(input).collect();
    glb(pieces[0], pieces[1])
}

fn split(glb: &[u8]) -> (Value, Vec<u8>) {
    let length = u32::from_le_bytes(glb[12..16].try_into().unwrap()) as usize;
    (serde_json::from_slice(&glb[20..20 + length]).unwrap(), glb[28 + length..].to_vec())
}

fn to_pieces(glb: &[u8], edit: impl FnOnce(&mut Value, &mut Vec<u8>)) -> Vec<u8> {
    let (mut document, mut buffer) = split(glb);
    edit(&mut document, &mut buffer);
    [document.to_string().into_bytes(), buffer].join(SEPARATOR)
}

fn own(name: &str) -> Avatar {
    let mut avatar = bodycast_codec::unpack(&stored(name)).unwrap().unwrap();
    avatar.rig.range = PersonalRange::new(vec![(Movement::named("left-knee.flexion").unwrap(), 90)]).unwrap();
    avatar
}

/// A figure with a plait, a texture and one morph target, whose mesh is cut down to keep it small.
fn doll(extensions: Value, edit: impl FnOnce(&mut Value, &mut Vec<u8>)) -> Vec<u8> {
    let plait = [("a", [0.0, 1.6, -0.1]), ("b", [0.0, 1.6, -0.3])];
    let file = Doll::person().chain("head", &plait).to_glb_with(Quat::identity(), extensions);
    to_pieces(&file, |document, buffer| {
        let mut kept = Vec::new();
        for view in 0..4 {
            let [start, length] = ["byteOffset", "byteLength"]
                .map(|key| document["bufferViews"][view][key].as_u64().unwrap() as usize);
            let mut bytes = buffer[start..start + length].to_vec();
            // The last view holds matrices. Of the others' twelve triangles a box, one stays.
            if view < 3 {
                let triangle = length / (PLAIT + 2) / 12;
                bytes = bytes.chunks(triangle).step_by(12).flatten().copied().collect();
                document["accessors"][view]["count"] = json!(3 * (PLAIT + 2));
            }
            document["bufferViews"][view] =
                json!({"buffer": 0, "byteOffset": kept.len(), "byteLength": bytes.len()});
            kept.extend(bytes);
        }
        *buffer = kept;
        let materials = vector("materials-1.json");
        for (key, value) in materials["document"].as_object().unwrap() {
            document[key] = value.clone();
        }
        let sparse = json!({"count": 1, "indices": {"bufferView": 1, "componentType": 5121}, "values": {"bufferView": 0}});
        let target =
            json!({"type": "VEC3", "componentType": 5126, "count": 3 * (PLAIT + 2), "sparse": sparse});
        document["accessors"].as_array_mut().unwrap().push(target);
        document["meshes"][0]["extras"] = json!({"targetNames": ["jawOpen"]});
        let primitive = &mut document["meshes"][0]["primitives"][0];
        primitive["targets"] = json!([{"POSITION": 4}]);
        for attribute in ["TEXCOORD_0", "COLOR_0", "NORMAL"] {
            primitive["attributes"][attribute] = json!(0);
        }
        edit(document, buffer);
    })
}

fn vrm_1() -> Vec<u8> {
    let capsule = json!({"offset": [-1, -0.2, -0.2], "tail": [1, -0.2, -0.2], "radius": 0.1});
    let extensions = json!({
        "VRMC_vrm": {
            "humanoid": {"humanBones": {"hips": {"node": 0}, "head": {"node": HEAD}}},
            "expressions": {"preset": {"aa": {"morphTargetBinds": [{"node": PLAIT + 2, "index": 0, "weight": 1}]}}},
            "lookAt": {"type": "bone", "rangeMapHorizontalInner": {"inputMaxValue": 90, "outputScale": 10}},
        },
        "VRMC_springBone": {
            "colliders": [{"node": HEAD, "shape": {"capsule": capsule}}],
            "colliderGroups": [{"colliders": [0]}],
            "springs": [{"joints": [{"node": PLAIT, "stiffness": 1}, {"node": PLAIT + 1}], "colliderGroups": [0]}],
        },
    });
    doll(extensions, |document, _| {
        let texture =
            json!({"index": 0, "extensions": {"KHR_texture_transform": {"scale": [2, 1], "rotation": 1}}});
        document["materials"][0] = json!({
            "alphaMode": "MASK",
            "emissiveTexture": texture,
            "pbrMetallicRoughness": {"baseColorTexture": texture},
            "extensions": {"VRMC_materials_mtoon": {"outlineWidthMode": "worldCoordinates", "outlineWidthFactor": 0.01}},
        });
    })
}

fn vrm_0() -> Vec<u8> {
    let group = json!({"presetName": "blink", "binds": [{"mesh": 0, "index": 0, "weight": 100}]});
    let sphere = json!({"offset": {"x": 0, "y": 0.1, "z": 0}, "radius": 0.1});
    let material = json!({"shader": "VRM/MToon", "floatProperties": {"_BlendMode": 1}, "textureProperties": {"_MainTex": 0}});
    let extension = json!({
        "humanoid": {"humanBones": [{"bone": "hips", "node": 0}, {"bone": "head", "node": HEAD}]},
        "blendShapeMaster": {"blendShapeGroups": [group]},
        "materialProperties": [material],
        "secondaryAnimation": {
            "boneGroups": [{"bones": [PLAIT], "stiffiness": 1, "colliderGroups": [0]}],
            "colliderGroups": [{"node": HEAD, "colliders": [sphere]}],
        },
    });
    doll(json!({"VRM": extension}), |_, _| {})
}

fn meshopt() -> Vec<u8> {
    doll(json!({}), |document, buffer| {
        let positions: Vec<[u8; 12]> = buffer.as_chunks().0[..3 * (PLAIT + 2)].to_vec();
        let encoded = meshopt::encode_vertex_buffer(&positions).unwrap();
        document["bufferViews"][0]["extensions"] = json!({"EXT_meshopt_compression": {
            "buffer": 0,
            "byteOffset": buffer.len(),
            "byteLength": encoded.len(),
            "byteStride": 12,
            "count": positions.len(),
            "mode": "ATTRIBUTES",
            "filter": "NONE",
        }});
        buffer.extend(encoded);
    })
}

/// A whole file, whose last buffer view holds `bytes`.
fn with_view(bytes: &[u8], edit: impl FnOnce(&mut Value, usize)) -> Vec<u8> {
    static PLAIN: LazyLock<Vec<u8>> = LazyLock::new(|| from_pieces(&vrm_1()));
    let (mut document, mut buffer) = split(&PLAIN);
    let views = document["bufferViews"].as_array_mut().unwrap();
    let view = views.len();
    views.push(json!({"buffer": 0, "byteOffset": buffer.len(), "byteLength": bytes.len()}));
    buffer.extend(bytes);
    edit(&mut document, view);
    glb(document.to_string().as_bytes(), &buffer)
}

pub fn with_image(image: &[u8]) -> Vec<u8> {
    with_view(image, |document, view| document["images"][0] = json!({"bufferView": view}))
}

pub fn with_draco_mesh(mesh: &[u8]) -> Vec<u8> {
    with_view(mesh, |document, view| {
        let extension = json!({"bufferView": view, "attributes": {"POSITION": 0}});
        let primitive =
            json!({"attributes": {"POSITION": 0}, "extensions": {"KHR_draco_mesh_compression": extension}});
        document["meshes"][0]["primitives"].as_array_mut().unwrap().push(primitive);
    })
}

pub fn dolls() -> Vec<Vec<u8>> {
    vec![vrm_1(), vrm_0(), meshopt()]
}

pub fn avatars() -> Vec<Vec<u8>> {
    let with_springs = bodycast_formats::gltf::parse(&from_pieces(&vrm_1()), None).unwrap();
    let own = [own("morphs-1.json"), with_springs].map(|avatar| to_pieces(&to_glb(&avatar), |_, _| {}));
    [dolls(), own.to_vec()].concat()
}

pub fn animations() -> Vec<Vec<u8>> {
    let avatar = own("avatar-1.json");
    let own = to_animated_glb(&avatar, &[avatar.rig.skeleton.t_pose(); 2], &[], 0.1);
    let foreign = doll(json!({}), |document, buffer| {
        let view = json!({"buffer": 0, "byteOffset": buffer.len(), "byteLength": 8});
        buffer.extend([0.0_f32, 0.2].into_iter().flat_map(f32::to_le_bytes));
        document["bufferViews"].as_array_mut().unwrap().push(view);
        document["accessors"].as_array_mut().unwrap().extend([
            json!({"bufferView": 4, "type": "SCALAR", "componentType": 5126, "count": 2}),
            json!({"bufferView": 0, "type": "VEC3", "componentType": 5126, "count": 6}),
            json!({"bufferView": 2, "type": "VEC4", "componentType": 5126, "count": 2}),
        ]);
        let channel =
            |sampler: u8, path: &str| json!({"sampler": sampler, "target": {"node": 0, "path": path}});
        document["animations"] = json!([{
            "samplers": [{"input": 5, "output": 6, "interpolation": "CUBICSPLINE"}, {"input": 5, "output": 7}],
            "channels": [channel(0, "translation"), channel(1, "rotation")],
        }]);
    });
    vec![foreign, to_pieces(&own, |_, _| {})]
}

/// Whole files.
pub fn containers() -> Vec<Vec<u8>> {
    vec![from_pieces(&vrm_0())]
}
