//! What a BVH's channels mean, and what exporters leave out of them.

use bodycast_model::Vec3;

#[derive(Clone, Copy, PartialEq)]
pub enum Channel {
    Position(usize),
    Rotation(usize),
    Scale(usize),
}

impl Channel {
    pub fn named(word: &str) -> Result<Self, String> {
        let name = word.to_lowercase();
        let mut axes = ["x", "y", "z"].into_iter().enumerate();
        match axes.find_map(|(axis, letter)| Some((axis, name.strip_prefix(letter)?))) {
            Some((axis, "position")) => Ok(Self::Position(axis)),
            Some((axis, "rotation")) => Ok(Self::Rotation(axis)),
            Some((axis, "scale")) => Ok(Self::Scale(axis)),
            _ => Err(format!("{word:?} is not a position, rotation or scale channel")),
        }
    }
}

/// Mends one joint's values, which start at column `first` of each frame.
pub fn repair(channels: &[Channel], offset: Vec3, first: usize, frames: &mut [Vec<f32>]) {
    let columns_of = |is_wanted: fn(&Channel) -> bool| -> Vec<usize> {
        (first..).zip(channels).filter(|(_, channel)| is_wanted(channel)).map(|(column, _)| column).collect()
    };
    let positions = columns_of(|channel| matches!(channel, Channel::Position(_)));
    hold_missing(&positions, frames);
    // Euler angles mean something only together.
    hold_missing(&columns_of(|channel| matches!(channel, Channel::Rotation(_))), frames);
    hold_missing(&columns_of(|channel| matches!(channel, Channel::Scale(_))), frames);

    // A position usually replaces the offset. Some exporters add it, and then write zeros or little more.
    let is_small = |frame: &Vec<f32>| {
        positions.iter().map(|&column| frame[column].powi(2)).sum::<f32>() < 0.1 * offset.norm_squared()
    };
    if frames.iter().all(is_small) {
        for &column in &positions {
            if let Channel::Position(axis) = channels[column - first] {
                frames.iter_mut().for_each(|frame| frame[column] += offset[axis]);
            }
        }
    }
}

/// Where any of the columns is NaN, they all keep their last values, or at the start take their first.
fn hold_missing(columns: &[usize], frames: &mut [Vec<f32>]) {
    let is_whole = |frame: &[f32]| columns.iter().all(|&column| !frame[column].is_nan());
    let mut known = frames.iter().position(|frame| is_whole(frame));
    for index in 0..frames.len() {
        if is_whole(&frames[index]) {
            known = Some(index);
        } else {
            for &column in columns {
                frames[index][column] = known.map_or(0.0, |known| frames[known][column]);
            }
        }
    }
}
