//! Finds the one person in a picture, and whether it shows all of them or their head.

use bodycast_model::math::{bounds, nearest_on_segment};
use bodycast_model::{Photograph, Roll, Side, Vec2};

use super::PhotoFlaw;
use super::choose::FACE_SHOWS;
use super::quality::{is_dark, quality_flaw};
use super::shot::{Crop, Shot};
use crate::ScanError;
use crate::fit::Framing;
use crate::vision::{
    BodyLandmark, Detection, FaceLandmarks, Image, Networks, PersonMask, SeenBody, Square, detect_people,
    eye_span, find_face,
};

/// Metres across a pixel, beyond which more detail is only more work.
const FINEST_ON_BODY: f32 = 0.002;
const FINEST_ON_FACE: f32 = 0.0007;
/// Beyond this, an arm is under ten pixels wide.
const COARSEST: f32 = 0.008;
/// Metres between the eyes' outer corners.
const EYE_SPAN: f32 = 0.09;
/// A detected head, against the picture's height, that leaves no room for a whole body.
const CLOSE_HEAD: f32 = 0.3;
/// A face is looked for at these multiples of the size that it is guessed to have.
const FACE_SCALES: [f32; 3] = [1.2, 0.8, 1.8];
/// The masks often lack the hands.
const HAND_RADIUS: f32 = 0.025;
/// The detector's score at which a second head is worth looking at.
const SECOND_SCORE: f32 = 0.5;

/// A picture that has lost its EXIF may lie on its side, so it is turned until someone stands in it.
pub fn survey(
    index: usize,
    mut photograph: Photograph,
    networks: &Networks,
    height: f32,
) -> Result<Shot, ScanError> {
    let mut outcome = Err(PhotoFlaw::NoPerson);
    for roll in Roll::ALL {
        outcome = find_person(index, &photograph, networks, height).map(|shot| Shot { roll, ..shot });
        if !matches!(outcome, Err(PhotoFlaw::NoPerson)) {
            break;
        }
        photograph = Roll::Clockwise.apply_to_photograph(photograph);
    }
    let checked = outcome.and_then(|shot| quality_flaw(&shot).map_or(Ok(shot), Err));
    checked.map_err(|flaw| {
        if is_dark(&photograph.image) { PhotoFlaw::TooDark } else { flaw }.of(&photograph.name)
    })
}

/// A close-up cut from a picture of the whole body, which may be sharper than the shot that was made of it.
pub fn head_of(shot: &Shot, photograph: Photograph, networks: &Networks) -> Option<Shot> {
    let Framing::Whole(body) = &shot.framing else { return None };
    let middle = shot.crop.in_picture(body.between(BodyLandmark::Eye));
    let below = shot.crop.in_picture(body.between(BodyLandmark::Eye) + Vec2::y() * 0.03 / shot.pixel_size);
    close_up(
        shot.index,
        &shot.roll.apply_to_photograph(photograph),
        networks,
        Square::standing(below, (middle - below) * 10.0),
    )
}

fn find_person(
    index: usize,
    photograph: &Photograph,
    networks: &Networks,
    height: f32,
) -> Result<Shot, PhotoFlaw> {
    let image = &photograph.image;
    let people = detect_people(&networks.detector, image, Square::over(image));
    let in_middle =
        |share: f32| Square { side: Vec2::x() * share * image.height as f32, ..Square::over(image) };
    let any_close_up = |guesses: &[Square]| {
        let mut sized =
            FACE_SCALES.into_iter().flat_map(|scale| guesses.iter().map(move |guess| guess.scaled(scale)));
        sized.find_map(|guess| close_up(index, photograph, networks, guess))
    };
    if let Some(first) =
        people.first().filter(|first| first.head.side.norm() > CLOSE_HEAD * image.height as f32)
    {
        let has_face =
            |other: &Detection| find_face(&networks.face, image, other.head.scaled(FACE_SCALES[0])).is_some();
        if rivals(&people).any(has_face) {
            return Err(PhotoFlaw::TwoPeople);
        } else if let Some(shot) = any_close_up(&[first.head]) {
            return Ok(shot);
        }
    }
    // The detector goes by faces, and may miss someone's back.
    let guesses = people.iter().take(2).map(|person| person.body).chain([in_middle(1.1)]);
    let is_upright = |(body, _): &(SeenBody, PersonMask)| {
        let trunk = body.between(BodyLandmark::Hip) - body.between(BodyLandmark::Shoulder);
        trunk.y > trunk.x.abs()
    };
    let found = guesses.into_iter().find_map(|guess| networks.body.find(image, guess));
    let Some((body, mask)) = found.filter(is_upright) else {
        // A face that fills the picture has no body to be found by.
        let is_large = |shot: &Shot| {
            EYE_SPAN / shot.pixel_size * shot.crop.step > 0.15 * image.height.min(image.width) as f32
        };
        return any_close_up(&[in_middle(0.6)]).filter(is_large).ok_or(PhotoFlaw::NoPerson);
    };
    let is_another = |other: &Detection| {
        let is_apart =
            |(other, _): (SeenBody, PersonMask)| mask.at(other.between(BodyLandmark::Shoulder)) < 0.5;
        networks.body.look(image, other.body).is_some_and(is_apart)
    };
    if rivals(&people).chain(people.first().filter(|first| mask.at(first.head.middle) < 0.1)).any(is_another)
    {
        return Err(PhotoFlaw::TwoPeople);
    }
    if body.between(BodyLandmark::Knee).y < image.height as f32 {
        let eyes = body.between(BodyLandmark::Eye);
        let head = Square::standing(eyes, (eyes - body.between(BodyLandmark::Hip)) * 0.42);
        let may_be_back = body.yaw.abs() < FACE_SHOWS && find_face(&networks.face, image, head).is_none();
        return Ok(Shot { may_be_back, ..whole(index, photograph, body, &mask, height)? });
    }
    let eyes = body.between(BodyLandmark::Eye);
    let neck = body.between(BodyLandmark::Shoulder) - eyes;
    let mut guesses = vec![Square::standing(eyes + neck * 0.15, -neck)];
    guesses.extend(people.first().map(|first| first.head));
    let shows_hips = body.between(BodyLandmark::Hip).y < image.height as f32;
    any_close_up(&guesses).ok_or(if shows_hips { PhotoFlaw::FeetCutOff } else { PhotoFlaw::NoFace })
}

/// Those near enough to be mistaken for the first. A picture on the wall or someone far behind is none.
fn rivals(people: &[Detection]) -> impl Iterator<Item = &Detection> {
    let is_near = |other: &&Detection| other.head.side.norm() > 0.55 * people[0].head.side.norm();
    people.iter().skip(1).take(3).filter(|other| other.score > SECOND_SCORE).filter(is_near)
}

fn whole(
    index: usize,
    photograph: &Photograph,
    mut body: SeenBody,
    mask: &PersonMask,
    height: f32,
) -> Result<Shot, PhotoFlaw> {
    let image = &photograph.image;
    let mut places = covered_places(image, mask);
    let (top, bottom) = bounds(places.iter().map(|place| place.push(0.0)));
    let feet = Side::BOTH
        .map(|side| [BodyLandmark::Heel, BodyLandmark::Toe].map(|landmark| body.place(landmark, side).y));
    let lowest = feet.as_flattened().iter().fold(bottom.y, |lowest, &y| lowest.max(y));
    let pixel_size = height / (lowest - top.y);
    if places.is_empty() {
        return Err(PhotoFlaw::NoPerson);
    } else if lowest > image.height as f32 - 2.0 {
        return Err(PhotoFlaw::FeetCutOff);
    } else if top.y < 1.0 && body.between(BodyLandmark::Eye).y * pixel_size < 0.09 {
        return Err(PhotoFlaw::HeadCutOff);
    } else if pixel_size > COARSEST {
        return Err(PhotoFlaw::TooSmall((lowest - top.y) as usize));
    }
    let hands = Side::BOTH
        .map(|side| [BodyLandmark::Wrist, BodyLandmark::Index].map(|landmark| body.place(landmark, side)));
    let is_seen = Side::BOTH.map(|side| body.visibility(BodyLandmark::Wrist, side) > 0.8);
    let on_hand = |place: Vec2| {
        hands.iter().zip(is_seen).any(|([wrist, knuckle], is_seen)| {
            let nearest = nearest_on_segment(place.push(0.0), wrist.push(0.0), knuckle.push(0.0));
            is_seen && (nearest.xy() - place).norm() * pixel_size < HAND_RADIUS
        })
    };
    places.extend(hands.as_flattened());
    let crop = Crop::round(image, &places, pixel_size, 0.13, FINEST_ON_BODY);
    body.move_places(|place| crop.place_of(place));
    let coverage_at = |place: Vec2| if on_hand(place) { 1.0 } else { mask.at(place) };
    Ok(Shot::new(index, photograph, crop, Framing::Whole(Box::new(body)), coverage_at))
}

fn covered_places(image: &Image, mask: &PersonMask) -> Vec<Vec2> {
    let step = image.height / 300 + 1;
    let rows = (0..image.height).step_by(step).chain([image.height - 1]);
    let places =
        rows.flat_map(|y| (0..image.width).step_by(step).map(move |x| Vec2::new(x as f32, y as f32)));
    places.filter(|&place| mask.at(place) > 0.6).collect()
}

fn close_up(index: usize, photograph: &Photograph, networks: &Networks, guess: Square) -> Option<Shot> {
    let image = &photograph.image;
    let is_upright = |landmarks: &FaceLandmarks| eye_span(landmarks).x > eye_span(landmarks).y.abs();
    let landmarks = find_face(&networks.face, image, guess).filter(is_upright)?;
    let pixel_size = EYE_SPAN / eye_span(&landmarks).norm();
    let (low, high) = bounds(landmarks.iter().copied());
    let middle = (low + high).xy() / 2.0;
    let chest = middle + Vec2::y() * 0.08 / pixel_size;
    let crop = Crop::round(image, &[middle, chest], pixel_size, 0.24, FINEST_ON_FACE);
    let mask = networks
        .selfie_mask(image, Square { middle: middle.lerp(&chest, 0.5), side: Vec2::x() * 0.6 / pixel_size });
    // The face's network, told where to look, now and then sees one in a wall.
    if 5 * landmarks.iter().filter(|landmark| mask.at(landmark.xy()) > 0.5).count() < 4 * landmarks.len() {
        return None;
    }
    let landmarks =
        landmarks.iter().map(|landmark| crop.place_of(landmark.xy()).push(landmark.z / crop.step)).collect();
    Some(Shot::new(index, photograph, crop, Framing::CloseUp(landmarks), |place| mask.at(place)))
}
