//! `bodycast range`: lists, records and sets the joint limits that travel with an avatar.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use bodycast_formats::recording::is_recording;
use bodycast_formats::{gltf, write_file};
use bodycast_model::math::quantile;
use bodycast_model::{Movement, PersonalRange, RangeOfMotion, TimedPose, limits};

use super::performance::{self, Performance};
use crate::cli::{self, WrongCall};
use crate::console::say;
use crate::outputs::check_outputs;
use crate::process::Process;

/// Degrees past what was recorded, since nobody moves twice alike.
const MARGIN: i16 = 5;
/// A movement counts as far as it was held for this many rows, a tenth of a second. Less is a misreading.
const HELD_ROWS: f32 = 6.0;

type Degrees = BTreeMap<Movement, i16>;

pub async fn run(options: cli::Range, process: &Process) -> Result<()> {
    check_outputs(&[options.output.as_ref()], &[options.record.as_ref()])?;
    process.compute(move || change(&options)).await
}

fn change(options: &cli::Range) -> Result<()> {
    // A reset does not read the old range, so it mends a damaged one.
    let before =
        if options.reset { PersonalRange::default() } else { gltf::read(&options.avatar)?.rig.range };
    let mut limits: Degrees = before.iter().collect();
    let mut recorded = Degrees::new();
    if let Some(source) = &options.record {
        let poses = poses_in(source, options)?;
        recorded = Movement::all().map(|movement| (movement, reached(&poses, movement))).collect();
        let range = RangeOfMotion::new(&before);
        for (&movement, &degrees) in &recorded {
            let needed = (degrees + MARGIN).min(180);
            if options.narrow {
                limits.insert(movement, needed);
            } else if is_stopped(&range, &poses, movement) {
                limits.insert(movement, needed.max(before.degrees(movement)));
            }
        }
    }
    limits.extend(options.set.iter().copied());
    let range = PersonalRange::new(limits).map_err(|error| WrongCall(error.to_string()))?;

    if let Some(output) = &options.output {
        write_file(output, &gltf::with_range(&options.avatar, &range)?)?;
    }
    list(&range, &recorded);
    if let Some(output) = &options.output {
        say(format_args!("Wrote {}. Limits of its own: {}", output.display(), range.iter().count()));
    }
    Ok(())
}

fn poses_in(source: &Path, options: &cli::Range) -> Result<Vec<TimedPose>> {
    let avatar = Some(options.avatar.as_path());
    let mut people = match is_recording(source) {
        true => performance::of_recording(source, avatar, false)?,
        false => performance::of_trackers(source, None, avatar, false)?,
    };
    let names = people.iter().map(|person| format!("{:?}", person.name)).collect::<Vec<_>>().join(", ");
    people.retain(|person| options.person.as_ref().is_none_or(|name| *name == person.name));
    let Ok([Performance { poses, .. }]) = <[Performance; 1]>::try_from(people) else {
        bail!(WrongCall(format!("{}: it has {names}; choose one with --person", source.display())));
    };
    ensure!(poses.len() as f32 > 2.0 * HELD_ROWS, "{}: it is too short to show a range", source.display());
    Ok(poses)
}

fn held(mut values: Vec<f32>) -> f32 {
    let share = 1.0 - HELD_ROWS / values.len() as f32;
    quantile(&mut values, share).expect("there are poses")
}

/// How far that movement went, in degrees.
fn reached(poses: &[TimedPose], movement: Movement) -> i16 {
    let Movement { bone, axis, .. } = movement;
    let angle = |timed: &TimedPose| movement.sign() * limits::angles(bone, timed.pose.rotations[bone])[axis];
    held(poses.iter().map(angle).collect()).to_degrees().round() as i16
}

/// Whether `range` would hold that movement back.
fn is_stopped(range: &RangeOfMotion, poses: &[TimedPose], movement: Movement) -> bool {
    let Movement { bone, axis, .. } = movement;
    let lost = |TimedPose { pose, .. }: &TimedPose| {
        let wanted = limits::angles(bone, pose.rotations[bone]);
        movement.sign() * (wanted - range.allowed(bone, wanted, pose))[axis]
    };
    held(poses.iter().map(lost).collect()) > 0.0
}

fn list(range: &PersonalRange, recorded: &Degrees) {
    let line = |cells: [&str; 4]| {
        let [name, trained, own, reached] = cells;
        say(format!("{name:<36}{trained:>8}{own:>8}{reached:>10}").trim_end());
    };
    line(["Degrees from the T-pose", "Trained", "Own", if recorded.is_empty() { "" } else { "Recorded" }]);
    let cell = |degrees: Option<i16>| degrees.map(|degrees| degrees.to_string()).unwrap_or_default();
    for movement in Movement::all() {
        line([
            &movement.to_string(),
            &movement.trained_degrees().to_string(),
            &cell(range.own(movement)),
            &cell(recorded.get(&movement).copied()),
        ]);
    }
}
