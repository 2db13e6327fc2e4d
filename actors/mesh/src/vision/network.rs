//! A convolutional network that takes square pictures.

use bodycast_assets::Asset;
use bodycast_model::{Plane, Vec3};
use rten::{Model, ModelOptions, Value};

pub struct Network(Model);

impl Network {
    /// `None` in a build without it.
    pub fn load(asset: Asset) -> Option<Self> {
        let operators = rten::op_registry!(
            Add,
            Cast,
            Clip,
            Conv,
            ConvTranspose,
            DepthToSpace,
            GlobalAveragePool,
            HardSwish,
            MaxPool,
            Mul,
            PRelu,
            Pad,
            Relu,
            Resize,
            Sigmoid
        );
        let model = ModelOptions::with_ops(operators).load_static_slice(asset.bytes()?);
        Some(Self(model.expect("the build wrote a valid model")))
    }

    /// Each output has its channels first.
    pub fn look<const N: usize>(&self, picture: &Plane<Vec3>, outputs: [&str; N]) -> [Vec<f32>; N] {
        let channels = (0..3).flat_map(|channel| picture.data.iter().map(move |color| color[channel]));
        self.run("picture", channels.collect(), picture.width, outputs)
    }

    pub fn run<const N: usize>(
        &self,
        input: &str,
        values: Vec<f32>,
        side: usize,
        outputs: [&str; N],
    ) -> [Vec<f32>; N] {
        let node = |name: &str| self.0.node_id(name).expect("the build gave the model these names");
        let tensor =
            Value::from_shape([1, values.len() / (side * side), side, side], values).expect("it is square");
        let results = self.0.run_n(vec![(node(input), tensor.into())], outputs.map(node), None);
        results
            .expect("the input has the model's shape")
            .map(|result| result.into_shape_vec::<f32, 4>().expect("every output is an image of floats").1)
    }
}

pub fn sigmoid(log_odds: f32) -> f32 {
    1.0 / (1.0 + (-log_odds).exp())
}
