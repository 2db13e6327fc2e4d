//! What a viewer would show of each person in a file, for `convert`.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};
use bodycast_formats::tables::ROWS_PER_SECOND;
use bodycast_model::animation::{FaceAnimator, FaceInput, Role};
use bodycast_model::clock::Seconds;
use bodycast_model::{Avatar, Face, FaceFrame, MotionFrame, TimedFace, TimedPose, Vec3};
use bodycast_motion::{FaceOverlay, Retargeter};
use bodycast_sensor::Clip;
use bodycast_skinning::{FacePlayout, Physics};

use super::recorded::Recorded;
use crate::inputs::{numbered, open_avatar};
use crate::motion_sources::{Clips, open_clips, two_of};

/// In a gap the last pose is held for this long. The rest of the gap has no rows.
pub const LONGEST_HOLD: Seconds = 2.0;

pub struct Performance {
    pub name: String,
    pub avatar: Arc<Avatar>,
    /// Never empty.
    pub poses: Vec<TimedPose>,
    /// One for each pose.
    pub faces: Vec<Face>,
}

/// Of two sources, one has the bodies and the other the first body's face.
pub fn of_trackers(
    source: &Path,
    second: Option<&Path>,
    avatar: Option<&Path>,
    with_physics: bool,
) -> Result<Vec<Performance>> {
    let mut bodies = Vec::new();
    let mut take = None;
    for path in [source].into_iter().chain(second) {
        match open_clips(path, false)? {
            Clips::Bodies(_) if !bodies.is_empty() => return Err(two_of(true, source, path)),
            Clips::Face(_) if take.is_some() => return Err(two_of(false, source, path)),
            Clips::Bodies(clips) => bodies = clips,
            Clips::Face(clip) => take = Some(clip),
        }
    }
    if bodies.is_empty() {
        bodies.push(Clip::standing());
    }
    let avatar = Arc::new(open_avatar(avatar)?);
    let body = |(number, clip): (usize, &Clip)| {
        let take = take.as_ref().filter(|_| number == 0).map_or(&[][..], Clip::frames);
        let poses = play(retarget(clip.frames(), take, &avatar), &avatar, with_physics);
        let faces = take.iter().map(|frame| TimedFace { time: frame.time, tracked: frame.tracked });
        Performance {
            name: numbered(&source.file_stem().unwrap_or_default().to_string_lossy(), number),
            avatar: avatar.clone(),
            faces: play_faces(faces, &poses),
            poses,
        }
    };
    Ok(bodies.iter().enumerate().map(body).collect())
}

/// Each wears their own avatar. `stand_in` is for anyone whose avatar was not recorded.
pub fn of_recording(source: &Path, stand_in: Option<&Path>, with_physics: bool) -> Result<Vec<Performance>> {
    let recorded = Recorded::read(source, true)?;
    let stand_in = Arc::new(open_avatar(stand_in)?);
    let mut bodies = Vec::new();
    for person in &recorded.people {
        let own = person
            .avatar
            .and_then(|hash| bodycast_codec::unpack(recorded.avatars.get(&hash)?.packed.as_ref()?).ok()?);
        let avatar = own.map_or_else(|| stand_in.clone(), Arc::new);
        let poses = play(person.decode().into_iter(), &avatar, with_physics);
        let faces = play_faces(person.decode_faces().into_iter(), &poses);
        bodies.extend((!poses.is_empty()).then(|| Performance {
            name: person.name.clone(),
            avatar,
            poses,
            faces,
        }));
    }
    ensure!(!bodies.is_empty(), "{}: nobody moved while it was being recorded", source.display());
    Ok(bodies)
}

/// As a sender would. A body whose clip ends or pauses during the take stays as it was.
fn retarget(frames: &[MotionFrame], take: &[FaceFrame], avatar: &Avatar) -> impl Iterator<Item = TimedPose> {
    let mut retargeter = Retargeter::new(avatar.rig.skeleton.clone());
    let mut poses: Vec<TimedPose> = frames.iter().map(|frame| retargeter.handle_frame(frame)).collect();
    let held = |face: &FaceFrame| {
        let next = poses.partition_point(|timed| timed.time <= face.time);
        let last = poses[next.checked_sub(1)?];
        let is_paused = poses.get(next).is_none_or(|next| next.time - last.time > LONGEST_HOLD);
        (is_paused && face.time > last.time).then_some(TimedPose { time: face.time, ..last })
    };
    let held: Vec<TimedPose> = take.iter().filter_map(held).collect();
    poses.extend(held);
    poses.sort_by(|a, b| a.time.total_cmp(&b.time));

    let mut overlay = FaceOverlay::default();
    let mut faces = take.iter().peekable();
    poses.into_iter().map(move |mut timed| {
        while let Some(face) = faces.next_if(|face| face.time <= timed.time) {
            overlay.handle_frame(face);
        }
        overlay.apply_to(&mut timed, true);
        timed
    })
}

/// What a viewer would show, at the joints file's rate.
fn play(poses: impl Iterator<Item = TimedPose>, avatar: &Avatar, with_physics: bool) -> Vec<TimedPose> {
    let mut poses = poses.peekable();
    let mut physics = with_physics.then(|| Physics::new(avatar));
    let mut row = poses.peek().map_or(0.0, |first| (first.time * ROWS_PER_SECOND).floor());
    let mut before = None::<TimedPose>;
    let mut shown = Vec::new();
    for after in poses {
        let before = before.replace(after).unwrap_or(after);
        while let Some(time) = Some(row / ROWS_PER_SECOND).filter(|&time| time <= after.time + 1e-9) {
            row += 1.0;
            if time - before.time > LONGEST_HOLD {
                row = row.max((after.time * ROWS_PER_SECOND - 1e-6).ceil());
            }
            let mut timed = before.toward(&after, time);
            if let Some(physics) = &mut physics {
                physics.handle_pose(&mut timed);
            }
            shown.push(TimedPose { time, ..timed });
        }
    }
    shown
}

/// The face at the time of each pose, with what the pose's own expressions add, and nothing made up.
fn play_faces(mut faces: impl Iterator<Item = TimedFace>, poses: &[TimedPose]) -> Vec<Face> {
    let mut animator = FaceAnimator::new(0);
    let mut playout = FacePlayout::default();
    let mut reached = f64::MIN;
    let face_at = |pose: &TimedPose| {
        while reached <= pose.time
            && let Some(face) = faces.next()
        {
            playout.handle_face(&face);
            reached = face.time;
        }
        let input = FaceInput {
            tracked: &playout.poll_face(pose.time),
            mouth: None,
            target: Vec3::z(),
            role: Role::Idle,
            is_live: true,
            is_near: true,
            is_tracked_only: true,
        };
        let mut shown = pose.pose;
        animator.handle_frame(pose.time, &input, &mut shown)
    };
    poses.iter().map(face_at).collect()
}
