//! What the person says of themselves, where no picture does.

use crate::template::{Template, Trait};

const HEIGHTS: std::ops::RangeInclusive<f32> = 0.8..=2.5;
const METRES_AN_INCH: f32 = 0.0254;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Build {
    Slim,
    #[default]
    Average,
    Full,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Figure {
    Feminine,
    #[default]
    Neutral,
    Masculine,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Top {
    TShirt,
    #[default]
    LongSleeves,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Bottom {
    #[default]
    Trousers,
    Shorts,
    Skirt,
}

/// The build and the clothes count only when there are close-ups alone. Colours are sRGB.
#[derive(Clone, Copy, Debug, Default)]
pub struct Looks {
    /// In metres.
    pub height: Option<f32>,
    pub build: Build,
    pub figure: Figure,
    pub top: Top,
    pub bottom: Bottom,
    /// With none, it is that of what the close-up shows.
    pub top_color: Option<[u8; 3]>,
    pub bottom_color: Option<[u8; 3]>,
    pub still_face: bool,
}

impl Looks {
    pub(super) fn height_or_usual(&self) -> f32 {
        self.height.unwrap_or(match self.figure {
            Figure::Feminine => 1.63,
            Figure::Neutral => 1.7,
            Figure::Masculine => 1.76,
        })
    }

    /// Leaves only the head free to be fitted.
    pub(super) fn impose_on(&self, template: &mut Template) {
        for variation in template
            .variations
            .iter_mut()
            .filter(|variation| !matches!(variation.kind, Trait::OfHead | Trait::Hair))
        {
            variation.deviation *= 0.01;
            variation.usual = match (variation.kind, self.figure, self.build) {
                (Trait::Masculine, Figure::Feminine, _) => -0.9,
                (Trait::Masculine, Figure::Masculine, _) => 0.9,
                (Trait::Masculine, Figure::Neutral, _) => 0.2,
                (Trait::Heavy, _, Build::Full) => 1.6,
                (Trait::Thin, _, Build::Slim) => 0.9,
                (Trait::HeadSize, ..) => variation.usual,
                // The outfit adds the clothes' thickness.
                _ => 0.0,
            };
        }
    }
}

/// Heads grow far less than bodies do.
pub(super) fn size_head(template: &mut Template, height: f32) {
    for variation in template.variations.iter_mut().filter(|variation| variation.kind == Trait::HeadSize) {
        variation.usual = ((1.7 / height).sqrt() - 1.0).min(0.2);
        variation.deviation += variation.usual.abs() / 2.0;
    }
}

/// Metres, from a height as people type it: `1.78`, `1,78 m`, `1m78`, `178cm`, `5'10"`, `5 ft 10` or `70in`.
pub fn parse_height(text: &str) -> Result<f32, String> {
    let typed = text
        .trim()
        .to_lowercase()
        .replace(',', ".")
        .replace(['’', '‘', '′', '´', '`'], "'")
        .replace(['”', '“', '″'], "\"");
    let is_digit = |letter: char| letter.is_ascii_digit() || letter == '.';
    let numbers: Vec<Option<f32>> = typed
        .split(|letter| !is_digit(letter))
        .filter(|run| !matches!(*run, "" | "."))
        .map(|run| run.parse().ok())
        .collect();
    let units: String = typed.chars().filter(|&letter| !is_digit(letter) && letter != ' ').collect();
    let after_feet = ["'", "feet", "foot", "ft"].iter().find_map(|feet| units.strip_prefix(feet));
    let is_inches = |unit: &str| ["\"", "''", "in", "inch", "inches"].contains(&unit);
    let metres = match (&numbers[..], units.as_str(), after_feet) {
        (&[Some(inches)], unit, _) if is_inches(unit) => Some(inches * METRES_AN_INCH),
        (&[Some(feet)], _, Some("")) => Some(12.0 * feet * METRES_AN_INCH),
        (&[Some(feet), Some(inches)], _, Some(unit))
            if inches < 12.0 && (unit.is_empty() || is_inches(unit)) =>
        {
            Some((12.0 * feet + inches) * METRES_AN_INCH)
        }
        (&[Some(metres), Some(centimetres)], "m" | "mcm", _) => Some(metres + centimetres / 100.0),
        (&[Some(number)], "", _) => Some(if number > 3.0 { number / 100.0 } else { number }),
        (&[Some(metres)], "m" | "metre" | "metres" | "meter" | "meters", _) => Some(metres),
        (&[Some(centimetres)], "cm", _) => Some(centimetres / 100.0),
        _ => None,
    };
    let (least, most) = HEIGHTS.into_inner();
    metres
        .filter(|metres| HEIGHTS.contains(metres))
        .ok_or_else(|| format!("give a height from {least} to {most} m, such as 1.78, 178cm or 5'10\""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(serde::Deserialize)]
    struct Case {
        typed: String,
        metres: Option<f32>,
    }

    #[test]
    fn heights_are_read_as_people_type_them_and_as_the_page_reads_them() {
        let cases: Vec<Case> =
            serde_json::from_str(include_str!("../../../../schemas/vectors/heights-1.json")).unwrap();
        for Case { typed, metres } in cases {
            let to_millimetres = |metres: f32| (metres * 1000.0).round();
            assert_eq!(parse_height(&typed).ok().map(to_millimetres), metres.map(to_millimetres), "{typed}");
        }
    }
}
