//! Picks the front, the back and the other good views of a recording.

use std::f32::consts::{PI, TAU};

use bodycast_model::{Facing, Recording};

use super::FrameStats;
use crate::{Flaw, Picks, ScanError};

/// Radians that a front or back view may be turned away from square on.
const SQUARE_ENOUGH: f32 = 0.5;
/// One view is taken from each of this many directions.
const DIRECTIONS: usize = 12;
/// Toes reach this share of the height beyond the shins; heels reach none.
pub const TOES_SHOW: f32 = 0.014;

#[derive(Clone, Copy)]
pub struct Keyframe {
    pub index: usize,
    /// How far the person has turned from facing the camera.
    pub yaw: f32,
}

pub struct Choice {
    /// Front, back, then the others.
    pub frames: Vec<Keyframe>,
    pub advice: Vec<String>,
}

struct FrameRanking<'a> {
    recording: &'a Recording,
    frame_stats: &'a [Result<FrameStats, ScanError>],
}

pub fn choose(
    recording: &Recording,
    picks: Picks,
    frame_stats: &[Result<FrameStats, ScanError>],
) -> Result<Choice, ScanError> {
    let ranking = FrameRanking { recording, frame_stats };
    let widest = ranking.good().map(|(_, stats)| stats.span).fold(0.0, f32::max);
    let (front, facing) = ranking.pick(Facing::Front, picks.front, picks.back, widest)?;
    let (back, behind) = ranking.pick(Facing::Back, picks.back, Some(front), facing.span)?;

    let mut advice = Vec::new();
    if facing.toe_lead + TOES_SHOW < behind.toe_lead {
        advice.push(format!("frame {front} looks like a back and frame {back} like a front; if so, use --front {back} --back {front}"));
    } else if picks.back.is_none()
        && behind.toe_lead > (1.5 * TOES_SHOW).max(0.8 * facing.toe_lead)
        && behind.turn.abs() < SQUARE_ENOUGH
    {
        return Err(Flaw::NoBack.of(&recording.name));
    }
    let mut frames =
        vec![Keyframe { index: front, yaw: facing.turn }, Keyframe { index: back, yaw: behind.turn + PI }];
    frames.extend(ranking.others(front, back));
    Ok(Choice { frames, advice })
}

impl FrameRanking<'_> {
    fn good(&self) -> impl Iterator<Item = (usize, FrameStats)> {
        self.frame_stats.iter().enumerate().filter_map(|(index, stats)| Some((index, *stats.as_ref().ok()?)))
    }

    /// The user's pick, or else the best of those labelled so, or else the best of those that look so.
    fn pick(
        &self,
        facing: Facing,
        picked: Option<usize>,
        taken: Option<usize>,
        span: f32,
    ) -> Result<(usize, FrameStats), ScanError> {
        let is_labelled =
            |&index: &usize| self.recording.labels[index] == Some(facing) && Some(index) != taken;
        let named: Vec<usize> = picked
            .map_or_else(|| (0..self.frame_stats.len()).filter(is_labelled).collect(), |index| vec![index]);
        let looks_so = |index: usize, stats: &FrameStats| {
            let is_free = self.recording.labels[index].is_none() && Some(index) != taken;
            is_free
                && stats.turn.abs() < SQUARE_ENOUGH
                && (stats.toe_lead > self.toe_threshold()) == (facing == Facing::Front)
        };
        let candidates = self.good().filter(|(index, stats)| {
            if named.is_empty() { looks_so(*index, stats) } else { named.contains(index) }
        });
        let cost = |&(index, stats): &(usize, FrameStats)| {
            stats.turn.abs() + 2.0 * (stats.span - span).abs() + self.motion_cost(index)
        };
        candidates.min_by(|a, b| cost(a).total_cmp(&cost(b))).ok_or_else(|| {
            match named.first().map(|&index| &self.frame_stats[index]) {
                Some(Err(error)) => error.clone(),
                _ => self.commonest_error().unwrap_or_else(|| {
                    if facing == Facing::Front { Flaw::NoFront } else { Flaw::NoBack }
                        .of(&self.recording.name)
                }),
            }
        })
    }

    /// Midway between what this person's fronts and backs show, where the recording holds both.
    fn toe_threshold(&self) -> f32 {
        let mut leads: Vec<f32> = self
            .good()
            .filter(|(_, stats)| stats.turn.abs() < SQUARE_ENOUGH)
            .map(|(_, stats)| stats.toe_lead)
            .collect();
        let mut at = |share: f32| bodycast_model::math::quantile(&mut leads, share).unwrap_or(0.0);
        let low = at(0.03);
        let high = at(0.97);
        if high - low > 1.5 * TOES_SHOW { ((low + high) / 2.0).max(0.8 * TOES_SHOW) } else { TOES_SHOW }
    }

    /// Grows with movement since the frames on either side, which blurs a picture.
    fn motion_cost(&self, index: usize) -> f32 {
        let Ok(here) = &self.frame_stats[index] else { return 0.0 };
        let beside = [index.wrapping_sub(1), index + 1]
            .into_iter()
            .filter_map(|index| self.frame_stats.get(index)?.as_ref().ok());
        beside
            .map(|other| ((other.centre - here.centre).norm() + (other.span - here.span).abs()).min(0.05))
            .sum()
    }

    /// If many frames were unusable, why says more than which view is missing.
    fn commonest_error(&self) -> Option<ScanError> {
        let errors: Vec<&ScanError> =
            self.frame_stats.iter().filter_map(|stats| stats.as_ref().err()).collect();
        let alike = |error: &ScanError| {
            errors
                .iter()
                .filter(|other| std::mem::discriminant(&other.flaw) == std::mem::discriminant(&error.flaw))
                .count()
        };
        let commonest = errors.iter().rev().max_by_key(|error| alike(error))?;
        (errors.len() * 3 >= self.frame_stats.len()).then(|| (*commonest).clone())
    }

    /// The frame nearest to each remaining direction. Yaws are followed from the front, frame to frame.
    fn others(&self, front: usize, back: usize) -> Vec<Keyframe> {
        let mut yaws: Vec<Keyframe> =
            self.good().map(|(index, stats)| Keyframe { index, yaw: stats.turn }).collect();
        let start = yaws.iter().position(|frame| frame.index == front).unwrap_or(0);
        let later = (start + 1..yaws.len()).map(|slot| (slot, slot - 1));
        for (slot, known) in later.chain((0..start).rev().map(|slot| (slot, slot + 1))) {
            yaws[slot].yaw += PI * ((yaws[known].yaw - yaws[slot].yaw) / PI).round();
        }
        let sector = TAU / DIRECTIONS as f32;
        let off =
            |yaw: f32, direction: usize| ((yaw - direction as f32 * sector + PI).rem_euclid(TAU) - PI).abs();
        let spare: Vec<Keyframe> =
            yaws.into_iter().filter(|frame| ![front, back].contains(&frame.index)).collect();
        if spare.len() <= DIRECTIONS {
            return spare;
        }
        let nearest = |direction: usize| {
            let cost = |frame: &Keyframe| off(frame.yaw, direction) + self.motion_cost(frame.index);
            spare
                .iter()
                .copied()
                .filter(|frame| off(frame.yaw, direction) < sector / 2.0)
                .min_by(|a, b| cost(a).total_cmp(&cost(b)))
        };
        (1..DIRECTIONS).filter(|&direction| direction != DIRECTIONS / 2).filter_map(nearest).collect()
    }
}
