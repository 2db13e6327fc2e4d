//! Visemes and emotions as mixes of blendshapes, `expressions.json`.

use std::collections::BTreeMap;

use serde::Deserialize;

#[derive(Debug, Deserialize)]
pub struct ExpressionRow {
    /// By the blendshape's name.
    pub weights: BTreeMap<String, f32>,
}

#[derive(Debug, Deserialize)]
pub struct ExpressionTable {
    /// The first five are a pose's vowels.
    pub visemes: Vec<ExpressionRow>,
    /// The last four of a pose's expressions.
    pub emotions: Vec<ExpressionRow>,
}

pub fn expression_table() -> ExpressionTable {
    serde_json::from_str(include_str!("../expressions.json")).expect("the embedded table is valid")
}
