//! The parts of a binary glTF file that do not depend on what it shows.

use std::borrow::Cow;

use bodycast_model::math::bounds;
use bodycast_model::{Material, Texture, TextureFormat, Vec2, Vec3, VertexOffset};
use serde_json::{Value, json};

use super::material_writer::write_materials;

// Constants from the glTF specification.
pub const UNSIGNED_BYTE: u32 = 5121;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
pub const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

#[derive(Default)]
pub struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffer {
    /// Adds the materials and the data to the document, and makes the file.
    pub fn into_glb(mut self, mut document: Value, materials: &[&Material]) -> Vec<u8> {
        let textures = Texture::distinct(materials.iter().copied());
        write_materials(&mut document, materials, &textures);
        // glTF forbids empty lists.
        if !textures.is_empty() {
            document["images"] = textures.iter().map(|texture| self.image(texture)).collect();
        }
        document["buffers"] = json!([{"byteLength": self.bytes.len()}]);
        document["bufferViews"] = self.views.into();
        document["accessors"] = self.accessors.into();
        let header = ::gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
        let file = ::gltf::Glb {
            header,
            json: Cow::Owned(document.to_string().into_bytes()),
            bin: Some(Cow::Owned(self.bytes)),
        };
        file.to_vec().expect("writing to memory cannot fail")
    }

    pub fn primitive(
        &mut self,
        [positions, normals]: [&[Vec3]; 2],
        uvs: &[Vec2],
        triangles: &[[u32; 3]],
        material: usize,
    ) -> Value {
        let count = positions.len();
        let vertices = Some(ARRAY_BUFFER);
        let (low, high) = bounds(positions.iter().copied());
        let placed = json!({"type": "VEC3", "count": count, "min": low.as_slice(), "max": high.as_slice()});
        let attributes = json!({
            "POSITION": self.floats(positions.iter().flatten(), placed, vertices),
            "NORMAL": self.vectors(normals),
            "TEXCOORD_0": self.floats(uvs.iter().flatten(), json!({"type": "VEC2", "count": count}), vertices),
        });
        let corners = triangles.as_flattened();
        let listed = json!({"type": "SCALAR", "count": corners.len(), "componentType": UNSIGNED_INT});
        let indices = self.accessor(
            corners.iter().flat_map(|corner| corner.to_le_bytes()),
            listed,
            Some(ELEMENT_ARRAY_BUFFER),
        );
        json!({"attributes": attributes, "indices": indices, "material": material})
    }

    /// A vertex attribute.
    pub fn vectors(&mut self, vectors: &[Vec3]) -> usize {
        self.floats(
            vectors.iter().flatten(),
            json!({"type": "VEC3", "count": vectors.len()}),
            Some(ARRAY_BUFFER),
        )
    }

    /// A morph target's positions, for a primitive of `count` vertices.
    pub fn sparse_offsets(&mut self, offsets: &[VertexOffset], count: usize) -> usize {
        let still = (offsets.len() < count).then(Vec3::zeros);
        let (low, high) = bounds(offsets.iter().map(|moved| moved.offset).chain(still));
        let mut accessor = json!({
            "type": "VEC3",
            "componentType": FLOAT,
            "count": count,
            "min": low.as_slice(),
            "max": high.as_slice(),
        });
        // With no data at all, an accessor is all zeros.
        if !offsets.is_empty() {
            let indices = self.view(offsets.iter().flat_map(|moved| moved.vertex.to_le_bytes()), None);
            let values = offsets.iter().flat_map(|moved| &moved.offset).flat_map(|value| value.to_le_bytes());
            accessor["sparse"] = json!({
                "count": offsets.len(),
                "indices": {"bufferView": indices, "componentType": UNSIGNED_INT},
                "values": {"bufferView": self.view(values, None)},
            });
        }
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    fn image(&mut self, texture: &Texture) -> Value {
        let mime = if texture.format() == TextureFormat::Jpeg { "image/jpeg" } else { "image/png" };
        json!({"mimeType": mime, "bufferView": self.view(texture.bytes().iter().copied(), None)})
    }

    pub fn floats<'a>(
        &mut self,
        values: impl Iterator<Item = &'a f32>,
        mut accessor: Value,
        target: Option<u32>,
    ) -> usize {
        accessor["componentType"] = FLOAT.into();
        self.accessor(values.flat_map(|value| value.to_le_bytes()), accessor, target)
    }

    pub fn accessor(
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
