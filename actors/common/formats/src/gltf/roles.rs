//! Which primitives are eyeballs, and which are inside the mouth.

use bodycast_model::{MaterialRole, Vec3};

use crate::humanoid::has_word;

const EYES: [&str; 5] = ["eye", "eyes", "eyeball", "eyeballs", "cornea"];
const NEAR_EYES: [&str; 10] =
    ["lash", "lashes", "brow", "brows", "lid", "lids", "line", "occlusion", "shadow", "glasses"];
const IN_MOUTH: [&str; 3] = ["teeth", "tooth", "tongue"];
/// The most that an eyeball's normals agree: 0 for a ball, 0.5 for half of one, and 1 for a sheet.
const FLATTEST_EYE: f32 = 0.75;

/// What our own files call a material.
pub fn role_name(role: MaterialRole) -> Option<&'static str> {
    match role {
        MaterialRole::General => None,
        MaterialRole::Eyes => Some("eyes"),
        MaterialRole::Mouth => Some("mouth"),
    }
}

pub fn own_role(material: &str) -> MaterialRole {
    let mut roles = [MaterialRole::Eyes, MaterialRole::Mouth].into_iter();
    roles.find(|&role| role_name(role) == Some(material)).unwrap_or_default()
}

/// A cartoon's flat eyes are left as they are: a highlight would cover the whole of one at once.
pub fn foreign_role(material: &str, node: &str, positions: &[Vec3], triangles: &[[u32; 3]]) -> MaterialRole {
    let is_named = |words: &[&str]| has_word(material, words) || has_word(node, words);
    if is_named(&EYES) && !is_named(&NEAR_EYES) && is_round(positions, triangles) {
        MaterialRole::Eyes
    } else if is_named(&IN_MOUTH) || own_role(material) == MaterialRole::Mouth {
        MaterialRole::Mouth
    } else {
        MaterialRole::General
    }
}

fn is_round(positions: &[Vec3], triangles: &[[u32; 3]]) -> bool {
    let areas = triangles.iter().map(|triangle| {
        let [a, b, c] = triangle.map(|corner| positions[corner as usize]);
        (b - a).cross(&(c - a))
    });
    areas.clone().sum::<Vec3>().norm() < FLATTEST_EYE * areas.map(|area| area.norm()).sum::<f32>()
}
