//! What a bone's name hints at. Names mislead, so they only settle what the tree's shape leaves open.

use bodycast_model::{Finger, Side};

/// The words of a name in lower case: "mixamorig:LeftHandIndex1" has mixamorig, left, hand, index.
pub fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let letters = name.chars().collect::<Vec<_>>();
    for (index, &letter) in letters.iter().enumerate() {
        let is_lower = |index: usize| letters.get(index).is_some_and(|letter| letter.is_lowercase());
        if letter.is_uppercase() && (is_lower(index.wrapping_sub(1)) || is_lower(index + 1)) {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphabetic() { letter } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

pub fn has_word(name: &str, wanted: &[&str]) -> bool {
    words(name).iter().any(|word| wanted.contains(&word.as_str()))
}

pub fn side_of(name: &str) -> Option<Side> {
    let spellings = [["l", "left", "左"], ["r", "right", "右"]];
    Side::BOTH
        .into_iter()
        .zip(spellings)
        .find(|(_, wanted)| has_word(name, wanted) || name.starts_with(wanted[2]))
        .map(|(side, _)| side)
}

pub fn finger_of(name: &str) -> Option<Finger> {
    let spellings: [&[&str]; 5] =
        [&["thumb"], &["index"], &["middle", "mid"], &["ring"], &["little", "pinky", "pinkie"]];
    Finger::ALL
        .into_iter()
        .zip(spellings)
        .find(|(_, wanted)| has_word(name, wanted))
        .map(|(finger, _)| finger)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_spellings_are_read() {
        for name in
            ["mixamorig:LeftHand", "hand_l_026", "J_Bip_L_Hand", "Bip01 L Hand", "hand.L", "LHand", "lHand"]
        {
            assert!(has_word(name, &["hand"]) && side_of(name) == Some(Side::Left), "{name}");
        }
        assert_eq!(finger_of("RightHandPinky2"), Some(Finger::Little));
        assert_eq!(side_of("Spine1"), None);
    }
}
