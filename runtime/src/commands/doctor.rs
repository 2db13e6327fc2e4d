//! `bodycast doctor`

use anyhow::Result;
use bodycast_display::{Gpu, MainThread, Runtime, list_gamepads};

use crate::console::{one_line, say};
use crate::site::has_page;

pub fn run(main_thread: &MainThread) -> Result<()> {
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
    finding(
        "Page",
        has_page()
            .then(|| "browsers can join rooms that it serves".into())
            .ok_or("this build has none; install Node.js 20 and build it again"),
    );
    Ok(())
}

fn finding(topic: &str, found: Result<String, impl ToString>) {
    let (verdict, words) = found.map_or_else(|problem| ("no", problem.to_string()), |words| ("yes", words));
    say(format_args!("{topic:<11}{verdict:<5}{}", one_line(&words)));
}
