//! glTF files: our own avatars, other people's rigged glTF and VRM, and rooms' surroundings.

mod binary;
pub(crate) mod buffers;
pub(crate) mod document;
mod draco;
mod dropped;
mod face;
mod images;
mod material_writer;
mod materials;
mod meshes;
mod meshopt_views;
pub(crate) mod nodes;
mod own_springs;
mod primitive;
mod range;
mod roles;
mod scene;
mod scenery;
mod shading;
mod texture_info;
mod textures;
mod vrm0_materials;
mod vrm_springs;
mod writer;

use std::path::Path;

use bodycast_model::{Avatar, Bone, PerBone, Rig, Skeleton, Vec3};

use self::buffers::Source;
use self::face::TargetReader;
pub use self::face::{FaceReport, ShapeOrigin};
use self::nodes::{Nodes, Transform, apply, rigid_of};
pub use self::range::with_range;
pub use self::scenery::{parse_scenery, read_scenery};
use self::textures::Textures;
pub use self::writer::{scenery_to_glb, to_animated_glb, to_glb};
use crate::FileError;
use crate::error::read_limited;
use crate::humanoid::{self, Upright};

const AVATAR_FILE_VERSION: u64 = 1;
const LIMIT_MB: u64 = 256;

/// What is wrong with a file, to follow its name.
type Problem = String;

pub struct Import {
    pub avatar: Avatar,
    pub face: FaceReport,
    /// The textures that were scaled down to fit, in words.
    pub scaled: Vec<String>,
    /// What else the file has that the avatar does not.
    pub dropped: Vec<String>,
}

pub fn read(path: &Path) -> Result<Avatar, FileError> {
    read_import(path).map(|import| import.avatar)
}

pub fn read_import(path: &Path) -> Result<Import, FileError> {
    parse_import(&read_limited(path, LIMIT_MB)?, path.parent())
        .map_err(|problem| FileError::new(path, problem))
}

/// Other files that it refers to are looked for in `folder`, if there is one.
pub fn parse(bytes: &[u8], folder: Option<&Path>) -> Result<Avatar, Problem> {
    parse_import(bytes, folder).map(|import| import.avatar)
}

pub fn parse_import(bytes: &[u8], folder: Option<&Path>) -> Result<Import, Problem> {
    let mut source = Source::open(bytes, folder)?;
    vrm0_materials::upgrade(&mut source.document);
    let nodes = Nodes::new(&source.document)?;
    if source.document.skins.is_empty() {
        return Err("has no skin, so nothing could move it; export it with its armature".into());
    }
    let mut import = match source.document.asset["extras"]["bodycast_avatar_version"].as_u64() {
        Some(version) if version > AVATAR_FILE_VERSION => {
            Err(format!("is avatar version {version}, and this Bodycast reads version {AVATAR_FILE_VERSION}"))
        }
        // Other tools keep the mark while they rearrange the file.
        Some(_) => own_rig(&source, &nodes)
            .map_or_else(|| import_foreign(&source, &nodes), |rig| import_own(&source, rig)),
        None => import_foreign(&source, &nodes),
    }?;
    import.avatar.rig.range = range::read(&source.document.asset)?;
    Ok(import)
}

/// The rig of a file that is laid out exactly as [`to_glb`] writes it.
fn own_rig(source: &Source<'_>, nodes: &Nodes) -> Option<Rig> {
    let document = &source.document;
    let [skin] = &document.skins[..] else { return None };
    let is_ours = |bone: Bone| {
        skin.joints.get(bone.index()) == Some(&bone.index()) && nodes.name(bone.index()) == bone.name()
    };
    let inverse_binds = source.matrices(skin).ok().filter(|_| Bone::all().all(is_ours))?;
    let mut rig = Rig::bound_in(Skeleton::of_height(1.0), &Skeleton::of_height(1.0).t_pose());
    for (bone, node) in Bone::all().zip(&document.nodes) {
        let is_plain = node.rotation.is_none() && node.scale.is_none() && node.matrix.is_none();
        rig.skeleton.offsets[bone] = Vec3::from(node.translation.filter(|_| is_plain)?);
        rig.bind[bone] = rigid_of(inverse_binds.get(bone.index())?)?.inverse();
    }
    Some(rig)
}

/// Our own vertices stay in the pose that they were scanned in.
fn import_own(source: &Source<'_>, mut rig: Rig) -> Result<Import, Problem> {
    rig.springs = own_springs::read(&source.document.asset)?;
    let mut parts = meshes::read(source, None)?;
    meshes::sort(&mut parts)?;
    let upright = Transform::identity();
    let (mut avatar, scaled) =
        assemble(source, rig, &parts, &upright, |node| Bone::numbered(node).unwrap_or(Bone::HIPS))?;
    let face = face::import_own(&mut avatar, &TargetReader::new(source, &parts, &upright));
    Ok(Import { avatar, face, scaled, dropped: dropped::list(&source.document, &parts) })
}

/// Others' vertices are taken in the pose that the file shows, whatever they were bound in.
fn import_foreign(source: &Source<'_>, nodes: &Nodes) -> Result<Import, Problem> {
    let mut parts = meshes::read(source, Some(nodes))?;
    let tree = nodes.tree(parts.iter().filter(|part| part.is_skinned).flat_map(meshes::Part::weighted_nodes));
    let mapping =
        nodes.declared_humanoid(&source.document).map_or_else(|| humanoid::find_humanoid(&tree), Ok)?;
    let bone_of = humanoid::owners(&tree, &mapping);
    // A stage or a backdrop is no part of the body.
    parts.retain(|part| {
        part.is_skinned
            || part.weighted_nodes().take(1).any(|node| humanoid::is_on_body(&tree, &mapping, node))
    });

    let joints: PerBone<Option<Vec3>> = PerBone::from_fn(|bone| Some(tree[mapping[bone]?].position));
    let upright = Upright::find(&joints, parts.iter().flat_map(|part| part.positions.iter().copied()))
        .ok_or("its skeleton has no size")?;
    let mut rig = humanoid::rig_from(
        &PerBone::from_fn(|bone| Some(apply(&upright.matrix, joints[bone]?))),
        upright.height,
    );
    let body = vrm_springs::Body { nodes, mapping: &mapping, bone_of: &bone_of, upright: &upright.matrix };
    let springs = vrm_springs::read(&source.document, &body);
    let loses_springs = springs.is_none() || own_springs::is_in(&source.document.asset);
    let vrm_springs::ImportedSprings { springs, joint_of } = springs.unwrap_or_default();
    rig.springs = springs;
    for part in &mut parts {
        part.hang_from_springs(&joint_of);
    }
    meshes::sort(&mut parts)?;
    let (mut avatar, scaled) = assemble(source, rig, &parts, &upright.matrix, |node| bone_of[node])?;
    humanoid::place_eyes(&mut avatar, &mapping);
    let targets = TargetReader::new(source, &parts, &upright.matrix);
    let face = face::import_foreign(&mut avatar, &targets);

    let mut dropped = dropped::list(&source.document, &parts);
    let mut weighted = parts.iter().filter(|part| part.is_skinned).flat_map(meshes::Part::weighted_nodes);
    if loses_springs {
        dropped.push("spring bones, which are damaged or pass the limits".into());
    }
    let swings = |node: usize| joint_of.get(node).is_some_and(Option::is_some);
    if weighted.any(|node| mapping[bone_of[node]] != Some(node) && !swings(node)) {
        dropped.push("bones besides a humanoid's".into());
    }
    if face.problem.is_some() {
        dropped.push("the face's shapes".into());
    } else if targets.has_unused() {
        dropped.push("morph targets that match no shape of a face".into());
    }
    Ok(Import { avatar, face, scaled, dropped })
}

/// Returns it with what was scaled down.
fn assemble(
    source: &Source<'_>,
    rig: Rig,
    parts: &[meshes::Part],
    upright: &Transform,
    bone_of: impl Fn(usize) -> Bone,
) -> Result<(Avatar, Vec<String>), Problem> {
    let mut textures = Textures::new(source);
    let mut surfaces = meshes::surfaces(source, parts, &mut textures, upright, bone_of)?;
    let scaled = textures.fit(&mut surfaces)?;
    let avatar = Avatar { rig, surfaces };
    avatar.flaw().map_or(Ok((avatar, scaled)), |flaw| Err(flaw.to_string()))
}

#[cfg(test)]
mod tests;
