//! The small network that tells visemes from a spectrum, `viseme-model.json`. `visemes/fit.py` writes it.

use serde::Deserialize;

#[derive(Debug, Deserialize)]
pub struct DenseLayer {
    /// A row for each output: a weight for each input, and then its bias.
    pub rows: Vec<Vec<f32>>,
}

#[derive(Debug, Deserialize)]
pub struct VisemeModel {
    /// Each band's middle and width, in hertz.
    pub bands: Vec<[f64; 2]>,
    pub hidden: DenseLayer,
    /// Scores for the visemes of `expressions.json`, and then for silence.
    pub output: DenseLayer,
}

pub fn viseme_model() -> VisemeModel {
    serde_json::from_str(include_str!("../viseme-model.json")).expect("the embedded model is valid")
}
