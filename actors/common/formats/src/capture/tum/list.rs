//! `depth.txt` and `rgb.txt`, and which image of one goes with which of the other.

use std::path::Path;

use bodycast_model::clock::Seconds;

use crate::FileError;
use crate::text::read_text;

const LIMIT_MB: u64 = 16;
/// The two cameras are not synchronised. The benchmark's own `associate.py` allows this much between them.
const LONGEST_GAP: Seconds = 0.02;

#[derive(Debug, PartialEq)]
pub struct Image {
    pub time: Seconds,
    pub path: String,
}

pub fn read(path: &Path) -> Result<Vec<Image>, FileError> {
    parse(&read_text(path, LIMIT_MB)?).map_err(|problem| FileError::new(path, problem))
}

/// At least one, in the order of their times.
pub fn parse(text: &str) -> Result<Vec<Image>, String> {
    let lines = text.lines().map(str::trim).zip(1..);
    let listed =
        lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#')).map(|(line, number)| {
            parse_line(line)
                .ok_or_else(|| format!("line {number} is not a time in seconds and then an image's path"))
        });
    let mut images = listed.collect::<Result<Vec<_>, _>>()?;
    if images.is_empty() {
        return Err("lists no images".into());
    }
    images.sort_by(|a, b| a.time.total_cmp(&b.time));
    Ok(images)
}

fn parse_line(line: &str) -> Option<Image> {
    let (time, path) = line.split_once([' ', '\t', ','])?;
    let time = time.parse().ok().filter(|time: &Seconds| time.is_finite())?;
    Some(Image { time, path: path.trim().to_owned() })
}

/// Each depth image with the colour image that is nearest in time, if that is near enough.
pub fn associate<'a>(depths: &'a [Image], colors: &'a [Image]) -> Vec<(&'a Image, &'a Image)> {
    let with_color = |depth: &'a Image| {
        let gap = |color: &Image| (color.time - depth.time).abs();
        let later = colors.partition_point(|color| color.time < depth.time);
        let either_side = colors.iter().skip(later.saturating_sub(1)).take(2);
        let nearest = either_side.min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
        (gap(nearest) <= LONGEST_GAP).then_some((depth, nearest))
    };
    depths.iter().filter_map(with_color).collect()
}
