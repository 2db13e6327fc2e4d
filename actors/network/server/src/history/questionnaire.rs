//! A study's questionnaire: rating scales that the operator supplies, and how they are scored.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::stay::Scored;

const VERSION: u32 = 1;
const LARGEST_FILE: u64 = 256 << 10;
const MOST_ITEMS: usize = 200;
/// Enough for a scale from 0 to 10.
const MOST_POINTS: i32 = 11;

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Questionnaire {
    version: u32,
    /// Kept with the answers, to tell them from another study's.
    id: String,
    title: String,
    #[serde(default)]
    introduction: String,
    /// The ends of every item's scale.
    min: i16,
    max: i16,
    /// What those ends mean, for the items that do not say.
    #[serde(default)]
    low: String,
    #[serde(default)]
    high: String,
    items: Vec<Item>,
}

/// How it is scored is not shown to those who answer it.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
struct Item {
    id: String,
    text: String,
    low: Option<String>,
    high: Option<String>,
    #[serde(skip_serializing)]
    subscale: Option<String>,
    #[serde(default, skip_serializing)]
    reversed: bool,
}

impl Questionnaire {
    pub fn read(path: &Path) -> Result<Self, String> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
            .map_err(|error| format!("cannot be read: {error}"))?;
        Self::parse(&bytes)
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(format!("is over {} kB, too long for a questionnaire", LARGEST_FILE >> 10));
        }
        let (text, _, is_malformed) = encoding_rs::UTF_8.decode(bytes);
        if is_malformed {
            return Err("is not Unicode text; save it as UTF-8".into());
        }
        let read: Self = toml::from_str(&text).map_err(|error| format!("is not a questionnaire: {error}"))?;
        read.check().map(|()| read)
    }

    /// A subscale's score is the mean of its items. It has none unless they were all answered.
    pub fn score(&self, answers: BTreeMap<String, i32>) -> Result<Scored, String> {
        let scale = i32::from(self.min)..=i32::from(self.max);
        for (id, answer) in &answers {
            if !self.items.iter().any(|item| item.id == *id) {
                return Err(format!("the questionnaire has no item {id:?}"));
            } else if !scale.contains(answer) {
                return Err(format!("the answer to {id:?} must be from {} to {}", self.min, self.max));
            }
        }
        let mut subscales: BTreeMap<&String, Vec<Option<i32>>> = BTreeMap::new();
        for item in &self.items {
            let turned =
                |&answer: &i32| if item.reversed { scale.start() + scale.end() - answer } else { answer };
            if let Some(subscale) = &item.subscale {
                subscales.entry(subscale).or_default().push(answers.get(&item.id).map(turned));
            }
        }
        let mean = |(name, values): (&String, Vec<Option<i32>>)| {
            let sum: i32 = values.iter().copied().sum::<Option<i32>>()?;
            Some((name.clone(), f64::from(sum) / values.len() as f64))
        };
        Ok(Scored { id: self.id.clone(), scores: subscales.into_iter().filter_map(mean).collect(), answers })
    }

    fn check(&self) -> Result<(), String> {
        let points = i32::from(self.max) - i32::from(self.min) + 1;
        let mut ids = BTreeSet::new();
        let names = self.items.iter().flat_map(|item| [Some(&item.id), item.subscale.as_ref()]).flatten();
        if self.version != VERSION {
            Err(format!("is in format {}, and this Bodycast reads {VERSION}", self.version))
        } else if !(2..=MOST_POINTS).contains(&points) {
            Err(format!(
                "its scale runs from {} to {}, and must have 2 to {MOST_POINTS} points",
                self.min, self.max
            ))
        } else if !(1..=MOST_ITEMS).contains(&self.items.len()) {
            Err(format!("has {} items, and may have 1 to {MOST_ITEMS}", self.items.len()))
        } else if let Some(name) = names.chain([&self.id]).find(|name| !is_column_name(name)) {
            Err(format!(
                "{name:?} will name a column, so it must be 1 to 40 letters, digits, `_`, `-` or `.`"
            ))
        } else if let Some(item) = self.items.iter().find(|item| !ids.insert(&item.id)) {
            Err(format!("two items have the id {:?}", item.id))
        } else {
            Ok(())
        }
    }
}

fn is_column_name(name: &str) -> bool {
    (1..=40).contains(&name.chars().count())
        && name.chars().all(|letter| letter.is_alphanumeric() || "_-.".contains(letter))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const STUDY: &str = r#"version = 1
        id = "study"
        title = "Being there"
        min = -3
        max = 3
        items = [
            { id = "a", text = "A", subscale = "space" },
            { id = "b", text = "B", subscale = "space", reversed = true },
            { id = "c", text = "C", subscale = "company" },
            { id = "d", text = "D" },
        ]"#;

    fn score(answers: &[(&str, i32)]) -> Result<Scored, String> {
        let answers = answers.iter().map(|&(id, answer)| (id.to_owned(), answer)).collect();
        Questionnaire::parse(STUDY.as_bytes()).unwrap().score(answers)
    }

    #[test]
    fn a_subscale_is_the_mean_of_its_items_with_the_reversed_ones_turned() {
        let scored = score(&[("a", 3), ("b", -2), ("c", -1), ("d", 0)]).unwrap();
        assert_eq!(scored.scores, BTreeMap::from([("company".into(), -1.0), ("space".into(), 2.5)]));
        assert_eq!(scored.answers["b"], -2);
        assert_eq!(Vec::from_iter(score(&[("a", 3), ("c", 1)]).unwrap().scores.into_keys()), ["company"]);
        assert!(score(&[("a", 4)]).unwrap_err().contains("from -3 to 3"));
        assert!(score(&[("z", 0)]).unwrap_err().contains("no item"));
    }

    #[test]
    fn a_mistake_in_the_file_is_named() {
        for (right, wrong, cause) in [
            ("id = \"b\"", "id = \"a\"", "two items"),
            ("max = 3", "max = 100", "2 to 11 points"),
            ("reversed", "reverse", "unknown field `reverse`"),
            ("\"company\"", "\"=a b\"", "will name a column"),
            ("version = 1", "version = 2", "format 2"),
        ] {
            let error = Questionnaire::parse(STUDY.replace(right, wrong).as_bytes()).unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_damaged_file_is_refused_or_scores_within_its_scale(place: prop::sample::Index, byte: u8) {
            let mut bytes = STUDY.as_bytes().to_vec();
            *place.get_mut(&mut bytes) = byte;
            if let Ok(read) = Questionnaire::parse(&bytes) {
                let answers = read.items.iter().map(|item| (item.id.clone(), read.max.into())).collect();
                let scale = f64::from(read.min)..=f64::from(read.max);
                prop_assert!(read.score(answers).unwrap().scores.values().all(|score| scale.contains(score)));
            }
        }
    }
}
