//! The colour to paint the generated hands.

use bodycast_model::Vec3;
use bodycast_model::math::quantile;

/// How far two colours' proportions of red, green and blue may differ, and both be one person's skin.
const SAME_HUE: f32 = 0.08;
const ENOUGH: usize = 8;
/// With this many readings of the hands and none like the face, the hands are in gloves.
const ENOUGH_FOR_GLOVES: usize = 150;

/// From colours read on the hands and on the face. A hand is small, so many of its readings are
/// really of a cuff or the room; those that are like the face are its own.
pub fn skin_color(hands: &[Vec3], face: &[Vec3]) -> Vec3 {
    let hue = |color: &Vec3| color / color.sum().max(1e-6);
    let face = usual(face);
    let like_face: Vec<Vec3> = hands
        .iter()
        .copied()
        .filter(|color| face.is_none_or(|face| (hue(color) - hue(&face)).norm() < SAME_HUE))
        .collect();
    let gloves =
        usual(hands).filter(|_| hands.len() >= ENOUGH_FOR_GLOVES && like_face.len() < hands.len() / 20);
    gloves.or(usual(&like_face)).or(face).unwrap_or(Vec3::repeat(0.3))
}

/// A little above the median, to leave out shadows, brows and beards.
fn usual(colors: &[Vec3]) -> Option<Vec3> {
    let channel = |channel: usize| {
        quantile(&mut colors.iter().map(|color| color[channel]).collect::<Vec<_>>(), 0.6).unwrap_or(0.0)
    };
    (colors.len() >= ENOUGH).then(|| Vec3::from_fn(|index, _| channel(index)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn white_cuffs_are_ignored_and_gloves_are_kept() {
        let face = Vec3::new(0.5, 0.28, 0.2);
        let hand = Vec3::new(0.42, 0.22, 0.17);
        let white = Vec3::repeat(0.8);
        assert_eq!(skin_color(&[vec![white; 180], vec![hand; 30]].concat(), &[face; 50]), hand);
        assert_eq!(skin_color(&[white; 20], &[face; 50]), face);
        assert_eq!(skin_color(&[white; 300], &[face; 50]), white);
    }
}
