//! NTU RGB+D's `.skeleton` files: Kinect v2 bodies at 30 Hz, matched by their ids.

use bodycast_model::{Joint, TrackedBody, TrackedFrame, Tracking};

use super::{TracksById, from_kinect_space, measurement, tracking_state};

const FRAMES_PER_SECOND: f64 = 30.0;
/// x, y, z, four pixel coordinates, a quaternion and the state.
const VALUES_PER_JOINT: usize = 12;

struct Lines<I> {
    rest: I,
    /// Of the line last taken.
    number: usize,
}

impl<'a, I: Iterator<Item = (&'a str, usize)>> Lines<I> {
    fn words(&mut self) -> Result<Vec<&'a str>, String> {
        let (line, number) =
            self.rest.find(|(line, _)| !line.trim().is_empty()).ok_or("the file is cut off here")?;
        self.number = number;
        // Where nothing else separates the values, commas do, and are not decimal.
        let has_commas = !line.trim().contains([' ', '\t', ';']);
        Ok(line
            .split(|letter: char| letter.is_whitespace() || letter == ';' || (has_commas && letter == ','))
            .filter(|word| !word.is_empty())
            .collect())
    }

    fn count(&mut self, of: &str) -> Result<usize, String> {
        let words = self.words()?;
        words
            .first()
            .filter(|_| words.len() == 1)
            .and_then(|word| word.parse().ok())
            .ok_or_else(|| format!("expected the number of {of}"))
    }

    fn body(&mut self) -> Result<TrackedBody, String> {
        if self.count("joints")? != Joint::COUNT {
            return Err(format!("a body has {} joints", Joint::COUNT));
        }
        let mut body = TrackedBody::blank(Tracking::Lost);
        for joint in 0..Joint::COUNT {
            let words = self.words()?;
            if words.len() != VALUES_PER_JOINT {
                return Err(format!(
                    "{} values where a joint has {VALUES_PER_JOINT}; the file may be cut off",
                    words.len()
                ));
            }
            body.positions[joint] =
                from_kinect_space([measurement(words[0])?, measurement(words[1])?, measurement(words[2])?]);
            body.states[joint] =
                tracking_state(measurement(words[11])?.into()).ok_or("a tracking state is 0, 1 or 2")?;
        }
        Ok(body)
    }

    fn bodies(&mut self) -> Result<Vec<Vec<TrackedFrame>>, String> {
        let mut bodies = TracksById(Vec::new());
        for frame in 0..self.count("frames")? {
            for _ in 0..self.count("bodies")? {
                // As text, since the ids are too long for a float to tell apart.
                let id = self.words()?.first().copied();
                bodies
                    .add(id, TrackedFrame { time: frame as f64 / FRAMES_PER_SECOND, body: self.body()? })?;
            }
        }
        Ok(bodies.finish())
    }
}

/// A spreadsheet pads short rows with separators.
pub fn is_count(line: &str) -> bool {
    line.trim().trim_end_matches([';', ',']).parse::<u32>().is_ok()
}

pub fn parse(text: &str) -> Result<Vec<Vec<TrackedFrame>>, String> {
    let after_titles = text.lines().zip(1..).skip_while(|(line, _)| !is_count(line));
    let mut lines = Lines { rest: after_titles, number: 1 };
    lines.bodies().map_err(|problem| format!("line {}: {problem}", lines.number))
}
