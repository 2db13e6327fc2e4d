//! Everything in a file that has a name and moves a face, found by any spelling of that name.

use std::collections::{BTreeMap, HashMap};

use super::targets::{Bind, Owner};
use super::vrm;
use crate::gltf::document::{Document, Mesh};
use crate::humanoid::words;

/// Fewer letters than this, such as the vowel `A`, could end the name of anything.
const SHORTEST_ENDING: usize = 6;
const LONGEST_NAME: usize = 200;
/// What exporters put after a name: Autodesk's levels of detail, and Daz's of subdivision.
const SUFFIXES: [&str; 4] = ["h", "m", "c", "div"];

pub struct Found<'a> {
    pub name: &'a str,
    pub is_expression: bool,
    pub binds: Vec<Bind>,
}

pub struct Catalogue<'a> {
    expressions: Vec<(Vec<String>, vrm::Expression<'a>)>,
    /// By spelling, and then by mesh: the target with the shortest name that is spelt so.
    targets: HashMap<String, BTreeMap<usize, (usize, &'a str)>>,
}

impl<'a> Catalogue<'a> {
    pub fn new(document: &'a Document) -> Self {
        let mut targets = HashMap::<String, BTreeMap<usize, (usize, &str)>>::new();
        for (index, mesh) in document.meshes.iter().enumerate() {
            for (target, name) in target_names(mesh).enumerate() {
                for spelling in spellings(name) {
                    let best = targets.entry(spelling).or_default().entry(index).or_insert((target, name));
                    if name.len() < best.1.len() {
                        *best = (target, name);
                    }
                }
            }
        }
        let expressions = vrm::expressions(document).into_iter();
        Self { expressions: expressions.map(|each| (spellings(each.meaning), each)).collect(), targets }
    }

    /// `spelling` has only lower-case letters. What a VRM declares comes before its targets' names.
    pub fn find(&self, spelling: &str) -> Option<Found<'a>> {
        let declared =
            self.expressions.iter().filter(|(spellings, _)| spellings.iter().any(|own| own == spelling));
        if let Some((_, expression)) = declared.min_by_key(|(_, expression)| expression.meaning.len()) {
            return Some(Found {
                name: expression.name,
                is_expression: true,
                binds: expression.binds.clone(),
            });
        }
        let by_mesh = self.targets.get(spelling)?;
        let binds = by_mesh.iter().map(|(&mesh, &(target, _))| Bind {
            owner: Owner::Mesh(mesh),
            target,
            weight: 1.0,
        });
        Some(Found { name: by_mesh.values().next()?.1, is_expression: false, binds: binds.collect() })
    }
}

/// Early VRM exporters list them on each primitive instead.
fn target_names(mesh: &Mesh) -> impl Iterator<Item = &str> {
    let mut places =
        [&mesh.extras].into_iter().chain(mesh.primitives.iter().map(|primitive| &primitive.extras));
    let names = places.find_map(|extras| extras["targetNames"].as_array());
    names.into_iter().flatten().map(|name| name.as_str().unwrap_or_default())
}

/// "Head.Eye_Blink_L" is spelt headeyeblinkl, eyeblinkl and blinkl.
fn spellings(name: &str) -> Vec<String> {
    if name.len() > LONGEST_NAME {
        return Vec::new();
    }
    let without_suffix = |name: &str| {
        let mut words = words(name);
        // In Daz's `vM`, that letter is the name.
        if words.len() > 1 && name.contains('_') && name.rsplit('_').next().is_some_and(is_suffix) {
            words.pop();
        }
        words
    };
    let all = without_suffix(name);
    let endings = (0..all.len()).map(|first| all[first..].concat());
    let whole = [all.concat(), without_suffix(stem_of(name)).concat()];
    endings.filter(|ending| ending.chars().count() >= SHORTEST_ENDING).chain(whole).collect()
}

/// Without the name of its mesh or deformer, or the mark of Autodesk's targets for the teeth.
fn stem_of(name: &str) -> &str {
    let mut pieces = name.rsplit("__").flat_map(|piece| piece.rsplit(['.', ':']));
    let stem = pieces.find(|piece| piece.contains(char::is_alphabetic)).unwrap_or_default();
    stem.strip_prefix("t_").unwrap_or(stem)
}

fn is_suffix(word: &str) -> bool {
    SUFFIXES.contains(&word.trim_end_matches(char::is_numeric))
}
