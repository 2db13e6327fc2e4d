//! Any glTF scene, as a room's surroundings.

use std::collections::btree_map::{BTreeMap, Entry};
use std::path::Path;

use bodycast_model::math::{bounds, unit_or};
use bodycast_model::{Bounds, Prop, Scenery, Texture, Vec2, Vec3};

use super::buffers::Source;
use super::document::{Primitive, item};
use super::materials::StoredMaterial;
use super::nodes::{Nodes, Transform, apply};
use super::primitive::PrimitiveReader;
use super::texture_info::UvMapping;
use super::textures::Textures;
use super::{LIMIT_MB, Problem};
use crate::FileError;
use crate::error::read_limited;

// What a phone or a headset can still draw.
const MAX_SCENERY_TRIANGLES: usize = 500_000;
const MAX_MATERIALS: usize = 256;
const MAX_TEXELS: usize = 64 << 20;
/// Metres from the origin within which every vertex must lie.
const REACH: f32 = 5000.0;
/// Metres that people are kept from the scene's edge, so that they cannot look through a wall.
const MARGIN: f32 = 0.4;
/// An object of this name is not drawn. Its box is where people may walk.
const BOUNDS_NODE: &str = "bounds";

pub fn read_scenery(path: &Path) -> Result<Scenery, FileError> {
    parse_scenery(&read_limited(path, LIMIT_MB)?, path.parent())
        .map_err(|problem| FileError::new(path, problem))
}

/// Other files that it refers to are looked for in `folder`, if there is one.
pub fn parse_scenery(bytes: &[u8], folder: Option<&Path>) -> Result<Scenery, Problem> {
    let source = Source::open(bytes, folder)?;
    let nodes = Nodes::new(&source.document)?;
    let mut textures = Textures::new(&source);
    let mut material =
        |index: Option<usize>| StoredMaterial::of(&source.document, index)?.read_plain(&mut textures);
    let mut props = BTreeMap::new();
    let mut marker = Prop::empty(material(None)?);
    for (node, world) in source.document.nodes.iter().zip(&nodes.world) {
        let Some(mesh) = node.mesh else { continue };
        for primitive in &item(&source.document.meshes, mesh, "mesh")?.primitives {
            let prop = match props.entry(primitive.material) {
                _ if node.name.eq_ignore_ascii_case(BOUNDS_NODE) => &mut marker,
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(Prop::empty(material(primitive.material)?)),
            };
            append(prop, &source, primitive, world)?;
            let triangles = props.values().chain([&marker]).map(|prop| prop.triangles.len()).sum();
            within(triangles, MAX_SCENERY_TRIANGLES, "triangles")?;
            within(props.len(), MAX_MATERIALS, "materials")?;
        }
    }
    let props: Vec<Prop> = props.into_values().filter(|prop| !prop.triangles.is_empty()).collect();
    let points = || props.iter().flat_map(|prop| prop.positions.iter().copied());
    if props.is_empty() {
        return Err("has nothing to draw".into());
    } else if !points().chain(marker.positions.iter().copied()).all(|point| point.norm() < REACH) {
        return Err(format!(
            "has a vertex that is not a number, or lies over {REACH} m away; export it in metres"
        ));
    }
    let textures = Texture::distinct(props.iter().map(|prop| &prop.material));
    within(textures.into_iter().map(Texture::texels).sum(), MAX_TEXELS, "texels")?;

    let stated =
        serde_json::from_value::<[f32; 4]>(source.document.asset["extras"]["bodycast_bounds"].clone());
    let bounds = match stated.ok().filter(|[x0, z0, x1, z1]| x0 <= x1 && z0 <= z1) {
        Some([x0, z0, x1, z1]) => Bounds { low: Vec2::new(x0, z0), high: Vec2::new(x1, z1) },
        None if marker.positions.is_empty() => inset(bounds(points()), MARGIN),
        None => inset(bounds(marker.positions), 0.0),
    };
    Ok(Scenery { props, bounds })
}

fn append(
    prop: &mut Prop,
    source: &Source<'_>,
    primitive: &Primitive,
    world: &Transform,
) -> Result<(), Problem> {
    let reader = PrimitiveReader::new(source, primitive)?;
    let mapping = UvMapping::of(StoredMaterial::of(&source.document, primitive.material)?.base().1);
    let positions = reader.attribute("POSITION")?;
    let normals = reader.attribute("NORMAL")?;
    let uvs = mapping.read(&reader, 0..positions.len())?;
    let colors = reader.attribute("COLOR_0")?;
    let linear = world.fixed_view::<3, 3>(0, 0).into_owned();
    let for_normals = linear.try_inverse().unwrap_or(linear).transpose();
    let vector = |[x, y, z, _]: &[f32; 4]| Vec3::new(*x, *y, *z);
    let mut renumbered = vec![None; positions.len()];
    for triangle in reader.triangles(positions.len())? {
        let [a, b, c] = triangle.map(|corner| vector(&positions[corner as usize]));
        let corners = triangle.map(|corner| {
            let vertex = corner as usize;
            // glTF shades a mesh with no normals flat, so each of its triangles has vertices of its own.
            renumbered[vertex].take_if(|_| normals.is_empty());
            *renumbered[vertex].get_or_insert_with(|| {
                let normal = normals.get(vertex).map_or_else(|| (b - a).cross(&(c - a)), vector);
                prop.positions.push(apply(world, vector(&positions[vertex])));
                prop.normals.push(unit_or(for_normals * normal, Vec3::y()));
                prop.uvs.push(uvs[vertex]);
                prop.colors.push(colors.get(vertex).map_or(Vec3::repeat(1.0), vector));
                prop.positions.len() as u32 - 1
            })
        });
        let [a, b, c] = corners;
        prop.triangles.push(if linear.determinant() < 0.0 { [a, c, b] } else { corners });
    }
    Ok(())
}

fn inset((low, high): (Vec3, Vec3), margin: f32) -> Bounds {
    let middle = (low + high).xz() / 2.0;
    Bounds { low: low.xz().add_scalar(margin).inf(&middle), high: high.xz().add_scalar(-margin).sup(&middle) }
}

fn within(count: usize, limit: usize, unit: &str) -> Result<(), Problem> {
    if count <= limit {
        Ok(())
    } else {
        Err(format!("has more than the limit of {limit} {unit}; simplify it first"))
    }
}

#[cfg(test)]
mod tests {
    use base64::Engine;
    use proptest::prelude::*;

    use serde_json::json;

    use super::*;
    use crate::damage;
    use crate::gltf::scenery_to_glb;

    fn scene(nodes: serde_json::Value) -> Vec<u8> {
        let corners = [-1.0_f32, 0.0, -1.0, -1.0, 0.0, 1.0, 1.0, 0.0, 1.0].map(f32::to_le_bytes);
        let uri = format!("data:;base64,{}", base64::prelude::BASE64_STANDARD.encode(corners.as_flattened()));
        let document = json!({
            "asset": {"version": "2.0"}, "nodes": nodes, "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
            "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
            "bufferViews": [{"buffer": 0, "byteLength": 36}], "buffers": [{"uri": uri}],
        });
        document.to_string().into_bytes()
    }

    #[test]
    fn people_are_kept_inside_the_scene_or_inside_its_marker() {
        let floor = json!({"mesh": 0, "scale": [5, 1, 3], "translation": [1, 0, 0]});
        let plain = parse_scenery(&scene(json!([floor])), None).unwrap();
        assert_eq!(plain.bounds, Bounds { low: Vec2::new(-3.6, -2.6), high: Vec2::new(5.6, 2.6) });
        assert_eq!(plain.props[0].normals, [Vec3::y(); 3]);
        let marked = parse_scenery(&scene(json!([floor, {"mesh": 0, "name": "Bounds"}])), None).unwrap();
        assert_eq!((marked.bounds.high, &marked.props), (Vec2::repeat(1.0), &plain.props));
        assert_eq!(parse_scenery(&scenery_to_glb(&marked), None).unwrap(), marked);
        assert_eq!(parse_scenery(&scene(json!([])), None), Err("has nothing to draw".into()));
    }

    #[test]
    fn a_damaged_scene_is_refused_or_is_still_its_triangle() {
        let clean = parse_scenery(&scene(json!([{"mesh": 0}])), None).unwrap();
        let file = scenery_to_glb(&clean);
        let binary_chunk = file.len() - ::gltf::Glb::from_slice(&file).unwrap().bin.unwrap().len();
        damage::check(1000, (0..file.len(), any::<u8>()), |(offset, byte)| {
            let mut bytes = file.clone();
            bytes[offset] = byte;
            let Ok(scenery) = parse_scenery(&bytes, None) else { return false };
            let [prop] = &scenery.props[..] else { panic!("{} props", scenery.props.len()) };
            let [triangle] = prop.triangles[..] else { panic!("{} triangles", prop.triangles.len()) };
            let corners = triangle.map(|corner| prop.positions[corner as usize]);
            assert!(corners.iter().all(|corner| corner.norm() < REACH));
            // In the JSON a changed number may describe another triangle; in the data it moves one corner.
            if offset >= binary_chunk {
                let moved =
                    corners.iter().zip(&clean.props[0].positions).filter(|(now, before)| now != before);
                assert!(moved.count() <= 1);
                assert_eq!(scenery.bounds, clean.bounds);
            }
            true
        });
    }
}
