//! What VRM 0.x and 1.0 declare of a face: `blendShapeMaster` and `firstPerson`, or `expressions` and `lookAt`.

use serde_json::Value;

use super::targets::{Bind, Owner};
use crate::gltf::document::{Document, index_in};

/// An expression binds a target or two on each of a few meshes.
const MAX_BINDS: usize = 64;
/// For each [`Gaze`], the degrees that an eye's bone turns at full weight. No lid follows a bone, so any further
/// up or down would show only the white.
const GAZE_DEGREES: [f32; 4] = [30.0, 30.0, 20.0, 15.0];
/// VRM 0.x's presets that 1.0 names otherwise.
const RENAMED: [(&str, &str); 8] = [
    ("a", "aa"),
    ("i", "ih"),
    ("u", "ou"),
    ("e", "ee"),
    ("o", "oh"),
    ("joy", "happy"),
    ("sorrow", "sad"),
    ("fun", "relaxed"),
];

pub struct Expression<'a> {
    /// As the file has it.
    pub name: &'a str,
    /// As VRM 1.0 would.
    pub meaning: &'a str,
    pub binds: Vec<Bind>,
}

/// Those that move any vertex, the presets first.
pub fn expressions(document: &Document) -> Vec<Expression<'_>> {
    let current = &document.extensions["VRMC_vrm"]["expressions"];
    let current = ["preset", "custom"].into_iter().filter_map(|kind| current[kind].as_object()).flatten();
    let current = current.map(|(name, expression)| Expression {
        name,
        meaning: name,
        binds: binds(&expression["morphTargetBinds"], "node", Owner::Node, 1.0),
    });
    let groups = document.extensions["VRM"]["blendShapeMaster"]["blendShapeGroups"].as_array();
    let old = groups.into_iter().flatten().filter_map(|group| {
        let preset = group["presetName"].as_str().filter(|&preset| !["", "unknown"].contains(&preset));
        let name = preset.or(group["name"].as_str())?;
        let renamed = RENAMED.iter().find(|(old, _)| old.eq_ignore_ascii_case(name));
        let meaning = renamed.map_or(name, |&(_, current)| current);
        Some(Expression { name, meaning, binds: binds(&group["binds"], "mesh", Owner::Mesh, 100.0) })
    });
    current.chain(old).filter(|expression| !expression.binds.is_empty()).collect()
}

fn binds(listed: &Value, key: &str, owner: fn(usize) -> Owner, full_weight: f32) -> Vec<Bind> {
    let bind = |bind: &Value| {
        let weight = bind["weight"].as_f64().map_or(1.0, |weight| weight as f32 / full_weight).min(1.0);
        (weight > 0.0).then_some(Bind {
            owner: owner(index_in(&bind[key])?),
            target: index_in(&bind["index"])?,
            weight,
        })
    };
    listed.as_array().into_iter().flatten().filter_map(bind).take(MAX_BINDS).collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gaze {
    In,
    Out,
    Down,
    Up,
}

/// How far the file lets its eyes go. A gaze shape at full weight takes them that far.
pub struct LookAt {
    pub is_by_expression: bool,
    /// For each [`Gaze`], the range map's largest output.
    limits: [Option<f32>; 4],
}

impl LookAt {
    pub fn of(document: &Document) -> Self {
        let current = &document.extensions["VRMC_vrm"]["lookAt"];
        let old = &document.extensions["VRM"]["firstPerson"];
        let limit = |way: &str| {
            let output = current[format!("rangeMap{way}")]["outputScale"].as_f64();
            output.or(old[format!("lookAt{way}")]["yRange"].as_f64()).map(|output| output.max(0.0) as f32)
        };
        Self {
            is_by_expression: current["type"] == "expression" || old["lookAtTypeName"] == "BlendShape",
            limits: ["HorizontalInner", "HorizontalOuter", "VerticalDown", "VerticalUp"].map(limit),
        }
    }

    pub fn bone_degrees(&self, gaze: Gaze) -> f32 {
        let most = GAZE_DEGREES[gaze as usize];
        self.limits[gaze as usize].filter(|_| !self.is_by_expression).map_or(most, |limit| limit.min(most))
    }

    pub fn expression_weight(&self, gaze: Gaze) -> f32 {
        // One expression turns both eyes, so VRM has the outer range serve for both.
        let gaze = if gaze == Gaze::In { Gaze::Out } else { gaze };
        self.limits[gaze as usize].filter(|_| self.is_by_expression).map_or(1.0, |limit| limit.min(1.0))
    }
}
