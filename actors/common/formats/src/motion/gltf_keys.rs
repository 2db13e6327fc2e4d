//! A glTF animation's channels, and their values between keys, as the specification's appendix C has them.

use bodycast_model::Quat;
use bodycast_model::math::blend;
use bodycast_model::math::nalgebra::{Quaternion, Vector4};
use serde::Deserialize;

use crate::gltf::buffers::Source;
use crate::gltf::document::item;

/// More than a file of the largest size holds, unless its channels share their keys or only claim them.
const MAX_KEYS: usize = 16_000_000;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Animation {
    pub name: String,
    channels: Vec<Channel>,
    samplers: Vec<Sampler>,
}

#[derive(Deserialize)]
struct Channel {
    sampler: usize,
    target: Target,
}

#[derive(Deserialize)]
struct Target {
    node: Option<usize>,
    path: Property,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Property {
    Translation,
    Rotation,
    Scale,
    #[serde(other)]
    Other,
}

#[derive(Deserialize)]
struct Sampler {
    input: usize,
    output: usize,
    #[serde(default)]
    interpolation: Interpolation,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Interpolation {
    #[default]
    Linear,
    Step,
    CubicSpline,
}

struct Key {
    time: f32,
    value: Vector4<f32>,
    /// Coming in and going out. Only splines use them.
    tangents: [Vector4<f32>; 2],
}

pub struct Track {
    pub node: usize,
    pub property: Property,
    interpolation: Interpolation,
    /// Never empty, and in order.
    keys: Vec<Key>,
}

impl Animation {
    /// One for each property that it moves of the nodes that are wanted.
    pub fn tracks(&self, source: &Source<'_>, is_wanted: &[bool]) -> Result<Vec<Track>, String> {
        let keys_of = |channel: &Channel| {
            let times = source.document.accessors.get(self.samplers.get(channel.sampler)?.input)?;
            (is_wanted.get(channel.target.node?) == Some(&true)).then_some(times.count as usize)
        };
        if self.channels.iter().filter_map(keys_of).sum::<usize>() > MAX_KEYS {
            return Err(format!("has an animation of over {MAX_KEYS} keys; cut it shorter"));
        }
        let mut tracks = Vec::<Track>::new();
        for &Channel { sampler, target: Target { node, path: property } } in &self.channels {
            let Some(node) = node.filter(|&node| is_wanted.get(node) == Some(&true)) else { continue };
            let is_repeated = tracks.iter().any(|track| (track.node, track.property) == (node, property));
            if property == Property::Other || is_repeated {
                continue;
            }
            let sampler = item(&self.samplers, sampler, "animation sampler")?;
            let keys = sampler.keys(source)?;
            if !keys.is_empty() {
                tracks.push(Track { node, property, interpolation: sampler.interpolation, keys });
            }
        }
        Ok(tracks)
    }
}

impl Sampler {
    /// Those that are not finite are left out.
    fn keys(&self, source: &Source<'_>) -> Result<Vec<Key>, String> {
        let times = source.numbers::<1>(self.input)?;
        let values = source.numbers::<4>(self.output)?;
        let width = if self.interpolation == Interpolation::CubicSpline { 3 } else { 1 };
        if values.len() != width * times.len() {
            return Err(format!(
                "is damaged: an animation has {} values for {} keys",
                values.len(),
                times.len()
            ));
        }
        let is_finite = |&(&[time], values): &(&[f32; 1], &[[f32; 4]])| {
            values.as_flattened().iter().chain([&time]).all(|number| number.abs() < 1e9)
        };
        let key = |(&[time], values): (&[f32; 1], &[[f32; 4]])| Key {
            time,
            value: values[width / 2].into(),
            tangents: [values[0].into(), values[width - 1].into()],
        };
        let keys: Vec<Key> = times.iter().zip(values.chunks(width)).filter(is_finite).map(key).collect();
        if !keys.is_sorted_by(|a, b| a.time <= b.time) {
            return Err("is damaged: an animation's keys go back in time".into());
        }
        Ok(keys)
    }
}

impl Track {
    pub fn times(&self) -> impl Iterator<Item = f32> {
        self.keys.iter().map(|key| key.time)
    }

    pub fn value_at(&self, time: f32) -> Vector4<f32> {
        let next = self.keys.partition_point(|key| key.time <= time);
        let from = &self.keys[next.saturating_sub(1)];
        let Some(to) = self.keys.get(next).filter(|_| next > 0) else { return from.value };
        let span = to.time - from.time;
        let t = (time - from.time) / span;
        match self.interpolation {
            Interpolation::Step => from.value,
            Interpolation::Linear if self.property == Property::Rotation => {
                blend(rotation_of(from.value), rotation_of(to.value), t).coords
            }
            Interpolation::Linear => from.value.lerp(&to.value, t),
            Interpolation::CubicSpline => {
                let slopes = from.tangents[1] * (1.0 - t) - to.tangents[0] * t;
                from.value.lerp(&to.value, t * t * (3.0 - 2.0 * t)) + slopes * (span * t * (1.0 - t))
            }
        }
    }
}

pub fn rotation_of(value: Vector4<f32>) -> Quat {
    Quat::try_new(Quaternion::from(value), 1e-9).unwrap_or_default()
}
