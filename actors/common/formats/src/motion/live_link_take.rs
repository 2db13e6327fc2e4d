//! A take that Live Link Face saved as CSV: a timecode and a face in each row, with columns found by name.

use bodycast_model::clock::Seconds;
use bodycast_model::{Blendshape, Face, FaceFrame, FaceRegions};

use super::kinect_csv::fields;
use super::missing::is_missing;
use super::timecode::{DAY, Timecode, frame_rate};
use crate::live_link::{MAX_VALUE, frame_of};

/// Longer gaps than this between rows are damaged timecodes.
const LONGEST_GAP: Seconds = 3600.0;
/// A phone's clock can be set back by a little during a take. The rows that it repeats are left out.
const LONGEST_STEP_BACK: Seconds = 1.0;

const LONGEST_HEADER: usize = 4096;

/// Letters only, in lower case, since spreadsheets and scripts respell headers.
fn plain(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphabetic).map(|letter| letter.to_ascii_lowercase()).collect()
}

pub fn is_header(line: &str) -> bool {
    // A minified JSON file is one line, of any length.
    let line = plain(line.get(..LONGEST_HEADER).unwrap_or(line));
    line.contains("eyeblink") && (line.contains("timecode") || line.contains("blendshapecount"))
}

/// Timed from the first row. Never empty.
pub fn parse(text: &str) -> Result<Vec<FaceFrame>, String> {
    let mut lines = text.lines().zip(1..).skip_while(|(line, _)| !is_header(line));
    let (header, header_line) = lines.next().ok_or("it has no row of column names")?;
    let layout = Layout::of(&fields(header)).map_err(|problem| format!("line {header_line}: {problem}"))?;

    let mut numbers = Vec::new();
    let mut timecodes = Vec::new();
    let mut rows = Vec::new();
    let mut values = vec![0.0; layout.names.len()];
    for (line, number) in lines {
        let cells = fields(line);
        if cells.first().is_some_and(|first| !first.starts_with('#')) {
            let (timecode, frame) =
                layout.row(&cells, &mut values).map_err(|problem| format!("line {number}: {problem}"))?;
            numbers.push(number);
            timecodes.push(timecode);
            rows.push(frame);
        }
    }
    if rows.iter().all(|frame| frame.tracked.regions == FaceRegions::NONE) {
        return Err("no face is tracked in any row".into());
    }

    let rate = frame_rate(&timecodes);
    let mut frames = vec![rows[0]];
    let mut time = 0.0;
    for row in 1..rows.len() {
        let step = timecodes[row].seconds(rate) - timecodes[row - 1].seconds(rate);
        let step = if step < -DAY / 2.0 { step + DAY } else { step };
        if !(-LONGEST_STEP_BACK..LONGEST_GAP).contains(&step) {
            return Err(format!("line {}: the timecode jumps by {step:.3} s", numbers[row]));
        }
        time += step;
        if time - frames[frames.len() - 1].time > 1e-3 {
            frames.push(FaceFrame { time, ..rows[row] });
        }
    }
    if 2 * frames.len() < rows.len() {
        return Err(
            "most timecodes do not advance; expected hours:minutes:seconds:frames, in rising order".into()
        );
    }
    Ok(frames)
}

/// Which column holds what.
struct Layout {
    names: Vec<String>,
    /// Up to the last of the app's own. Columns that someone has added after that may be empty.
    filled: usize,
    timecode: usize,
    count: Option<usize>,
    weights: Vec<usize>,
    head: [Option<usize>; 3],
}

impl Layout {
    fn of(header: &[String]) -> Result<Self, String> {
        let find = |name: &str| header.iter().position(|cell| plain(cell) == plain(name));
        let require = |name: &str| find(name).ok_or(format!("a Live Link Face take needs a column {name:?}"));
        let is_own = |name: &String| {
            Blendshape::named(&plain(name)).is_some()
                || ["yaw", "pitch", "roll"].iter().any(|angle| plain(name).ends_with(angle))
        };
        Ok(Self {
            names: header.to_vec(),
            filled: header.iter().rposition(is_own).map_or(0, |last| last + 1),
            timecode: require("Timecode")?,
            count: find("BlendShapeCount"),
            weights: Blendshape::all().map(|shape| require(shape.name())).collect::<Result<_, _>>()?,
            head: ["HeadYaw", "HeadPitch", "HeadRoll"].map(find),
        })
    }

    /// The frame has no time yet. `values` has each column's latest, which stands in for one that is missing.
    fn row(&self, cells: &[String], values: &mut [f32]) -> Result<(Timecode, FaceFrame), String> {
        let cell = |column: usize| cells.get(column).map_or("", String::as_str);
        let wrong = |column: usize, expected: &str| {
            let found: String = cell(column).chars().take(24).collect();
            format!("{} is {found:?}; expected {expected}", self.names[column])
        };
        let timecode = Timecode::parse(cell(self.timecode))
            .ok_or_else(|| wrong(self.timecode, "hours:minutes:seconds:frames"))?;
        // The app writes a count of zero while it sees no face.
        if self.count.is_some_and(|column| cell(column).parse() == Ok(0.0)) {
            return Ok((timecode, FaceFrame::absent(0.0)));
        }
        if !(self.filled..=self.names.len()).contains(&cells.len()) {
            let hint = if cells.len() < self.names.len() { "; the file may be cut off" } else { "" };
            return Err(format!("{} values under {} column names{hint}", cells.len(), self.names.len()));
        }
        let mut number = |column: usize, expected: &str| {
            let value = cell(column).parse().ok().filter(|value: &f32| value.abs() <= MAX_VALUE);
            let held = || is_missing(cell(column)).then_some(values[column]);
            values[column] = value.or_else(held).ok_or_else(|| wrong(column, expected))?;
            Ok::<_, String>(values[column])
        };
        let mut weights = Face::NEUTRAL;
        for (weight, &column) in weights.0.iter_mut().zip(&self.weights) {
            *weight = number(column, "a weight from 0 to 1")?;
        }
        let mut head = [0.0; 3];
        for (angle, column) in head.iter_mut().zip(self.head) {
            *angle = column.map_or(Ok(0.0), |column| number(column, "an angle in radians"))?;
        }
        Ok((timecode, frame_of(0.0, &weights, head)))
    }
}

#[cfg(test)]
mod tests;
