//! Decides which pictures make the avatar, or why they cannot.

use std::f32::consts::TAU;

use bodycast_model::math::wrapped;

use super::PhotoFlaw;
use super::likeness::Swatches;
use super::shot::Shot;
use super::turn::{Heading, follow_turn, widest_gap};
use crate::{Flaw, ScanError};

/// One picture is kept from each of this many directions.
const DIRECTIONS: usize = 16;
const MOST_CLOSE_UPS: usize = 3;
const FEWEST: usize = 4;
/// Radians. Front, back and both sides leave a quarter turn, if they are even.
const WIDEST_GAP: f32 = 2.4;
/// The share of two pictures' colours that may differ, though they are of one person from different sides.
const MOST_UNLIKE: f32 = 0.25;
/// Metres from the crown to the chest, which a close-up has in common with a picture of the whole body.
const BUST: f32 = 0.4;
/// Radians from the front within which a face can be made out.
pub const FACE_SHOWS: f32 = 0.9;

pub struct Choice {
    /// Those of the whole body and then the close-ups, each beginning with the one most from the front.
    pub shots: Vec<Shot>,
    pub advice: Vec<String>,
}

impl Choice {
    pub fn facing_camera(&self) -> Vec<&Shot> {
        self.shots.iter().filter(|shot| shot.yaw.abs() < FACE_SHOWS).take(MOST_CLOSE_UPS).collect()
    }
}

/// A few bad pictures are left out, and named. Many, or any that the turn cannot spare, are a refusal.
pub fn choose(album: &str, surveyed: Vec<Result<Shot, ScanError>>) -> Result<Choice, ScanError> {
    let mut errors = Vec::new();
    let shots = surveyed.into_iter().filter_map(|outcome| outcome.map_err(|error| errors.push(error)).ok());
    let (mut close_ups, mut whole): (Vec<Shot>, Vec<Shot>) = shots.partition(Shot::is_close_up);
    let is_serious = |error: &&ScanError| error.flaw != Flaw::Photo(PhotoFlaw::NoFace);
    let serious: Vec<&ScanError> = errors.iter().filter(is_serious).collect();
    let good = whole.len() + close_ups.len();
    if let Some(error) =
        serious.first().copied().or(errors.first()).filter(|_| good == 0 || 3 * serious.len() > good)
    {
        return Err(error.clone());
    }
    check_sizes(&whole)?;
    check_one_person(&whole, f32::MAX)?;
    check_one_person(&close_ups, BUST)?;

    let yaws = follow_turn(
        &whole
            .iter()
            .map(|shot| Heading { yaw: shot.yaw, may_be_back: shot.may_be_back })
            .collect::<Vec<_>>(),
    );
    if !whole.is_empty() && (whole.len() < FEWEST || widest_gap(&yaws) > WIDEST_GAP) {
        let one_side = || PhotoFlaw::OneSide(names_of(&whole)).of(album);
        return Err(serious.first().map_or_else(one_side, |&error| error.clone()));
    }
    for (shot, yaw) in whole.iter_mut().zip(yaws) {
        shot.yaw = yaw;
    }
    let mut shots = spread(whole, TAU / DIRECTIONS as f32, DIRECTIONS);
    close_ups = spread(close_ups, 0.5, MOST_CLOSE_UPS);
    if let Some((front, face)) = shots.first().zip(close_ups.first())
        && Swatches::of(front, BUST).unlikeness(&Swatches::of(face, BUST)) > 1.6 * MOST_UNLIKE
    {
        return Err(PhotoFlaw::OtherPerson(front.name.clone()).of(&face.name));
    }
    shots.extend(close_ups);
    Ok(Choice { shots, advice: errors.iter().map(|error| format!("left out {error}")).collect() })
}

fn names_of(shots: &[Shot]) -> String {
    let name = |shot: &Shot| shot.name.rsplit(['/', '\\']).next().unwrap_or_default().to_owned();
    match shots {
        [first, .., last] => format!("{} to {}", name(first), name(last)),
        _ => shots.iter().map(name).collect(),
    }
}

fn check_sizes(shots: &[Shot]) -> Result<(), ScanError> {
    let alike = |shot: &&Shot| shots.iter().filter(|other| other.picture_size == shot.picture_size).count();
    let Some(others) = shots.iter().rev().max_by_key(alike).map(|usual| usual.picture_size) else {
        return Ok(());
    };
    let odd = shots.iter().find(|shot| shot.picture_size != others);
    odd.map_or(Ok(()), |odd| Err(PhotoFlaw::OtherSize { own: odd.picture_size, others }.of(&odd.name)))
}

/// A front and a back may have little in common, so pictures need only be linked by a chain of like ones.
fn check_one_person(shots: &[Shot], depth: f32) -> Result<(), ScanError> {
    let swatches: Vec<Swatches> = shots.iter().map(|shot| Swatches::of(shot, depth.min(2.5))).collect();
    let mut groups: Vec<usize> = (0..shots.len()).collect();
    for (later, earlier) in
        (0..shots.len()).flat_map(|later| (0..later).rev().map(move |earlier| (later, earlier)))
    {
        let [from, to] = [groups[later], groups[earlier]];
        if from != to && swatches[later].unlikeness(&swatches[earlier]) < MOST_UNLIKE {
            groups.iter_mut().filter(|group| **group == from).for_each(|group| *group = to);
        }
    }
    let size = |&slot: &usize| groups.iter().filter(|&&group| group == groups[slot]).count();
    let Some(usual) = (0..shots.len()).rev().max_by_key(size) else { return Ok(()) };
    let odd = (0..shots.len()).find(|&slot| groups[slot] != groups[usual]);
    odd.map_or(Ok(()), |odd| Err(PhotoFlaw::OtherPerson(shots[usual].name.clone()).of(&shots[odd].name)))
}

/// At most `most`, from the front outward. Of more, the one nearest to each direction `spacing` apart is kept.
fn spread(mut shots: Vec<Shot>, spacing: f32, most: usize) -> Vec<Shot> {
    let direction = |shot: &Shot| (shot.yaw / spacing).round();
    if shots.len() > most {
        let off = |shot: &Shot| wrapped(shot.yaw - direction(shot) * spacing).abs();
        shots.sort_by(|a, b| direction(a).total_cmp(&direction(b)).then(off(a).total_cmp(&off(b))));
        shots.dedup_by(|later, first| direction(later) == direction(first));
    }
    shots.sort_by(|a, b| a.yaw.abs().total_cmp(&b.yaw.abs()));
    shots.truncate(most);
    shots
}
