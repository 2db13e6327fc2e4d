//! Visemes and emotions as blendshapes, from `schemas/expressions.json`.

use std::sync::LazyLock;

use bodycast_schemas::{ExpressionRow, expression_table};

use crate::{Blendshape, Face};

type Expression = Vec<(Blendshape, f32)>;

pub static VISEMES: LazyLock<Vec<Expression>> = LazyLock::new(|| resolve(&expression_table().visemes));
pub static EMOTIONS: LazyLock<Vec<Expression>> = LazyLock::new(|| resolve(&expression_table().emotions));

fn resolve(rows: &[ExpressionRow]) -> Vec<Expression> {
    let shape = |name: &str| Blendshape::named(name).expect("the table names only ARKit's blendshapes");
    rows.iter().map(|row| row.weights.iter().map(|(name, &weight)| (shape(name), weight)).collect()).collect()
}

/// Adds so much of each, for as many as there are amounts.
pub fn add_expressions(expressions: &[Expression], amounts: &[f32], face: &mut Face) {
    for (expression, amount) in expressions.iter().zip(amounts) {
        for &(shape, weight) in expression {
            face[shape] = (face[shape] + weight * amount).min(1.0);
        }
    }
}
