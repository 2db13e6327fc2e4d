//! `bodycast join`

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, anyhow};
use bodycast_client::Cache;
use bodycast_display::{MainThread, ViewSettings, VmcOut};
use bodycast_formats::recording::RecordingWriter;
use bodycast_formats::{FileError, wav, write_png};
use bodycast_model::{Member, Notice, Roster, Verdict};
use bodycast_sensor::Clip;
use bodycast_supervisor::{Mailbox, Spec};
use bodycast_voice::Speech;
use bodycast_voice::devices::Microphone;
use futures_util::future::join_all;

use crate::avatar_publisher::AvatarFile;
use crate::console::{note, say};
use crate::inputs::{numbered, open_avatar, open_view};
use crate::motion_sources::{MotionSettings, Trackers, open_motion};
use crate::ops::Ops;
use crate::outputs::check_outputs;
use crate::process::Process;
use crate::saved_avatars::AvatarSaver;
use crate::trees::{Participant, ParticipantConfig, Sending, Tracker, Viewing, Voice};
use crate::{cli, report, systemd, trees};

/// After a clip's last frame, time for it to be played out by the others.
const LINGER: Duration = Duration::from_millis(300);

/// Seconds. A stay that ends after being cut off for longer has failed.
const TOLERABLE_ABSENCE: f64 = 5.0;

pub async fn run(options: cli::Join, process: &Process, main_thread: &MainThread) -> Result<()> {
    let sources = cli::Sources::new(&options.motion, options.view).map_err(anyhow::Error::msg)?;
    let outputs = [
        options.hear.as_ref(),
        options.record.as_ref(),
        options.joints.as_ref(),
        options.faces.as_ref(),
        options.snapshot.as_ref(),
        options.report.as_ref(),
    ];
    check_outputs(
        &outputs,
        &[options.speak.as_ref(), options.avatar.as_ref(), sources.trackers.first(), sources.trackers.get(1)],
    )?;
    options.record.as_deref().map(RecordingWriter::check_new).transpose()?;
    let device =
        open_view(sources.view, sources.has_headset, &options.url.room(), main_thread).map_err(|error| {
            anyhow!("{error}. Everything else works without a view; `bodycast doctor` says more")
        })?;
    let ops = match options.ops {
        Some(address) => Some(Ops::serve(address, options.drills, process).await?),
        None => None,
    };
    let voice = prepare_voice(&options, &sources, process).await?;
    let settings = MotionSettings {
        repeats: options.repeat,
        avatar: options.avatar.clone(),
        texture_budget: options.texture_budget,
    };
    let trackers = open_motion(&sources.trackers, settings, process).await?;
    let motion_end = trackers.end();
    let mut bodies = prepare(&options, &sources, trackers, process).await?.into_iter();
    let sending = bodies.next();
    let vmc_out = options
        .vmc_out
        .map(|target| VmcOut::open(target, options.vmc_name.clone()))
        .transpose()?
        .map(Arc::new);
    if let Some(folder) = &options.save_avatars {
        std::fs::create_dir_all(folder)
            .map_err(|error| FileError::new(folder, format!("cannot be made a folder: {error}")))?;
    }
    let speech_end = voice.speech.as_ref().and_then(Speech::end);
    let end = if sources.sends {
        motion_end.map(|end| end.max(speech_end.unwrap_or(0.0)))
    } else {
        speech_end.filter(|_| sources.view == cli::ViewMode::None)
    };
    let clip_end = end.map(|end| Duration::from_secs_f64(end) + LINGER);

    let cache = options
        .cache
        .clone()
        .or_else(|| Some(dirs::cache_dir()?.join("bodycast")))
        .filter(|_| !options.no_cache);
    let settings = ViewSettings {
        is_seated: options.seated,
        framing: options.framing.into(),
        is_tracked_only: options.tracked_faces_only,
        marks_corrections: options.mark_corrections,
    };
    let config = ParticipantConfig {
        name: options.name.clone(),
        prefix: String::new(),
        sending,
        transport: options.transport.into(),
        cache: cache.as_deref().map(Cache::new),
        with_physics: options.limits.apply_unless(options.no_physics),
        tracked_faces_only: options.tracked_faces_only,
        joints_file: options.joints.clone(),
        faces_file: options.faces.clone(),
        vmc_out,
        voice,
        recording: options.record.clone(),
        viewing: device.map(|device| Viewing { device, settings, starts_apart: false }),
    };
    let me = Participant::enter(&options.url, config, process).await?;
    let mut companions = Vec::new();
    for (sending, body) in bodies.zip(1..) {
        let config = ParticipantConfig {
            name: numbered(&options.name, body),
            prefix: format!("{}.", body + 1),
            sending: Some(sending),
            transport: options.transport.into(),
            cache: cache.as_deref().map(Cache::new),
            ..ParticipantConfig::default()
        };
        companions.push(Participant::enter(&options.url, config, process).await?);
    }
    if let Some(folder) = &options.save_avatars {
        save_avatars(folder, &me, process);
    }
    count_participants(&me);
    print_notices(&me);
    print_bad_links(&me);
    systemd::announce_ready(&process.supervisor);
    note(format_args!("Joined {} as {:?}", options.url, me.name));
    if let Some(ops) = &ops {
        ops.set_ready(true);
        note(format_args!("Metrics: http://{}/metrics", ops.address));
    }

    let outcome = process.run_for(options.seconds.or(clip_end)).await;
    let outcome = outcome.and_then(|()| match me.link.absence() {
        Some((seconds, error)) if seconds > TOLERABLE_ABSENCE => {
            Err(anyhow!("{error} (cut off for the last {seconds:.0} s)"))
        }
        _ => Ok(()),
    });
    if let Some(ops) = &ops {
        ops.set_ready(false);
    }
    process.supervisor.shutdown().await;
    join_all(companions.iter().chain([&me]).map(|participant| participant.link.leave())).await;
    // What was seen before a failure is still worth having.
    let written = write_results(&options, &me);
    outcome.and(written).and(process.failure())
}

async fn prepare(
    options: &cli::Join,
    sources: &cli::Sources,
    trackers: Trackers,
    process: &Process,
) -> Result<Vec<Sending>> {
    if !sources.sends && options.speak.is_none() && !options.microphone {
        match sources.view {
            cli::ViewMode::Window => {
                note("With no --motion you only watch. To be seen as you walk, add --motion walk.")
            }
            cli::ViewMode::Xr => note("With no --motion you only watch. To be seen, add --motion xr."),
            _ if options.avatar.is_some() || options.repeat => {
                note("With no --motion you only watch, so --avatar and --loop do nothing.")
            }
            cli::ViewMode::None => {}
        }
        return Ok(Vec::new());
    }
    let file = options.avatar.clone().map(AvatarFile::watch);
    let path = options.avatar.clone();
    let avatar = process.compute(move || open_avatar(path.as_deref())).await?;
    let avatar = trees::pack(avatar, process).await?;
    let mut bodies: Vec<Option<Tracker>> = trackers.bodies.into_iter().map(Some).collect();
    if bodies.is_empty() {
        // A view moves the body itself.
        bodies.push((sources.view == cli::ViewMode::None).then(|| Tracker::Recorded(Clip::standing())));
    }
    let mut senders: Vec<Sending> =
        bodies.into_iter().map(|body| Sending::new(&avatar, file.clone(), body)).collect();
    senders[0].face_tracker = trackers.face;
    Ok(senders)
}

async fn prepare_voice(options: &cli::Join, sources: &cli::Sources, process: &Process) -> Result<Voice> {
    let is_live = options.microphone || sources.view != cli::ViewMode::None;
    let repeats = options.repeat;
    let speech = match options.speak.clone() {
        Some(file) => Some(process.compute(move || Ok(Speech::of_audio(&wav::read(&file)?, repeats))).await?),
        None if options.microphone || (is_live && sources.sends && !options.no_microphone) => {
            match Microphone::open() {
                Ok(microphone) => note(format_args!(
                    "Microphone: {}. Wear headphones, or the others will hear themselves.",
                    microphone.name()
                )),
                Err(problem) => note(format_args!("Going on without a microphone: {problem}")),
            }
            Some(Speech::Microphone)
        }
        None => None,
    };
    Ok(Voice { speech, is_muted: options.muted, heard_file: options.hear.clone(), wants_speakers: is_live })
}

fn print_notices(me: &Participant) {
    let notice = me.link.notice();
    let mut name = me.name.clone();
    let mut changes = notice.changes();
    changes.mark_changed();
    tokio::spawn(async move {
        let mut told = Arc::new(Notice::default());
        while changes.changed().await.is_ok() {
            let now = notice.load();
            let mut lines = now.lines();
            lines.retain(|line| !told.lines().contains(line));
            if !told.recorders.is_empty() && now.recorders.is_empty() {
                lines.push("This room is no longer being recorded".into());
            }
            if told.is_muted && !now.is_muted {
                lines.push("A host has unmuted you".into());
            }
            if told.listener_count > 0 && now.listener_count == 0 {
                lines.push("Nobody is listening unseen any more".into());
            }
            if told.verdict != Verdict::Fine && now.verdict == Verdict::Fine {
                lines.push("Your call is fine again".into());
            }
            if let Some(shown) = now.name.clone().filter(|shown| *shown != name) {
                lines.push(format!("The others now see you as {shown:?}"));
                name = shown;
            }
            told = now;
            // This thread also reads sockets, and standard error may be slow.
            drop(tokio::task::spawn_blocking(move || lines.iter().for_each(note)).await);
        }
    });
}

fn print_bad_links(me: &Participant) {
    let roster = me.link.roster();
    let mut changes = roster.changes();
    changes.mark_changed();
    tokio::spawn(async move {
        let mut told = Arc::new(Roster::default());
        while changes.changed().await.is_ok() {
            let now = roster.load();
            let changed = now.iter().filter(|(id, member)| {
                member.has_bad_link != told.get(id).is_some_and(|was| was.has_bad_link)
            });
            let line = |member: &Member| {
                let state = if member.has_bad_link { "poor" } else { "good again" };
                format!("The connection of {:?} is {state}", member.name)
            };
            let lines: Vec<String> = changed.map(|(_, member)| line(member)).collect();
            told = now;
            if !lines.is_empty() {
                drop(tokio::task::spawn_blocking(move || lines.iter().for_each(note)).await);
            }
        }
    });
}

fn save_avatars(folder: &Path, me: &Participant, process: &Process) {
    let roster = me.link.roster();
    let decoded_avatars = me.decoded_avatars.clone();
    let saver = AvatarSaver {
        folder: folder.to_owned(),
        roster,
        decoded_avatars,
        failures: process.failures(),
        files: Default::default(),
        saved: HashMap::new(),
    };
    process.supervisor.spawn(Spec::slow("saver"), Mailbox::unaddressed(), move || saver.clone());
}

fn count_participants(me: &Participant) {
    let roster = me.link.roster();
    let mut changes = roster.changes();
    changes.mark_changed();
    tokio::spawn(async move {
        while changes.changed().await.is_ok() {
            metrics::gauge!("bodycast_participants").set(roster.load().len() as f64);
        }
    });
}

fn write_results(options: &cli::Join, me: &Participant) -> Result<()> {
    let mine = std::slice::from_ref(me);
    report::write(options.report.as_deref(), [report::sending(mine), report::viewing(me)])?;
    let view = me.shown.load();
    if let Some(path) = &options.snapshot {
        write_png(path, view.snapshot())?;
    }
    if let Some((avatar, pose)) = me.avatar_wire_bytes.zip(report::pose_bytes_mean(mine.iter())) {
        let avatar = if me.link.has_worn() {
            format!("an avatar of {} kB", avatar / 1000)
        } else {
            "no avatar, since its upload did not finish".into()
        };
        let faces =
            report::face_bytes_mean(mine).map_or(String::new(), |face| format!(", with faces of {face:.0}"));
        say(format_args!("Sent {avatar}, and poses of {pose:.0} bytes{faces}"));
    }
    match view.latencies.summary() {
        Some(latency) => say(format_args!(
            "Showed the others {:.0} ms after capture ({:.0} ms at the 99th percentile)",
            latency.median_ms, latency.p99_ms
        )),
        None => say("Nobody else was sending"),
    }
    Ok(())
}
