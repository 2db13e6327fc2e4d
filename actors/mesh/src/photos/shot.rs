//! The part of one picture that the person is in.

use bodycast_model::math::bounds;
use bodycast_model::{Camera, Photograph, Plane, Roll, Vec2};

use super::matte::matte;
use crate::fit::{Framing, Lens, Observation};
use crate::outline::signed_distances;
use crate::pixels::average_color;
use crate::vision::Image;

/// Of the picture's long side, where nothing says otherwise. Webcams and phones see 60 to 75 degrees.
const USUAL_FOCAL_LENGTH: f32 = 0.77;
/// Metres. A face that would be nearer than this to a usual lens is in a picture that was cropped.
const NEAREST: f32 = 0.5;
/// Square metres: smaller holes in the outline are noise.
const SPECK: f32 = 0.000_15;

/// Everything is in the pixels of `image`.
pub struct Shot {
    pub index: usize,
    pub name: String,
    /// The whole picture's long and short side.
    pub picture_size: [usize; 2],
    pub image: Image,
    pub camera: Camera,
    pub lens: Lens,
    /// Metres across a pixel, roughly, on the person.
    pub pixel_size: f32,
    pub framing: Framing,
    /// How far the person has turned about +Y from facing the camera.
    pub yaw: f32,
    /// Whether that says the front, and yet no face shows.
    pub may_be_back: bool,
    /// Each pixel's distance outside the person.
    pub outline: Plane<f32>,
    /// Whether the user gave the outline.
    pub is_masked: bool,
    /// How the picture was turned, before it was cropped.
    pub roll: Roll,
    pub crop: Crop,
}

/// Which part of a picture is kept, and how finely.
pub struct Crop {
    /// In the picture's pixels.
    corner: Vec2,
    size: [usize; 2],
    /// The picture's pixels to one of the crop's.
    pub step: f32,
    pixel_size: f32,
}

impl Crop {
    /// With `margin` metres round `places`, and pixels of at least `finest` metres.
    pub fn round(picture: &Image, places: &[Vec2], pixel_size: f32, margin: f32, finest: f32) -> Self {
        let (low, high) = bounds(places.iter().map(|place| place.push(0.0)));
        let last = Vec2::new(picture.width as f32, picture.height as f32).add_scalar(-1.0);
        let corner = low.xy().add_scalar(-margin / pixel_size).sup(&Vec2::zeros()).map(f32::floor);
        let end = high.xy().add_scalar(margin / pixel_size).inf(&last);
        // Shrinking a little would only blur it.
        let step = Some(finest / pixel_size).filter(|&step| step > 1.25).unwrap_or(1.0);
        let size = ((end - corner) / step).map(|pixels| pixels as usize + 1).into();
        Self { corner, size, step, pixel_size: pixel_size * step }
    }

    pub fn place_of(&self, in_picture: Vec2) -> Vec2 {
        (in_picture - self.corner) / self.step
    }

    pub fn in_picture(&self, place: Vec2) -> Vec2 {
        self.corner + place * self.step
    }

    fn resampled<T: Copy>(&self, value_at: impl Fn(Vec2) -> T) -> Plane<T> {
        Plane::from_fn(self.size[0], self.size[1], |x, y| {
            value_at(self.in_picture(Vec2::new(x as f32, y as f32)))
        })
    }
}

impl Shot {
    /// `coverage_at` is a first guess, from 0 to 1, at whether a place in the picture is on the person.
    pub fn new(
        index: usize,
        photograph: &Photograph,
        crop: Crop,
        framing: Framing,
        coverage_at: impl Fn(Vec2) -> f32,
    ) -> Self {
        let Photograph { name, image, focal_length, mask } = photograph;
        let picture_size = [image.width.max(image.height), image.width.min(image.height)];
        let usual = (USUAL_FOCAL_LENGTH * picture_size[0] as f32 / crop.step).max(NEAREST / crop.pixel_size);
        let focal = focal_length.map_or(usual, |focal| focal / crop.step);
        let middle = crop.place_of(Vec2::new(image.width as f32, image.height as f32).add_scalar(-1.0) / 2.0);
        let coverage = crop.resampled(|place| match mask {
            Some(mask) => mask
                .corners(place.x, place.y)
                .iter()
                .filter(|(is_on, _)| *is_on)
                .map(|(_, share)| share)
                .sum(),
            None => coverage_at(place),
        });
        let yaw = match &framing {
            Framing::Whole(body) => body.yaw,
            Framing::CloseUp(landmarks) => crate::vision::face_yaw(landmarks),
        };
        Self {
            index,
            name: name.clone(),
            picture_size,
            image: crop.resampled(|place| {
                average_color(image, place, crop.step).map(|level| level.round() as u8).into()
            }),
            camera: Camera {
                cx: middle.x,
                cy: middle.y,
                ..Camera::centred(crop.size[0], crop.size[1], focal)
            },
            lens: if focal_length.is_some() { Lens::FromExif } else { Lens::Guessed },
            pixel_size: crop.pixel_size,
            framing,
            yaw,
            may_be_back: false,
            outline: signed_distances(coverage, SPECK / crop.pixel_size.powi(2)),
            is_masked: mask.is_some(),
            roll: Roll::None,
            crop,
        }
    }

    pub fn is_close_up(&self) -> bool {
        matches!(self.framing, Framing::CloseUp(_))
    }

    /// `fitted` is where a fitted body covers the image, which knows of the gaps under the arms and between the legs.
    pub fn sharpen_outline(&mut self, fitted: Option<Plane<f32>>) {
        if self.is_masked {
            return;
        }
        let fitted = fitted.map(|coverage| signed_distances(coverage, 0.0));
        let guesses = [&self.outline, fitted.as_ref().unwrap_or(&self.outline)];
        let slack = if self.is_close_up() { 0.008 } else { 0.012 } / self.pixel_size;
        self.outline = signed_distances(matte(&self.image, guesses, slack), SPECK / self.pixel_size.powi(2));
    }

    pub fn observation(&self) -> Observation<'_> {
        Observation {
            camera: self.camera,
            lens: self.lens,
            pixel_size: self.pixel_size,
            framing: &self.framing,
            yaw: self.yaw,
            outline: &self.outline,
            image: (!self.is_masked).then_some(&self.image),
            depth: None,
        }
    }

    /// Colours spread evenly over the person, clear of their outline, each with its row. `spacing` is in metres.
    pub fn colors(&self, spacing: f32) -> impl Iterator<Item = (usize, [u8; 3])> {
        let step = (spacing / self.pixel_size) as usize + 1;
        let rows = (0..self.image.height).step_by(step);
        let places = rows.flat_map(move |y| (0..self.image.width).step_by(step).map(move |x| (x, y)));
        places
            .filter(|&place| self.outline[place] * self.pixel_size < -0.015)
            .map(|place| (place.1, self.image[place]))
    }
}
