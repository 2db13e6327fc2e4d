//! Turns a real lens's images into those of a pinhole camera, by the maker's own projection.

use bodycast_formats::capture::MAX_DEPTH_SIDE;
use bodycast_model::{Camera, Plane, Rigid, Vec2, Vec3};

/// The most that a picture grows or shrinks at each edge, as a share of its size.
const LARGEST_MARGIN: f32 = 0.15;

/// An image as a library lends it.
pub struct ImageRef<'a> {
    pub bytes: &'a [u8],
    /// From one row to the next.
    pub row_bytes: usize,
    /// From one pixel to the next.
    pub pixel_bytes: usize,
}

impl ImageRef<'_> {
    /// `None` if the image is smaller than its lens said.
    #[inline]
    fn at<const BYTES: usize>(&self, x: usize, y: usize) -> Option<[u8; BYTES]> {
        self.bytes.get(y * self.row_bytes + x * self.pixel_bytes..)?.first_chunk().copied()
    }
}

pub struct Optics {
    pub depth: Lens,
    pub color: Lens,
    pub color_from_depth: Rigid,
}

pub struct Lens {
    pub pinhole: Camera,
    /// Where each of the pinhole's pixels lies in the real image.
    sources: Plane<Option<Vec2>>,
    last_column: usize,
    last_row: usize,
}

impl Lens {
    /// `real` describes the real image but for its distortion. `project` finds a ray's place in it.
    pub fn new(real: Camera, project: impl Fn(Vec3) -> Option<Vec2>) -> Result<Self, String> {
        if real.width.min(real.height) < 2
            || !(real.fx > 0.0 && real.fy > 0.0 && (real.cx + real.cy).is_finite())
        {
            return Err("the camera has no calibration".into());
        }
        let last = Vec2::new(real.width as f32 - 1.0, real.height as f32 - 1.0);
        let source = |x: f32, y: f32| {
            let place = project(real.unproject(x, y, 1.0))?;
            let inside = place.sup(&Vec2::zeros()).inf(&last);
            ((place - inside).norm() < 0.5).then_some(inside)
        };
        // A barrel lens sees more than a pinhole of its size, and that may be someone's feet.
        let margin = |size: usize, is_seen: &dyn Fn(f32) -> bool| {
            let most = (size as f32 * LARGEST_MARGIN) as isize;
            let room = if size > MAX_DEPTH_SIDE * 3 / 4 { 0 } else { most };
            (-most..=room).rfind(|&margin| is_seen(margin as f32)).unwrap_or(0)
        };
        let left = margin(real.width, &|margin| source(-margin, real.cy).is_some());
        let right = margin(real.width, &|margin| source(last.x + margin, real.cy).is_some());
        let top = margin(real.height, &|margin| source(real.cx, -margin).is_some());
        let bottom = margin(real.height, &|margin| source(real.cx, last.y + margin).is_some());
        let pinhole = Camera {
            width: real.width.saturating_add_signed(left + right),
            height: real.height.saturating_add_signed(top + bottom),
            cx: real.cx + left as f32,
            cy: real.cy + top as f32,
            ..real
        };
        let sources = Plane::from_fn(pinhole.width, pinhole.height, |x, y| {
            source(x as f32 - left as f32, y as f32 - top as f32)
        });
        Ok(Self { pinhole, sources, last_column: real.width - 1, last_row: real.height - 1 })
    }

    /// From 16-bit units. Depths are never blended, which would invent surfaces between a person and the wall.
    pub fn depth(&self, image: &ImageRef<'_>, metres_per_unit: f32) -> Plane<f32> {
        self.nearest(image, |units| f32::from(u16::from_le_bytes(units)) * metres_per_unit)
    }

    /// From a Kinect's index of bodies, in which 255 is nobody.
    pub fn mask(&self, image: &ImageRef<'_>) -> Plane<bool> {
        self.nearest(image, |[body]| body != u8::MAX)
    }

    /// `channels` says which of a pixel's first three bytes are red, green and blue.
    pub fn color(&self, image: &ImageRef<'_>, channels: [usize; 3]) -> Plane<[u8; 3]> {
        let blended = |place: Vec2| {
            let x = (place.x as usize).min(self.last_column - 1);
            let y = (place.y as usize).min(self.last_row - 1);
            let at = |right: usize, down: usize| {
                Some(Vec3::from(image.at::<3>(x + right, y + down)?.map(f32::from)))
            };
            let row = |down: usize| Some(at(0, down)?.lerp(&at(1, down)?, place.x - x as f32));
            let mixed = row(0)?.lerp(&row(1)?, place.y - y as f32);
            Some(channels.map(|channel| (mixed[channel] + 0.5) as u8))
        };
        self.sources.map(|place| place.and_then(blended).unwrap_or_default())
    }

    fn nearest<const BYTES: usize, T: Default>(
        &self,
        image: &ImageRef<'_>,
        read: impl Fn([u8; BYTES]) -> T,
    ) -> Plane<T> {
        let pixel = |place: Vec2| image.at((place.x + 0.5) as usize, (place.y + 0.5) as usize);
        self.sources.map(|place| place.and_then(pixel).map(&read).unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_barrel_lens_is_straightened_and_keeps_its_field_of_view() {
        let real = Camera::centred(200, 160, 150.0);
        let bent = |ray: Vec3| real.project((ray.xy() * (1.0 - 0.15 * ray.xy().norm_squared())).push(1.0));
        let lens = Lens::new(real, |ray| Some(bent(ray))).unwrap();
        assert!((212..222).contains(&lens.pinhole.width) && (165..172).contains(&lens.pinhole.height));

        let columns: Vec<u8> =
            (0..200 * 160).flat_map(|pixel| ((pixel % 200) as u16).to_le_bytes()).collect();
        let seen = lens.depth(&ImageRef { bytes: &columns, row_bytes: 400, pixel_bytes: 2 }, 1.0);
        for place in [(3, 84), (60, 20), (190, 130)] {
            let ray = lens.pinhole.unproject(place.0 as f32, place.1 as f32, 1.0);
            assert_eq!(seen[place], bent(ray).x.round());
        }
    }
}
