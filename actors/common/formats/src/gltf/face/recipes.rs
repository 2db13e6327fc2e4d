//! Reads `recipes.txt`, which says what other tools call each shape.

use bodycast_model::{Blendshape, Side};

const TABLE: &str = include_str!("recipes.txt");

/// Its terms are added.
pub struct Recipe {
    pub terms: Vec<Term>,
    /// Whether it is just ARKit's own name.
    pub is_arkit: bool,
}

pub struct Term {
    /// Either will do.
    pub spellings: [String; 2],
    pub weight: f32,
    pub masks: Vec<Mask>,
    /// Whether to take out the opening of the jaw.
    pub is_shut: bool,
}

#[derive(Clone, Copy)]
pub enum Mask {
    Half(Side),
    BelowEyes,
    AboveEyes,
}

/// "eyeBlinkLeft" is "eyeBlink", on the left.
pub fn stem_and_side(shape: Blendshape) -> (&'static str, Option<Side>) {
    let sided = [("Left", Side::Left), ("Right", Side::Right)]
        .into_iter()
        .find_map(|(ending, side)| Some((shape.name().strip_suffix(ending)?, Some(side))));
    sided.unwrap_or((shape.name(), None))
}

/// The best first.
pub fn recipes(shape: Blendshape) -> Vec<Recipe> {
    let (stem, side) = stem_and_side(shape);
    let pattern = if side.is_some() { format!("{stem}*") } else { stem.to_owned() };
    let listed = TABLE.lines().filter_map(|line| line.strip_prefix(&pattern)?.strip_prefix(':'));
    let listed = listed.flat_map(|line| line.split('|')).map(|text| Recipe {
        terms: text.split('+').flat_map(|text| terms(text, side)).collect(),
        is_arkit: false,
    });
    [Recipe { terms: terms(&pattern.to_lowercase(), side), is_arkit: true }]
        .into_iter()
        .chain(listed)
        .collect()
}

fn terms(text: &str, side: Option<Side>) -> Vec<Term> {
    match side {
        Some(side) => vec![term(text, side)],
        None if text.contains('*') => Side::BOTH.map(|side| term(text, side)).into(),
        None => vec![term(text, Side::Left)],
    }
}

fn term(text: &str, side: Side) -> Term {
    let mut words = text.split_whitespace();
    let name = words.next_back().expect("each term has a name");
    let spelling = |[left, right]: [&str; 2]| match side {
        Side::Left => name.replace('*', left).replace('~', right),
        Side::Right => name.replace('*', right).replace('~', left),
    };
    let spellings = [["left", "right"], ["l", "r"]].map(spelling);
    let mut term = Term { spellings, weight: 1.0, masks: Vec::new(), is_shut: false };
    for word in words {
        match word {
            "half" => term.masks.push(Mask::Half(side)),
            "below" => term.masks.push(Mask::BelowEyes),
            "above" => term.masks.push(Mask::AboveEyes),
            "shut" => term.is_shut = true,
            weight => term.weight = weight.parse().expect("the table has no other words"),
        }
    }
    term
}
