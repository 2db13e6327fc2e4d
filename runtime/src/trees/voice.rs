//! ```text
//! mouth → link → ears
//! ```

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use bodycast_formats::wav::StereoWriter;
use bodycast_model::{CodedVoice, MemberId, Received, Soundscape};
use bodycast_network::client::Link;
use bodycast_supervisor::{Outlet, Spec, mailbox};
use bodycast_voice::{EarsActor, HeardLog, MouthActor, RATE, Speech};
use parking_lot::Mutex;

use crate::process::Process;

/// A second of four speakers.
const RING: usize = 256;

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
        scape: &Arc<Mutex<Soundscape>>,
        spoken: Outlet<CodedVoice>,
        process: &Process,
    ) -> Result<Outlet<Received<CodedVoice>>> {
        let (Self { speech, is_muted, heard_file, wants_speakers }, entered) = (self, link.motion_began);
        scape.lock().own.is_muted = is_muted;
        if let Some(speech) = speech {
            let scape = scape.clone();
            process.supervisor.spawn(Spec::slow(named("mouth")), mailbox(0).1, move || {
                MouthActor::new(speech.clone(), entered, scape.clone(), spoken.clone())
            });
        }
        let writer = heard_file.map(|path| StereoWriter::create(&path, RATE)).transpose()?;
        let log = writer
            .map(|writer| HeardLog { writer: Arc::new(Mutex::new(writer)), failures: process.failures() });
        let ((ears, ears_mailbox), scape, roster) =
            (mailbox::<EarsActor>(RING), scape.clone(), link.roster());
        let origins = Arc::new(move |id: MemberId| roster.borrow().get(&id)?.motion_began);
        process.supervisor.spawn(Spec::slow(named("ears")), ears_mailbox, move || {
            EarsActor::new(entered, scape.clone(), origins.clone(), log.clone(), wants_speakers)
        });
        Ok(ears.samples())
    }
}
