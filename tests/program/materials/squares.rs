//! glTF files of a few squares on a head, as `materials-1.json` describes them.

use std::sync::LazyLock;

use base64::Engine;
use bodycast_model::{BONE_COUNT, Bone, Skeleton};
use serde_json::{Value, json};

pub static STORED: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../../schemas/vectors/materials-1.json")).unwrap()
});

pub fn data_uri(bytes: &[u8]) -> Value {
    json!({"uri": format!("data:;base64,{}", base64::prelude::BASE64_STANDARD.encode(bytes))})
}

pub fn document_of(squares: &[Value]) -> Value {
    let skeleton = Skeleton::of_height(1.75);
    let mut document = STORED["document"].clone();
    let node = |bone: Bone| {
        let children: Value = bone.children().map(Bone::index).collect();
        json!({"name": bone.name(), "translation": skeleton.offsets[bone].as_slice(), "children": children})
    };
    document["nodes"] = Bone::all().map(node).collect();
    document["skins"] = json!([{"joints": (0..BONE_COUNT).collect::<Value>()}]);
    document["scene"] = 1.into();
    document["scenes"] = json!([{"nodes": []}, {"nodes": [0]}]);
    let black = json!({"pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 1], "metallicFactor": 0}});
    for square in squares.iter().chain([&json!({"material": black, "z": -0.05})]) {
        add_square(&mut document, square, Bone::HEAD, [0.05, 0.1]);
    }
    let to_floor = skeleton.rest_position(Bone::HIPS).y;
    add_square(&mut document, &json!({"material": black}), Bone::HIPS, [-to_floor / 2.0, to_floor / 2.0]);
    document
}

/// With no inverse bind matrices, each vertex is in its bone's space.
fn add_square(document: &mut Value, square: &Value, bone: Bone, [up, half_height]: [f32; 2]) {
    let number = |key: &str, default: f32| square[key].as_f64().map_or(default, |number| number as f32);
    let corners = [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]].map(|[x, y]: [f32; 2]| {
        let y = if square["isReversed"] == true { -y } else { y };
        [number("x", 0.0) + x * number("halfWidth", 0.1), up + y * half_height, 0.08 + number("z", 0.0)]
    });
    let mut primitive = json!({"mode": 5, "material": square["material"]});
    if square["material"].is_object() {
        primitive["material"] = push(&mut document["materials"], square["material"].clone()).into();
        push(&mut document["extensions"]["VRM"]["materialProperties"], square["unity"].clone());
    }
    let usual =
        json!({"POSITION": corners, "JOINTS_0": [[bone.index(), 0, 0, 0]], "WEIGHTS_0": [[1, 0, 0, 0]]});
    for (name, rows) in [&usual, &square["attributes"]].into_iter().filter_map(Value::as_object).flatten() {
        primitive["attributes"][name] = add_accessor(document, rows).into();
    }
    if square["target"].is_array() {
        primitive["targets"] = json!([{"POSITION": add_accessor(document, &json!([square["target"]]))}]);
    }
    let mesh =
        push(&mut document["meshes"], json!({"primitives": [primitive], "weights": square["weights"]}));
    let node = push(&mut document["nodes"], json!({"mesh": mesh, "skin": 0}));
    push(&mut document["scenes"][usize::from(square["isInOtherScene"] != true)]["nodes"], node.into());
}

fn add_accessor(document: &mut Value, rows: &Value) -> usize {
    let rows: Vec<Vec<f32>> = serde_json::from_value(rows.clone()).unwrap();
    let bytes: Vec<u8> =
        rows.iter().cycle().take(4).flatten().flat_map(|number| number.to_le_bytes()).collect();
    let buffer = push(&mut document["buffers"], data_uri(&bytes));
    let view = push(&mut document["bufferViews"], json!({"buffer": buffer, "byteLength": bytes.len()}));
    let shape = format!("VEC{}", rows[0].len());
    push(
        &mut document["accessors"],
        json!({"bufferView": view, "componentType": 5126, "count": 4, "type": shape}),
    )
}

/// Makes the list if there is none. Returns the item's index.
fn push(list: &mut Value, item: Value) -> usize {
    if list.is_null() {
        *list = json!([]);
    }
    let items = list.as_array_mut().unwrap();
    items.push(item);
    items.len() - 1
}
