//! Finds our humanoid in someone else's skeleton, whatever its names, units and rest pose.

mod eyes;
mod identify;
mod names;
mod rig;
mod stance;

use bodycast_model::{Bone, PerBone, Side, Vec3};

pub use self::eyes::place_eyes;
pub use self::identify::identify;
pub use self::names::{has_word, side_of, words};
pub use self::rig::{Upright, rig_from};
pub use self::stance::find_humanoid;

pub struct TreeNode {
    pub name: String,
    pub parent: Option<usize>,
    /// In the file's own space.
    pub position: Vec3,
    /// Whether any vertex follows it. Controls and targets have none.
    pub deforms: bool,
}

/// The node that is each bone.
pub type Mapping = PerBone<Option<usize>>;

/// Whether the bones that no body can do without are all there.
pub fn is_complete(mapping: &Mapping) -> bool {
    let limbs = Side::BOTH.into_iter().flat_map(|side| {
        [side.upper_arm(), side.lower_arm(), side.hand(), side.upper_leg(), side.lower_leg(), side.foot()]
    });
    limbs.chain([Bone::HIPS, Bone::HEAD]).all(|bone| mapping[bone].is_some())
}

/// The bone that moves each node: its own, its nearest ancestor's, or else the nearest one.
pub fn owners(tree: &[TreeNode], mapping: &Mapping) -> Vec<Bone> {
    let nearest = |node: usize| {
        let gaps = Bone::body()
            .filter_map(|bone| Some(((tree[mapping[bone]?].position - tree[node].position).norm(), bone)));
        gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(Bone::HIPS, |(_, bone)| bone)
    };
    (0..tree.len()).map(|node| inherited(tree, mapping, node).unwrap_or_else(|| nearest(node))).collect()
}

pub fn is_on_body(tree: &[TreeNode], mapping: &Mapping, node: usize) -> bool {
    inherited(tree, mapping, node).is_some()
}

fn inherited(tree: &[TreeNode], mapping: &Mapping, node: usize) -> Option<Bone> {
    ancestors(tree, node).find_map(|node| Bone::all().find(|&bone| mapping[bone] == Some(node)))
}

/// The node, its parent, and so on to the root.
fn ancestors(tree: &[TreeNode], node: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(node), |&node| tree[node].parent)
}
