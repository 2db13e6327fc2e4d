//! `bodycast inspect`

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use anyhow::{Context, Result};
use bodycast_formats::capture::is_capture;
use bodycast_formats::photo::Photos;
use bodycast_formats::recording::is_recording;
use bodycast_formats::{gltf, motion};
use bodycast_mesh::{Picks, Scanner};
use bodycast_model::math::bounds;
use bodycast_model::{Bone, Camera, FrameRequest, MotionFrame, Photograph};
use bodycast_sensor::UprightCapture;

use super::inspect_face::face_facts;
use super::recorded::{Person, Recorded};
use crate::cli;
use crate::console::{one_line, say};
use crate::process::Process;

type Facts = Vec<(&'static str, String)>;

pub async fn run(cli::Inspect { file }: cli::Inspect, process: &Process) -> Result<()> {
    let extension = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let describe = match extension.as_str() {
        _ if Photos::open(&file)?.is_some() => photos,
        _ if file.is_dir() || is_capture(&file) => capture,
        _ if extension == "mcap" || is_recording(&file) => recording,
        "glb" | "gltf" | "vrm" => avatar,
        _ => clip,
    };
    for (label, fact) in process.compute(move || describe(&file)).await? {
        say(format_args!("{label:<10}{}", one_line(&fact)));
    }
    Ok(())
}

fn avatar(file: &Path) -> Result<Facts> {
    let gltf::Import { avatar, face, scaled, dropped } = gltf::read_import(file)?;
    let packed = bodycast_codec::pack(Arc::new(avatar));
    let avatar = &packed.avatar;
    let (low, high) = bounds(avatar.vertices().map(|(position, _)| position));
    let is_used =
        |&bone: &Bone| avatar.vertices().any(|(_, influence)| influence.iter().any(|(own, _)| own == bone));
    let (fingers, others): (Vec<Bone>, Vec<Bone>) =
        Bone::all().filter(is_used).partition(|bone| bone.is_finger());
    let sizes: Vec<String> = avatar
        .textures()
        .iter()
        .map(|texture| format!("{}x{}", texture.size().0, texture.size().1))
        .collect();
    let mut facts = vec![
        ("Avatar", format!("{:.2} m tall", high.y - low.y)),
        ("Mesh", format!("{} triangles, {} vertices", avatar.triangle_count(), avatar.vertices().count())),
        ("Materials", avatar.surfaces.len().to_string()),
        ("Textures", if sizes.is_empty() { "none".into() } else { sizes.join(", ") }),
        ("Bones", format!("{} move the body, and {} the fingers", others.len(), fingers.len())),
        (
            "Wire",
            format!(
                "{} kB, of which the first {} kB show a preview",
                packed.wire.wire_bytes() / 1000,
                packed.first_level_bytes / 1000
            ),
        ),
    ];
    let losses = [("Scaled", scaled), ("Dropped", dropped)].into_iter().filter(|(_, list)| !list.is_empty());
    facts.extend(losses.map(|(label, list)| (label, list.join("; "))));
    facts.extend(face_facts(&face, packed.morph_bytes));
    Ok(facts)
}

fn photos(path: &Path) -> Result<Facts> {
    let photos = Photos::open(path)?.context("the pictures have gone")?;
    let describe = |index: usize| {
        let Photograph { name, image, focal_length, mask } = photos.read(index)?;
        let lens = focal_length
            .map_or("an unknown lens".to_owned(), |focal| format!("a focal length of {focal:.0} pixels"));
        let mask = if mask.is_some() { ", and a mask" } else { "" };
        Ok(("Photo", format!("{name}: read at {}x{}, with {lens}{mask}", image.width, image.height)))
    };
    (0..photos.count()?).map(describe).collect()
}

fn capture(path: &Path) -> Result<Facts> {
    let capture = UprightCapture::open(path)?;
    let mut scanner = Scanner::new(capture.recording(), Picks::default());
    let count = capture.recording().labels.len();
    let mut masks = 0;
    let mut skeletons = 0;
    let mut end = 0.0;
    while let Some(request) = scanner.poll_request().filter(|request| !request.with_color) {
        let frame = capture.read_frame(request)?;
        if frame.mask.is_some() {
            masks += 1;
        }
        if frame.skeleton.is_some() {
            skeletons += 1;
        }
        end = frame.time;
        scanner.handle_frame(frame);
    }
    while let Some(request) = scanner.poll_request().filter(|_| scanner.chosen_frames() == Ok(Vec::new())) {
        scanner.handle_frame(capture.read_frame(request)?);
    }
    let verdict = match scanner.chosen_frames() {
        Ok(frames) => format!(
            "would use frame {} as the front, frame {} as the back, and {} others",
            frames[0],
            frames[1],
            frames.len() - 2
        ),
        Err(error) => format!("would be refused: {error}"),
    };
    let first = capture.read_frame(FrameRequest { index: 0, with_color: true })?;
    let lens =
        |camera: Camera| format!("{}x{}, focal length {:.0} pixels", camera.width, camera.height, camera.fx);
    let mut facts = vec![
        ("Capture", format!("{count} frames over {:.1} s", end - first.time)),
        ("Depth", lens(first.camera)),
        ("Colour", lens(first.color_camera.camera)),
        ("Tracking", format!("{masks} frames have a mask, and {skeletons} a skeleton")),
        ("Scan", verdict),
    ];
    facts.extend(capture.remarks().map(|remark| ("Note", remark.to_owned())));
    Ok(facts)
}

fn clip(file: &Path) -> Result<Facts> {
    let motion::Motion { format, bodies, face } = motion::read(file)?;
    let describe = |frames: &Vec<MotionFrame>| {
        (
            "Body",
            format!(
                "{} frames, from {:.2} s to {:.2} s",
                frames.len(),
                frames[0].time,
                frames[frames.len() - 1].time
            ),
        )
    };
    let face = face.last().map(|last| {
        let head = if face.iter().any(|frame| frame.head.is_some()) { "with" } else { "without" };
        ("Face", format!("{} frames over {:.2} s, {head} the head's turn", face.len(), last.time))
    });
    Ok([("Motion", format.to_owned())].into_iter().chain(bodies.iter().map(describe)).chain(face).collect())
}

fn recording(file: &Path) -> Result<Facts> {
    let Recorded { reader, length, people, avatars } = Recorded::read(file, false)?;
    let began = humantime::format_rfc3339_seconds(UNIX_EPOCH + Duration::from_secs_f64(reader.began()));
    let ending = if reader.is_cut_short { "; it was cut short, and is whole up to there" } else { "" };
    let describe =
        |Person { name, stay: [from, to], avatar, pose_count, face_count, speech, .. }: &Person| {
            let faces = if *face_count > 0 { format!(", {face_count} faces") } else { String::new() };
            let avatar =
                avatar.and_then(|hash| avatars.get(&hash)).map_or("no avatar".to_owned(), |avatar| {
                    format!("an avatar of {} kB", avatar.wire_bytes / 1000)
                });
            (
                "Person",
                format!(
                    "{name}, from {from:.1} s to {to:.1} s: {pose_count} poses{faces}, {speech:.1} s of voice, {avatar}"
                ),
            )
        };
    let about = ("Recording", format!("{length:.1} s of {:?}, from {began}{ending}", reader.room));
    Ok([about].into_iter().chain(people.iter().map(describe)).collect())
}
