//! A solid as signed distances on a grid, negative inside.

use bodycast_model::Vec3;
use rayon::prelude::*;

/// Cells along the side of a block that is skipped whole when the surface cannot reach it.
const BLOCK: usize = 4;

#[derive(Clone)]
pub struct Field {
    /// Where the first sample is.
    pub origin: Vec3,
    pub cell: f32,
    pub size: [usize; 3],
    /// x runs fastest.
    pub values: Vec<f32>,
}

impl Field {
    pub fn filled((low, high): (Vec3, Vec3), cell: f32, value: f32) -> Self {
        let size: [usize; 3] = ((high - low) / cell).map(|cells| (cells.ceil() as usize + 1).max(3)).into();
        Self { origin: low, cell, size, values: vec![value; size.iter().product()] }
    }

    /// Samples `distance` finely only near the surface, so it must not overstate by more than half.
    pub fn from_distance(bounds: (Vec3, Vec3), cell: f32, distance: impl Fn(Vec3) -> f32 + Sync) -> Self {
        let mut field = Self::filled(bounds, cell, 0.0);
        let origin = field.origin;
        let [width, height, _] = field.size;
        let at = |x: f32, y: f32, z: f32| distance(origin + Vec3::new(x, y, z) * cell);
        let half = (BLOCK - 1) as f32 / 2.0;
        field.values.par_chunks_mut(width * height * BLOCK).enumerate().for_each(|(slab, values)| {
            for (top, left) in
                (0..height).step_by(BLOCK).flat_map(|y| (0..width).step_by(BLOCK).map(move |x| (y, x)))
            {
                let middle = at(left as f32 + half, top as f32 + half, (slab * BLOCK) as f32 + half);
                let is_near = middle.abs() < 1.4 * BLOCK as f32 * cell;
                for (layer, values) in values.chunks_mut(width * height).enumerate() {
                    for y in top..(top + BLOCK).min(height) {
                        for x in left..(left + BLOCK).min(width) {
                            let z = (slab * BLOCK + layer) as f32;
                            values[y * width + x] = if is_near { at(x as f32, y as f32, z) } else { middle };
                        }
                    }
                }
            }
        });
        field
    }

    /// The same solid on a grid twice as fine. Only samples within `band` of the surface are asked of
    /// `distance`; the rest copy a coarse neighbour.
    pub fn refined(&self, band: f32, distance: impl Fn(Vec3) -> f32 + Sync) -> Self {
        let size = self.size.map(|cells| 2 * cells);
        let cell = self.cell / 2.0;
        let [_, coarse_row, coarse_layer] = self.strides();
        let origin = self.origin.add_scalar(-cell / 2.0);
        let mut values = vec![0.0; size.iter().product()];
        values.par_chunks_mut(size[0]).enumerate().for_each(|(row, values)| {
            let y = row % size[1];
            let z = row / size[1];
            let coarse = &self.values[y / 2 * coarse_row + z / 2 * coarse_layer..];
            for (x, value) in values.iter_mut().enumerate() {
                let fine = || distance(origin + Vec3::new(x as f32, y as f32, z as f32) * cell);
                *value = if coarse[x / 2].abs() < band { fine() } else { coarse[x / 2] };
            }
        });
        Self { origin, cell, size, values }
    }

    pub fn bounds(&self) -> (Vec3, Vec3) {
        (self.origin, self.origin + Vec3::from(self.size.map(|cells| (cells - 1) as f32)) * self.cell)
    }

    /// Replaces each sample with what `change` makes of its place and value.
    pub fn update(&mut self, change: impl Fn(Vec3, f32) -> f32 + Sync) {
        let origin = self.origin;
        let cell = self.cell;
        let [width, height, _] = self.size;
        self.values.par_chunks_mut(width).enumerate().for_each(|(row, values)| {
            let start = origin + Vec3::new(0.0, (row % height) as f32, (row / height) as f32) * cell;
            for (value, x) in values.iter_mut().zip(0_i32..) {
                *value = change(start + Vec3::x() * (x as f32 * cell), *value);
            }
        });
    }

    /// Like [`Self::update`], inside a solid only. `clearance` never overstates the distance to that
    /// solid, so that many samples can be skipped at once.
    pub fn update_near(
        &mut self,
        clearance: impl Fn(Vec3) -> f32 + Sync,
        change: impl Fn(Vec3, f32) -> f32 + Sync,
    ) {
        let origin = self.origin;
        let cell = self.cell;
        let [width, height, _] = self.size;
        self.values.par_chunks_mut(width).enumerate().for_each(|(row, values)| {
            let start = origin + Vec3::new(0.0, (row % height) as f32, (row / height) as f32) * cell;
            let mut x = 0;
            while x < width {
                let point = start + Vec3::x() * (x as i32 as f32 * cell);
                let clear = clearance(point);
                if clear <= 0.0 {
                    values[x] = change(point, values[x]);
                }
                x += 1 + ((clear / cell) as i32).max(0) as usize;
            }
        });
    }

    /// Trilinear interpolation. Beyond the grid its edge repeats.
    #[inline]
    pub fn sample(&self, point: Vec3) -> f32 {
        let (corners, [u, v, w]) = self.cell_at(point);
        let mix = |a: f32, b: f32, share: f32| a + (b - a) * share;
        let sheet = |first: usize| {
            mix(mix(corners[first], corners[first + 1], u), mix(corners[first + 2], corners[first + 3], u), v)
        };
        mix(sheet(0), sheet(4), w)
    }

    /// The largest of the eight samples round a point.
    #[inline]
    pub fn largest_around(&self, point: Vec3) -> f32 {
        self.cell_at(point).0.into_iter().fold(f32::MIN, f32::max)
    }

    /// Those samples, x fastest, and how far across the cell the point is.
    #[inline]
    fn cell_at(&self, point: Vec3) -> ([f32; 8], [f32; 3]) {
        let place = (point - self.origin) / self.cell;
        let split = |axis: usize| {
            let along = place[axis].clamp(0.0, self.size[axis] as i32 as f32 - 1.001);
            (along as i32 as usize, along - along as i32 as f32)
        };
        let (x, u) = split(0);
        let (y, v) = split(1);
        let (z, w) = split(2);
        let [_, row, layer] = self.strides();
        let values = &self.values[x + y * row + z * layer..];
        (
            [0, 1, row, row + 1, layer, layer + 1, layer + row, layer + row + 1].map(|corner| values[corner]),
            [u, v, w],
        )
    }

    /// A binomial blur, whose standard deviation is 0.7 cells.
    pub fn blur(&mut self) {
        let mut blurred = vec![0.0; self.values.len()];
        for stride in self.strides() {
            let values = &self.values;
            let count = self.values.len();
            // Rows run on into each other, which is harmless: the grid's faces are all outside.
            blurred[..stride].copy_from_slice(&values[..stride]);
            blurred[count - stride..].copy_from_slice(&values[count - stride..]);
            blurred[stride..count - stride].par_chunks_mut(1 << 16).enumerate().for_each(|(chunk, out)| {
                let from = &values[chunk << 16..];
                for (((out, before), here), after) in
                    out.iter_mut().zip(from).zip(&from[stride..]).zip(&from[2 * stride..])
                {
                    *out = 0.25 * (before + after) + 0.5 * here;
                }
            });
            std::mem::swap(&mut self.values, &mut blurred);
        }
    }

    pub(crate) fn strides(&self) -> [usize; 3] {
        [1, self.size[0], self.size[0] * self.size[1]]
    }
}
