//! ```text
//! mouth → link → ears → wav
//! ```

use std::path::PathBuf;

use anyhow::Result;
use bodycast_formats::wav::StereoWriter;
use bodycast_model::{CodedVoice, Mouths, OwnVoice, Received, Rigid, VoiceSources};
use bodycast_network::client::Link;
use bodycast_supervisor::{Outlet, Snapshot, Spec, mailbox};
use bodycast_voice::{CaptureWiring, PlaybackWiring, RATE, Speech, VoiceCapture, VoicePlayback, WavSink};

use crate::process::Process;

/// A second of four speakers.
const RING: usize = 256;
/// Ten seconds of mixed blocks.
const FILE_RING: usize = 2048;

/// What hearing and seeing need to know of each other. Each has one writer.
#[derive(Clone, Default)]
pub struct VoiceSnapshots {
    pub listener: Snapshot<Rigid>,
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
    /// Returns where the others' voices go. Someone who plays none still listens, since jaws move by what is heard.
    pub fn spawn(
        self,
        named: &dyn Fn(&str) -> String,
        link: &Link,
        snapshots: &VoiceSnapshots,
        spoken: Outlet<CodedVoice>,
        process: &Process,
    ) -> Result<Outlet<Received<CodedVoice>>> {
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
            supervisor
                .spawn(Spec::slow(named("mouth")), mailbox(0).1, move || VoiceCapture::new(wiring.clone()));
        }

        let writer = self.heard_file.map(|path| StereoWriter::create(&path, RATE)).transpose()?;
        let file = writer.map(|writer| (writer, mailbox::<WavSink>(FILE_RING)));
        let wiring = PlaybackWiring {
            entered: link.motion_began,
            roster: link.roster_snapshot(),
            listener: snapshots.listener.clone(),
            sources: snapshots.sources.clone(),
            mouths: snapshots.mouths.clone(),
            mixed: file.as_ref().map(|(_, (sink, _))| sink.samples()),
            wants_speakers: self.wants_speakers,
        };
        let (playback, playback_mailbox) = mailbox::<VoicePlayback>(RING);
        supervisor
            .spawn(Spec::slow(named("ears")), playback_mailbox, move || VoicePlayback::new(wiring.clone()));
        // Started after its source, so that it is stopped after it too.
        if let Some((writer, (_, sink_mailbox))) = file {
            let sink = WavSink::new(writer, process.failures());
            supervisor.spawn(Spec::sink(named("wav")), sink_mailbox, move || sink.clone());
        }
        Ok(playback.samples())
    }
}
