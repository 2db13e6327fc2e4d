//! Text on a dark rounded card.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use ab_glyph::{Font, FontArc, FontRef, FontVec, ScaleFont, point};
use bodycast_model::{Plane, Vec2, Vec3};
use bodycast_raster::to_srgb;
use image::{Rgba, RgbaImage};
use parking_lot::Mutex;

const CARD: Vec3 = Vec3::new(0.012, 0.015, 0.02);
const HIGHLIGHT_CARD: Vec3 = Vec3::new(0.0, 0.2, 0.07);
const HIGHLIGHT_RIM: Vec3 = Vec3::new(0.5, 1.0, 0.65);
const CARD_OPACITY: f32 = 0.86;
/// Keeps a card within any device's largest texture.
const LONGEST_SIDE: f32 = 4096.0;

static PROPORTIONAL: LazyLock<FontArc> = LazyLock::new(|| embedded(epaint_default_fonts::UBUNTU_LIGHT));
static MONOSPACED: LazyLock<FontArc> = LazyLock::new(|| embedded(epaint_default_fonts::HACK_REGULAR));

fn embedded(bytes: &'static [u8]) -> FontArc {
    FontArc::try_from_slice(bytes).expect("the embedded fonts are valid")
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Label {
    pub text: Arc<str>,
    /// In pixels.
    pub line_height: u32,
    pub is_monospaced: bool,
    /// It marks someone who is speaking.
    pub is_highlighted: bool,
}

impl Label {
    /// Its colours are multiplied by its alpha.
    pub fn draw(&self) -> RgbaImage {
        let line = self.line_height as f32;
        let margin = Vec2::new(0.6, if self.is_monospaced { 0.5 } else { 0.16 }) * line;
        let usual = if self.is_monospaced { &MONOSPACED } else { &PROPORTIONAL };
        let mut outlines = Vec::new();
        let mut size = Vec2::zeros();
        for (row, text) in self.text.lines().enumerate() {
            let mut pen = point(margin.x, margin.y + (row as f32 + 0.76) * line);
            for letter in text.chars() {
                let font = font_for(letter, usual).into_scaled(0.82 * line);
                let glyph = font.glyph_id(letter).with_scale_and_position(font.scale(), pen);
                pen.x += font.h_advance(glyph.id);
                outlines.extend(font.outline_glyph(glyph));
            }
            size = size.sup(&(Vec2::new(pen.x, margin.y + (row + 1) as f32 * line) + margin));
        }
        let size = size.map(|side| side.ceil().clamp(1.0, LONGEST_SIDE));
        let mut ink = Plane::filled(size.x as usize, size.y as usize, 0.0_f32);
        for outline in outlines {
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, coverage| {
                let x = corner.x as isize + x as isize;
                let y = corner.y as isize + y as isize;
                if let Some(before) = ink.get(x, y) {
                    ink[(x as usize, y as usize)] = (before + coverage).min(1.0);
                }
            });
        }
        let radius = (size.y / 2.0 - 1.0).min(0.66 * line);
        RgbaImage::from_fn(size.x as u32, size.y as u32, |x, y| {
            let from_middle = (Vec2::new(x as f32 + 0.5, y as f32 + 0.5) - size / 2.0).abs();
            let outside =
                (from_middle - (size / 2.0).add_scalar(-radius - 1.0)).sup(&Vec2::zeros()).norm() - radius;
            let card = CARD_OPACITY * (0.5 - outside).clamp(0.0, 1.0);
            let ink = ink[(x as usize, y as usize)];
            let ground = if self.is_highlighted {
                HIGHLIGHT_CARD.lerp(&HIGHLIGHT_RIM, (outside + 0.09 * line).clamp(0.0, 1.0))
            } else {
                CARD
            };
            let [red, green, blue] = to_srgb((ground * card).lerp(&Vec3::repeat(1.0), ink));
            Rgba([red, green, blue, ((card + (1.0 - card) * ink) * 255.0) as u8])
        })
    }
}

/// The built-in fonts have Latin, Greek and Cyrillic letters. Others are looked for among the system's.
fn font_for(letter: char, usual: &FontArc) -> FontArc {
    static SYSTEM: LazyLock<fontdb::Database> = LazyLock::new(|| {
        let mut fonts = fontdb::Database::new();
        fonts.load_system_fonts();
        fonts
    });
    static LOADED: LazyLock<Mutex<HashMap<fontdb::ID, FontArc>>> = LazyLock::new(Mutex::default);
    fn has(font: &impl Font, letter: char) -> bool {
        font.glyph_id(letter).0 != 0
            && (letter.is_whitespace() || font.outline(font.glyph_id(letter)).is_some())
    }

    if has(usual, letter) {
        return usual.clone();
    }
    let mut loaded = LOADED.lock();
    let known = loaded.values().find(|font| has(font, letter)).cloned();
    let load = |face: &fontdb::FaceInfo| {
        let font = SYSTEM.with_face_data(face.id, |bytes, index| {
            FontRef::try_from_slice_and_index(bytes, index).ok().filter(|font| has(font, letter))?;
            FontVec::try_from_vec_and_index(bytes.to_vec(), index).ok()
        })??;
        Some(loaded.entry(face.id).or_insert(font.into()).clone())
    };
    let upright = || SYSTEM.faces().filter(|face| face.style == fontdb::Style::Normal).find_map(load);
    known.or_else(upright).unwrap_or_else(|| usual.clone())
}
