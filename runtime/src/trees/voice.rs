//! ```text
//! mouth → link → ears → wav
//! ```

use std::path::PathBuf;

use anyhow::Result;
use bodycast_client::Link;
use bodycast_formats::wav::StereoWriter;
use bodycast_model::{CodedVoice, Mouths, OwnVoice, Rigid, Viewpoint, VoiceSources};
use bodycast_supervisor::{Mailbox, Outlet, Snapshot, Spec, mailbox};
use bodycast_voice::{
    CaptureWiring, MixedBlock, PlaybackWiring, RATE, Speech, VoiceCapture, VoicePlayback, WavSink,
};

use crate::process::Process;

/// Ten seconds of mixed blocks.
const FILE_RING: usize = 2048;

/// What hearing and seeing need to know of each other. Each has one writer.
#[derive(Clone, Default)]
pub struct VoiceSnapshots {
    pub listener: Snapshot<Rigid>,
    pub viewpoint: Snapshot<Viewpoint>,
    pub sources: Snapshot<VoiceSources>,
    pub mouths: Snapshot<Mouths>,
    pub own: Snapshot<OwnVoice>,
    pub is_muted: Snapshot<bool>,
}

#[derive(Default)]
pub struct Voice {
    pub speech: Option<Speech>,
    pub is_muted: bool,
    pub heard_file: Option<PathBuf>,
    pub wants_speakers: bool,
}

impl Voice {
    /// Someone who plays none still listens, since jaws move by what is heard.
    pub async fn spawn(
        self,
        named: &dyn Fn(&str) -> String,
        link: &Link,
        snapshots: &VoiceSnapshots,
        spoken: Outlet<CodedVoice>,
        playback_mailbox: Mailbox<VoicePlayback>,
        process: &Process,
    ) -> Result<()> {
        let supervisor = &process.supervisor;
        snapshots.is_muted.publish(self.is_muted);
        if let Some(speech) = self.speech {
            let wiring = CaptureWiring {
                speech,
                motion_began: link.motion_began,
                is_muted: snapshots.is_muted.clone(),
                own: snapshots.own.clone(),
                voices: spoken,
            };
            supervisor.spawn(Spec::slow(named("mouth")), Mailbox::unaddressed(), move || {
                VoiceCapture::new(wiring.clone())
            });
        }

        let mixed = match self.heard_file {
            Some(path) => Some(spawn_wav_sink(named("wav"), path, process).await?),
            None => None,
        };
        let wiring = PlaybackWiring {
            entered: link.motion_began,
            roster: link.roster(),
            listener: snapshots.listener.clone(),
            sources: snapshots.sources.clone(),
            mouths: snapshots.mouths.clone(),
            mixed,
            wants_speakers: self.wants_speakers,
        };

        supervisor
            .spawn(Spec::slow(named("ears")), playback_mailbox, move || VoicePlayback::new(wiring.clone()));
        Ok(())
    }
}

async fn spawn_wav_sink(name: String, path: PathBuf, process: &Process) -> Result<Outlet<MixedBlock>> {
    // A pipe does not open until it has a reader.
    let writer = process.compute(move || Ok(StereoWriter::create(&path, RATE)?)).await?;
    let sink = WavSink::new(writer, process.failures());
    let (address, sink_mailbox) = mailbox::<WavSink>(FILE_RING);
    process.supervisor.spawn(Spec::sink(name), sink_mailbox, move || sink.clone());
    Ok(address.samples())
}
