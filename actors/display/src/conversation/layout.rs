//! Rows of tiles that fill a screen. A tile grows where it is, so nobody changes places when the speaker does.

use bodycast_model::Vec2;
use bodycast_schemas::constants::conversation::{PORTRAIT_FRAME, TILE_GAP};

use super::Tile;

/// In points, right and down from the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub corner: Vec2,
    pub size: Vec2,
}

pub fn lay_out(tiles: &mut [Tile], area: Vec2) {
    let columns = best_columns(tiles.len(), area);
    let heaviest = |row: &[Tile]| row.iter().map(|tile| tile.weight).fold(0.0, f32::max);
    let total_height: f32 = tiles.chunks(columns).map(heaviest).sum();
    // Each tile is given a gap below it and to its right, and the last of those fall outside.
    let padded = area.add_scalar(TILE_GAP);
    let mut corner = Vec2::zeros();
    for row in tiles.chunks_mut(columns) {
        let height = padded.y * heaviest(row) / total_height;
        let total_width: f32 = row.iter().map(|tile| tile.weight).sum();
        for tile in row {
            let width = padded.x * tile.weight / total_width;
            tile.rect =
                Rect { corner, size: Vec2::new(width, height).map(|side| (side - TILE_GAP).max(1.0)) };
            corner.x += width;
        }
        corner = Vec2::new(0.0, corner.y + height);
    }
}

/// Those that make faces largest. Of equals it takes the fewest, whose last row is the fullest.
fn best_columns(count: usize, area: Vec2) -> usize {
    let magnification = |columns: usize| {
        let rows = count.div_ceil(columns);
        (area.x / columns as f32 / PORTRAIT_FRAME[0]).min(area.y / rows as f32 / PORTRAIT_FRAME[1])
    };
    (2..=count)
        .fold(1, |best, columns| if magnification(columns) > magnification(best) { columns } else { best })
}
