//! Timecodes of hours, minutes, seconds and frames, which do not say how many frames make a second.

use bodycast_model::clock::Seconds;

/// Live Link Face's own, unless it follows a timecode generator.
const USUAL_RATE: f64 = 60.0;
const RATES: [f64; 8] = [24.0, 25.0, 30.0, 48.0, 50.0, 60.0, 100.0, 120.0];
pub const DAY: Seconds = 86_400.0;

#[derive(Clone, Copy)]
pub struct Timecode {
    /// Since midnight.
    second: u32,
    /// With its fraction.
    frame: f64,
}

impl Timecode {
    pub fn parse(text: &str) -> Option<Self> {
        let [hours, minutes, seconds, frame] = text.split(':').collect::<Vec<_>>().try_into().ok()?;
        let below = |limit: u32, text: &str| text.parse().ok().filter(|&number: &u32| number < limit);
        Some(Self {
            second: (below(24, hours)? * 60 + below(60, minutes)?) * 60 + below(60, seconds)?,
            frame: frame.parse().ok().filter(|frame| (0.0..RATES[RATES.len() - 1]).contains(frame))?,
        })
    }

    /// Since midnight.
    pub fn seconds(self, rate: f64) -> Seconds {
        f64::from(self.second) + self.frame / rate
    }
}

/// From how far the frames count before a second ends. A phone that is hot leaves every other one out.
pub fn frame_rate(timecodes: &[Timecode]) -> f64 {
    let highest = timecodes.iter().map(|timecode| timecode.frame.floor()).fold(0.0, f64::max);
    let ends_a_second = timecodes.windows(2).any(|pair| pair[0].second != pair[1].second);
    let least = RATES.into_iter().find(|&rate| rate > highest).expect("no frame beyond them is parsed");
    if ends_a_second && least - highest <= 2.0 { least } else { least.max(USUAL_RATE) }
}
