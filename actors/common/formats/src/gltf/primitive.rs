//! One primitive's attributes and triangles, whether or not Draco has compressed them.

use super::Problem;
use super::buffers::Source;
use super::document::{Primitive, item};
use super::draco::DracoMesh;

// Primitive modes, from the glTF specification. Points and lines are skipped.
const TRIANGLES: u32 = 4;
const TRIANGLE_STRIP: u32 = 5;
const TRIANGLE_FAN: u32 = 6;

pub struct PrimitiveReader<'a> {
    source: &'a Source<'a>,
    primitive: &'a Primitive,
    draco: Option<DracoMesh<'a>>,
}

impl<'a> PrimitiveReader<'a> {
    pub fn new(source: &'a Source<'a>, primitive: &'a Primitive) -> Result<Self, Problem> {
        Ok(Self { source, primitive, draco: DracoMesh::of(source, primitive)? })
    }

    /// Empty if it has none of that name.
    pub fn attribute(&self, name: &str) -> Result<Vec<[f32; 4]>, Problem> {
        let Some(&index) = self.primitive.attributes.get(name) else { return Ok(Vec::new()) };
        let accessor = item(&self.source.document.accessors, index, "accessor")?;
        let unpacked = self.draco.as_ref().and_then(|draco| draco.numbers(name, accessor));
        unpacked.map_or_else(|| self.source.numbers(index), Ok)
    }

    pub fn triangles(&self, vertices: usize) -> Result<Vec<[u32; 3]>, Problem> {
        let indices: Vec<u32> = match (&self.draco, self.primitive.indices) {
            (Some(draco), _) => draco.indices(),
            (None, Some(indices)) => {
                self.source.numbers(indices)?.into_iter().map(|[index]| index as u32).collect()
            }
            (None, None) => (0..vertices as u32).collect(),
        };
        if indices.iter().any(|&index| index as usize >= vertices) {
            return Err("is damaged: a triangle names a vertex that is not there".into());
        }
        Ok(triangles_of(&indices, self.primitive.mode.unwrap_or(TRIANGLES)))
    }
}

fn triangles_of(indices: &[u32], mode: u32) -> Vec<[u32; 3]> {
    let runs = indices.windows(3);
    match mode {
        TRIANGLES => indices.as_chunks().0.to_vec(),
        TRIANGLE_STRIP => {
            runs.enumerate().map(|(index, run)| [run[0], run[1 + index % 2], run[2 - index % 2]]).collect()
        }
        TRIANGLE_FAN => runs.map(|run| [run[1], run[2], indices[0]]).collect(),
        _ => Vec::new(),
    }
}
