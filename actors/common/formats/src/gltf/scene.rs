//! What a file shows when it is opened.

use super::Problem;
use super::document::{Document, item};

/// For each node, whether it is in the default scene. With no scene at all, every one is.
pub fn shown_nodes(document: &Document) -> Result<Vec<bool>, Problem> {
    if document.scenes.is_empty() {
        return Ok(vec![true; document.nodes.len()]);
    }
    let mut is_shown = vec![false; document.nodes.len()];
    let mut waiting = item(&document.scenes, document.scene.unwrap_or(0), "scene")?.nodes.clone();
    while let Some(index) = waiting.pop() {
        let node = item(&document.nodes, index, "node")?;
        if !std::mem::replace(&mut is_shown[index], true) {
            waiting.extend(&node.children);
        }
    }
    Ok(is_shown)
}

/// Of the morph targets of that node's mesh. Those that are not listed are zero.
pub fn default_weights(document: &Document, node: usize) -> &[f32] {
    let node = &document.nodes[node];
    let of_mesh = || document.meshes.get(node.mesh?)?.weights.as_deref();
    node.weights.as_deref().or_else(of_mesh).unwrap_or_default()
}
