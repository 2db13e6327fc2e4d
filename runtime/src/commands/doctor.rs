//! `bodycast doctor`

use std::time::Duration;

use anyhow::Result;
use bodycast_display::{Gpu, MainThread, Runtime, list_gamepads};
use bodycast_sensor::camera::CameraKind;
use bodycast_voice::devices::{Microphone, Speakers};
use bodycast_voice::{FRAME, decibels};

use crate::cameras::launcher;
use crate::cli;
use crate::console::{note, one_line, say};
#[cfg(feature = "server")]
use crate::site::has_page;

pub async fn run(options: &cli::Doctor, main_thread: &MainThread) -> Result<()> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    say(format_args!(
        "Bodycast {} on {} {}, with {cores} cores\n",
        env!("CARGO_PKG_VERSION"),
        std::env::consts::OS,
        std::env::consts::ARCH
    ));
    finding("Graphics", Gpu::open().map(|gpu| gpu.describe()));
    finding("Window", main_thread.desktop("Bodycast").map(|_| "there is a display".into()));
    finding("Headset", Runtime::find().and_then(|runtime| runtime.describe()));
    finding(
        "Gamepad",
        match list_gamepads() {
            None => Err("this build has no support for one; build it with --features gamepad"),
            Some(names) if names.is_empty() => Err("none is plugged in"),
            Some(names) => Ok(names.join(", ")),
        },
    );
    finding("Speakers", Speakers::open().map(|speakers| speakers.name().to_owned()));
    finding(
        "Microphone",
        Microphone::open().and_then(|microphone| {
            if options.microphone { listen(microphone) } else { Ok(microphone.name().to_owned()) }
        }),
    );
    for (name, kind) in CameraKind::HARDWARE {
        finding(
            name,
            launcher()?.list(&kind).await.map(|found| found.join("; ")).map_err(|error| error.problem),
        );
    }
    finding(
        "Faces",
        bodycast_assets::FACE_TEMPLATE
            .bytes()
            .map(|_| "scans and built-in people blink, look and talk".into())
            .ok_or("this build has no template for them; install Python with pip, and build it again"),
    );
    #[cfg(feature = "server")]
    finding(
        "Page",
        has_page()
            .then(|| "browsers can join rooms that it serves".into())
            .ok_or("this build has none; install Node.js 20 and build it again"),
    );
    Ok(())
}

fn listen(mut microphone: Microphone) -> Result<String, String> {
    note("Say a few words...");
    let mut samples = Vec::new();
    for _ in 0..40 {
        std::thread::sleep(Duration::from_millis(100));
        microphone.read(&mut samples)?;
    }
    let name = microphone.name();
    let peak = samples.chunks(FRAME).map(decibels).fold(decibels(&[]), f32::max);
    match peak {
        ..-55.0 => Err(format!("{name} heard nothing; check that it is plugged in, and not muted")),
        ..-35.0 => Ok(format!("{name} heard you faintly, at {peak:.0} dB; turn it up, or come closer")),
        ..-4.0 => Ok(format!("{name} heard you well, at {peak:.0} dB")),
        _ => Ok(format!("{name} is overloaded, at {peak:.0} dB; turn it down")),
    }
}

fn finding(topic: &str, found: Result<String, impl ToString>) {
    let (verdict, words) = found.map_or_else(|problem| ("no", problem.to_string()), |words| ("yes", words));
    say(format_args!("{topic:<11}{verdict:<5}{}", one_line(&words)));
}
