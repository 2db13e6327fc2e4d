//! `bodycast scan-worker`, which the server runs for Make me: a guest's pictures come in on standard input, and
//! progress and the avatar go out on standard output. It has no log, and writes no file.

mod confinement;
mod form;

use std::io::{self, Write};
use std::process::Command;
use std::sync::Arc;

use anyhow::Result;
use bodycast_assets::{
    BODY_TEMPLATE, FACE_LANDMARKS, FACE_TEMPLATE, PERSON_DETECTOR, POSE_LANDMARKS, SELFIE_MASK,
};
use bodycast_formats::gltf;
use bodycast_formats::photo::Photos;
use bodycast_mesh::ScanEvent;
use bodycast_protocol::details::ScanNews;
use bodycast_server::Launcher;
use bodycast_supervisor::Outlet;

pub use self::confinement::confine;
use crate::process::{Process, own_program};
use crate::trees::{self, Scanned};

/// More would gain little, and each takes memory.
const MOST_THREADS: usize = 4;

/// `None` in a build that lacks the models.
pub fn launcher() -> Option<Launcher> {
    let needed = [BODY_TEMPLATE, FACE_LANDMARKS, FACE_TEMPLATE, PERSON_DETECTOR, POSE_LANDMARKS, SELFIE_MASK];
    needed.iter().all(|asset| asset.bytes().is_some()).then(|| Arc::new(command) as Launcher)
}

fn command() -> io::Result<Command> {
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS).to_string();
    let mut command = Command::new(own_program()?);
    command
        .arg("scan-worker")
        .env("RAYON_NUM_THREADS", &threads)
        .env("RTEN_NUM_THREADS", &threads)
        .env("TOKIO_WORKER_THREADS", "1");
    #[cfg(windows)]
    {
        const IDLE_PRIORITY_CLASS: u32 = 0x40;
        std::os::windows::process::CommandExt::creation_flags(&mut command, IDLE_PRIORITY_CLASS);
    }
    Ok(command)
}

pub async fn run(process: &Process) -> Result<()> {
    match scan(process).await {
        Ok(Scanned { packed, stats, .. }) => {
            let bundle = packed.wire.to_bundle();
            let glb = gltf::to_glb(&packed.avatar);
            let advice = stats.advice.iter().map(ToString::to_string).collect();
            let made = ScanNews::Made { bundle_bytes: bundle.len(), glb_bytes: glb.len(), advice };
            tell(&made, &[&bundle, &glb]);
        }
        Err(error) => tell(&ScanNews::Refused { problem: error.to_string() }, &[]),
    }
    Ok(())
}

async fn scan(process: &Process) -> Result<Scanned> {
    let (files, looks) = form::read(io::stdin()).await?;
    let progress = Outlet::new(|event| {
        if let ScanEvent::Step(step) = event {
            tell(&ScanNews::Working { step: step.to_owned() }, &[]);
        }
    });
    trees::scan_photos(Photos::in_memory(files), &looks, process, progress).await
}

/// Ends the process if the server has gone.
fn tell(news: &ScanNews, files: &[&[u8]]) {
    let write = || {
        let mut output = io::stdout().lock();
        writeln!(output, "{}", serde_json::to_string(news)?)?;
        files.iter().try_for_each(|file| output.write_all(file))?;
        output.flush()
    };
    if write().is_err() {
        std::process::exit(1);
    }
}
