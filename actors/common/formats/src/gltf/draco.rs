//! Primitives compressed by `KHR_draco_mesh_compression`.

use bodycast_model::{MAX_TRIANGLES, MAX_VERTICES};
use draco_core::{DecodeLimits, DecoderBuffer, Mesh, MeshDecoder};
use serde_json::Value;

use super::Problem;
use super::buffers::{Source, component};
use super::document::{Accessor, Primitive, index_in};

pub struct DracoMesh<'a> {
    mesh: Mesh,
    /// From each attribute's name to its number in the mesh.
    ids: &'a Value,
}

impl<'a> DracoMesh<'a> {
    /// `None` if the primitive is not compressed.
    pub fn of(source: &Source<'_>, primitive: &'a Primitive) -> Result<Option<Self>, Problem> {
        let extension = &primitive.extensions["KHR_draco_mesh_compression"];
        let Some(view) = index_in(&extension["bufferView"]) else { return Ok(None) };
        let bytes = source.view(view)?;
        let mut mesh = Mesh::new();
        let mut limits = DecodeLimits::default();
        limits.max_points = MAX_VERTICES as u64;
        limits.max_faces = MAX_TRIANGLES as u64;
        limits.max_decoded_bytes = 64 << 20;
        let decoded =
            MeshDecoder::new().decode(&mut DecoderBuffer::new(&bytes).with_limits(limits), &mut mesh);
        decoded.map_err(|error| format!("has a Draco mesh that is damaged or over the limits: {error}"))?;
        Ok(Some(Self { mesh, ids: &extension["attributes"] }))
    }

    pub fn indices(&self) -> Vec<u32> {
        self.mesh.faces().iter().flatten().map(|corner| corner.0).collect()
    }

    /// `None` if this attribute is stored uncompressed.
    pub fn numbers<const N: usize>(&self, name: &str, accessor: &Accessor) -> Option<Vec<[f32; N]>> {
        let attribute = self.mesh.attribute_by_unique_id(self.ids[name].as_u64()?.try_into().ok()?)?;
        let scale = component(accessor.component_type)
            .filter(|_| accessor.normalized)
            .map_or(1.0, |component| component.full_scale);
        Some(
            attribute
                .read_f32s(self.mesh.num_points(), N)
                .as_chunks()
                .0
                .iter()
                .map(|element| element.map(|number| number / scale))
                .collect(),
        )
    }
}
