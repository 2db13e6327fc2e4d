//! Name tags.

use ab_glyph::{Font, FontRef, ScaleFont, point};
use bodycast_model::{Plane, Vec2, Vec3};

/// Draws `text` in white on a dark rounded tag whose bottom edge is centred on `anchor`.
pub fn draw_tag(image: &mut Plane<Vec3>, text: &str, anchor: Vec2, height: f32) {
    let font =
        FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT).expect("the embedded font is valid");
    let font = font.as_scaled(height * 0.72);
    let width: f32 = text.chars().map(|letter| font.h_advance(font.glyph_id(letter))).sum();
    let radius = height / 2.0;
    let centre = anchor - Vec2::y() * height / 2.0;
    let mut tint = |x: f32, y: f32, color: f32, share: f32| {
        if image.get(x.floor() as isize, y.floor() as isize).is_some() {
            let pixel = &mut image[(x as usize, y as usize)];
            *pixel = pixel.lerp(&Vec3::repeat(color), share.clamp(0.0, 1.0));
        }
    };
    let reach = (width / 2.0 + radius) as i32 + 1;
    for down in -(radius as i32) - 1..=radius as i32 + 1 {
        for right in -reach..=reach {
            let outside = ((right as f32).abs() - width / 2.0).max(0.0).hypot(down as f32) - radius;
            tint(centre.x + right as f32, centre.y + down as f32, 0.015, (0.5 - outside).min(0.93));
        }
    }
    let mut pen = point(centre.x - width / 2.0, centre.y + height * 0.22);
    for letter in text.chars() {
        let glyph = font.glyph_id(letter).with_scale_and_position(font.scale(), pen);
        pen.x += font.h_advance(glyph.id);
        if let Some(outline) = font.outline_glyph(glyph) {
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, coverage| tint(corner.x + x as f32, corner.y + y as f32, 1.0, coverage));
        }
    }
}
