//! What `scan` says of its result.

use bodycast_mesh::{PhotoStats, ScanStats};

use crate::console::one_line;
use crate::trees::Scanned;

pub fn health_report(Scanned { packed, stats, .. }: &Scanned) -> String {
    let closure =
        if stats.open_edges == 0 { "closed".to_owned() } else { format!("{} open edges", stats.open_edges) };
    let face = match stats.still_face {
        None => "it blinks, looks and talks; for dark glasses or a mask, use --still-face".to_owned(),
        Some(cause) => format!("still, because {cause}"),
    };
    let health = match stats.rig_fault {
        Some(fault) => format!("unfit to wear: {fault}"),
        None if stats.advice.is_empty() => "good".to_owned(),
        None => "usable, and it could be better:".to_owned(),
    };
    let [person, views, source] =
        stats.photos.map_or_else(|| of_depth(stats), |photos| of_photos(stats, photos));
    let mut lines = vec![
        format!("  Person    {:.2} m tall{person}", stats.height),
        format!("  Views     {views}"),
        format!("  Fit       the outlines agree to {:.1} mm", stats.outline_gap * 1000.0),
        format!("  Surface   {} triangles, {closure}; {source}", packed.avatar.triangle_count()),
        format!("  Face      {face}"),
        format!(
            "  Wire      {} kB, of which the first {} kB show a preview",
            packed.wire.wire_bytes() / 1000,
            packed.first_level_bytes / 1000
        ),
        format!("  Health    {health}"),
    ];
    lines.extend(stats.advice.iter().map(|advice| format!("            - {}", one_line(advice))));
    lines.join("\n")
}

/// Of the person, the views, and where the surface came from.
fn of_depth(stats: &ScanStats) -> [String; 3] {
    let skeleton = if stats.tracked { "the tracker's skeleton" } else { "a skeleton found from the shape" };
    let others = match stats.frames.len() - 2 {
        0 => String::new(),
        others => format!(", and {others} more"),
    };
    [
        format!(", {:.1} m from the camera, with {skeleton}", stats.distance),
        format!("front is frame {}, back is frame {}{others}", stats.frames[0], stats.frames[1]),
        format!("{:.0} % measured, the rest filled in", stats.seen_share * 100.0),
    ]
}

fn of_photos(
    stats: &ScanStats,
    PhotoStats { whole, close_ups, is_height_assumed }: PhotoStats,
) -> [String; 3] {
    let assumed = if is_height_assumed { ", which was assumed; give yours with --height" } else { "" };
    let (views, source) = if whole == 0 {
        (
            format!("{close_ups} of the head"),
            "the body is a chosen one: see --build, --figure, --top and --bottom",
        )
    } else {
        (
            format!("{whole} of the whole body, from {:.1} m, and {close_ups} of the head", stats.distance),
            "fitted to the outlines",
        )
    };
    [assumed.to_owned(), views, source.to_owned()]
}
