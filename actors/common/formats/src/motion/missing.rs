//! Values that a tracker or an exporter failed to give. Each loses one joint for one frame.

use bodycast_model::{Joint, TrackedFrame, Tracking, Vec3};

/// NaN and infinity as C, Python, R, .NET and spreadsheets write them. pandas writes nothing at all.
pub fn is_missing(word: &str) -> bool {
    const WORDS: [&str; 9] = ["", "nan", "inf", "infinity", "∞", "na", "#n/a", "#num!", "null"];
    const STARTS: [&str; 4] = ["nan(", "1.#qnan", "1.#ind", "1.#inf"];
    let unsigned = word.strip_prefix(['-', '+']).filter(|rest| !rest.is_empty()).unwrap_or(word);
    let plain = unsigned.to_lowercase();
    WORDS.contains(&plain.as_str()) || STARTS.iter().any(|start| plain.starts_with(start))
}

/// JSON has no NaN, but Python writes it all the same.
pub fn nans_to_nulls(mut json: String) -> String {
    for word in ["\"NaN\"", "-NaN", "NaN", "-Infinity", "Infinity"] {
        if json.contains(word) {
            json = json.replace(word, "null");
        }
    }
    json
}

/// Marks each joint that is not finite as lost, and leaves it where it was last, or at the start first, seen.
pub fn lose_missing_joints(frames: &mut [TrackedFrame]) {
    let is_finite = |position: &Vec3| position.sum().is_finite();
    for joint in 0..Joint::COUNT {
        let mut positions = frames.iter().map(|frame| frame.body.positions[joint]);
        let mut known = positions.find(is_finite).unwrap_or_default();
        for TrackedFrame { body, .. } in frames.iter_mut() {
            if is_finite(&body.positions[joint]) {
                known = body.positions[joint];
            } else {
                body.positions[joint] = known;
                body.states[joint] = Tracking::Lost;
            }
        }
    }
}
