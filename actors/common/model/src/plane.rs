//! A grid of pixels of any type.

use std::ops::{Index, IndexMut};

/// Rows run from the top down.
#[derive(Clone, Debug, PartialEq)]
pub struct Plane<T> {
    pub width: usize,
    pub height: usize,
    pub data: Vec<T>,
}

impl<T: Copy> Plane<T> {
    pub fn filled(width: usize, height: usize, value: T) -> Self {
        Self { width, height, data: vec![value; width * height] }
    }

    pub fn from_fn(width: usize, height: usize, mut value: impl FnMut(usize, usize) -> T) -> Self {
        let mut data = Vec::with_capacity(width * height);
        for y in 0..height {
            data.extend((0..width).map(|x| value(x, y)));
        }
        Self { width, height, data }
    }

    pub fn map<U>(&self, convert: impl FnMut(T) -> U) -> Plane<U> {
        Plane {
            width: self.width,
            height: self.height,
            data: self.data.iter().copied().map(convert).collect(),
        }
    }

    /// `None` outside the plane.
    #[inline]
    pub fn get(&self, x: isize, y: isize) -> Option<T> {
        ((x as usize) < self.width && (y as usize) < self.height).then(|| self[(x as usize, y as usize)])
    }

    /// The pixel whose centre is nearest.
    #[inline]
    pub fn nearest(&self, x: f32, y: f32) -> Option<T> {
        (x >= -0.5 && y >= -0.5).then(|| self.get((x + 0.5) as isize, (y + 0.5) as isize)).flatten()
    }

    /// Every pixel with its place, row by row.
    pub fn pixels(&self) -> impl Iterator<Item = ((usize, usize), T)> + '_ {
        let rows = self.data.chunks(self.width.max(1)).enumerate();
        rows.flat_map(|(y, row)| row.iter().enumerate().map(move |(x, &value)| ((x, y), value)))
    }

    /// The places left of, right of, above and below a pixel that are inside the plane.
    #[inline]
    pub fn beside(&self, (x, y): (usize, usize)) -> impl Iterator<Item = (usize, usize)> + use<T> {
        let width = self.width;
        let height = self.height;
        let around = [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)];
        around.into_iter().filter(move |&(x, y)| x < width && y < height)
    }

    /// The four pixels round a point, with their bilinear weights. Edge pixels repeat outward.
    #[inline]
    pub fn corners(&self, x: f32, y: f32) -> [(T, f32); 4] {
        let x = x.clamp(0.0, (self.width as i32 - 1) as f32);
        let y = y.clamp(0.0, (self.height as i32 - 1) as f32);
        // By way of i32, which takes one instruction where usize takes a dozen.
        let left = x as i32 as usize;
        let top = y as i32 as usize;
        let right = (left + 1).min(self.width - 1);
        let bottom = (top + 1).min(self.height - 1);
        let u = x - left as i32 as f32;
        let v = y - top as i32 as f32;
        [
            (self[(left, top)], (1.0 - u) * (1.0 - v)),
            (self[(right, top)], u * (1.0 - v)),
            (self[(left, bottom)], (1.0 - u) * v),
            (self[(right, bottom)], u * v),
        ]
    }

    /// Bilinear interpolation, with pixel centres at whole numbers.
    #[inline]
    pub fn sample(&self, x: f32, y: f32) -> T
    where
        T: std::ops::Mul<f32, Output = T> + std::ops::Add<Output = T>,
    {
        let [a, b, c, d] = self.corners(x, y).map(|(value, weight)| value * weight);
        a + b + c + d
    }

    pub fn flip_left_to_right(&mut self) {
        self.data.chunks_mut(self.width.max(1)).for_each(<[T]>::reverse);
    }
}

impl<T> Index<(usize, usize)> for Plane<T> {
    type Output = T;

    #[inline]
    fn index(&self, (x, y): (usize, usize)) -> &T {
        &self.data[y * self.width + x]
    }
}

impl<T> IndexMut<(usize, usize)> for Plane<T> {
    #[inline]
    fn index_mut(&mut self, (x, y): (usize, usize)) -> &mut T {
        &mut self.data[y * self.width + x]
    }
}
