//! One primitive's attributes and triangles, whether or not Draco has compressed them.

use bodycast_model::Vec3;

use super::Problem;
use super::buffers::Source;
use super::document::{Primitive, item};
use super::draco::DracoMesh;

// Primitive modes, from the glTF specification. Points and lines are skipped.
pub const TRIANGLES: u32 = 4;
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

    /// Positions or normals, with the morph targets at those weights.
    pub fn morphed(&self, name: &str, weights: &[f32]) -> Result<Vec<Vec3>, Problem> {
        let mut vectors: Vec<Vec3> =
            self.attribute(name)?.iter().map(|&[x, y, z, _]| Vec3::new(x, y, z)).collect();
        for (target, &weight) in self.primitive.targets.iter().zip(weights) {
            let Some(&accessor) = target.get(name).filter(|_| weight != 0.0) else { continue };
            for (vector, offset) in vectors.iter_mut().zip(self.source.numbers::<3>(accessor)?) {
                *vector += Vec3::from(offset) * weight;
            }
        }
        Ok(vectors)
    }

    /// RGBA, also where the file has only RGB.
    pub fn colors(&self) -> Result<Vec<[f32; 4]>, Problem> {
        let mut colors = self.attribute("COLOR_0")?;
        let accessor =
            self.primitive.attributes.get("COLOR_0").map(|&index| &self.source.document.accessors[index]);
        if accessor.is_some_and(|accessor| accessor.shape != "VEC4") {
            colors.iter_mut().for_each(|color| color[3] = 1.0);
        }
        Ok(colors)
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
