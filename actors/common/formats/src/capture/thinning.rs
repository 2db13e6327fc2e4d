//! A video has far more frames than a scan can use, and each takes time to look through.

use bodycast_model::clock::Seconds;

use super::MAX_FRAMES;

/// Someone who turns round in eight seconds moves about eight degrees in this time.
const INTERVAL: Seconds = 1.0 / 6.0;
/// So few are looked through in a moment, and then keep their own numbers.
const ALWAYS_KEPT: usize = 120;

/// Of frames that span `length`, about six a second.
pub fn thin<T>(frames: Vec<T>, length: Seconds, remarks: &mut Vec<String>) -> Result<Vec<T>, String> {
    let count = frames.len();
    let in_an_interval = INTERVAL * count as f64 / length;
    // With no times to go by, nothing says that any two frames are alike.
    let step = if count > ALWAYS_KEPT && length > 0.0 { in_an_interval.round() as usize } else { 1 };
    let step = step.clamp(1, (2 * count / ALWAYS_KEPT).max(1));
    if count.div_ceil(step) > MAX_FRAMES {
        return Err(format!(
            "has {count} frames over {length:.0} s, and the limit is {MAX_FRAMES} at six a second; trim it to one turn"
        ));
    }
    if step > 1 {
        remarks
            .push(format!("one in {step} of its {count} frames is used, and frame numbers count only those"));
    }
    Ok(frames.into_iter().step_by(step).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kept(count: usize, length: Seconds) -> Result<(Vec<usize>, usize), String> {
        let mut remarks = Vec::new();
        Ok((thin((0..count).collect(), length, &mut remarks)?, remarks.len()))
    }

    #[test]
    fn a_long_video_is_thinned_and_says_so_and_a_short_or_slow_one_is_not() {
        assert_eq!(kept(1800, 30.0), Ok(((0..1800).step_by(10).collect(), 1)));
        assert_eq!(kept(24, 0.4), Ok(((0..24).collect(), 0)));
        assert_eq!(kept(200, 100.0), Ok(((0..200).collect(), 0)));
        assert_eq!(kept(200, 0.0), Ok(((0..200).collect(), 0)));
    }

    #[test]
    fn wrong_times_cannot_thin_a_turn_away() {
        assert_eq!(kept(600, 0.001).unwrap().0.len(), 60);
    }

    #[test]
    fn a_video_past_the_limit_is_refused() {
        assert!(kept(36_000, 600.0).unwrap_err().contains("trim it"));
    }
}
