//! The actor that writes a room to a recording.

use std::collections::{HashMap, HashSet};
use std::convert::Infallible;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use bodycast_client::Link;
use bodycast_formats::FileError;
use bodycast_formats::recording::{Event, PersonNumber, Presence, RecordingWriter};
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{
    CodedFace, CodedPose, CodedVoice, ContentHash, Downloads, Member, MemberId, PackedAvatar,
};
use bodycast_protocol::manifest::parts_of;
use bodycast_supervisor::{Actor, Context, Outlet};
use parking_lot::Mutex;
use tokio::sync::watch;

const FLUSH_INTERVAL: Duration = Duration::from_millis(250);

pub enum Coded {
    Pose(CodedPose),
    Face(CodedFace),
    Voice(CodedVoice),
}

pub struct Heard {
    /// `None` for the recorder's own.
    pub sender: Option<MemberId>,
    pub arrived: Seconds,
    pub coded: Coded,
}

/// What has been written so far.
struct Written {
    writer: RecordingWriter,
    people: HashMap<Option<MemberId>, Presence>,
    last_number: PersonNumber,
    avatars: HashSet<ContentHash>,
}

/// Clones share what has been written, so a restart goes on with the same file.
#[derive(Clone)]
pub struct Recorder {
    link: Arc<Link>,
    own: Option<watch::Receiver<PackedAvatar>>,
    downloads: watch::Receiver<Downloads>,
    written: Arc<Mutex<Written>>,
    failures: Outlet<FileError>,
}

impl Recorder {
    pub fn create(
        path: &Path,
        room: &str,
        link: Arc<Link>,
        own: Option<watch::Receiver<PackedAvatar>>,
        downloads: watch::Receiver<Downloads>,
        failures: Outlet<FileError>,
    ) -> Result<Self> {
        let writer =
            RecordingWriter::create(path, room, clock::unix_now() - (clock::now() - link.motion_began))?;
        let written = Written { writer, people: HashMap::new(), last_number: 0, avatars: HashSet::new() };
        Ok(Self { link, own, downloads, written: Arc::new(Mutex::new(written)), failures })
    }

    /// Writes whatever has changed about who is there and what they wear.
    fn write_presence(&mut self) {
        let now = clock::now() - self.link.motion_began;
        let written = &mut *self.written.lock();
        let worn = self.own.as_ref().map(|own| own.borrow().clone());
        let own = worn.as_ref().zip(self.link.place()).map(|(avatar, place)| Member {
            name: self.link.name().into(),
            place,
            motion_began: None,
            avatar: Some(avatar.manifest.hash),
            is_muted: false,
            has_bad_link: false,
        });
        let roster = self.link.roster().load();
        let members: HashMap<_, _> = roster
            .iter()
            .map(|(&id, member)| (Some(id), member.clone()))
            .chain(own.map(|own| (None, own)))
            .collect();
        for (_, left) in written.people.extract_if(|id, _| !members.contains_key(id)) {
            written.writer.write(now, &Event::Presence(Presence { present: false, ..left }));
        }
        for (&id, Member { name, place, avatar, .. }) in &members {
            let person = written.people.get(&id).map_or(written.last_number + 1, |known| known.person);
            let presence =
                Presence { person, present: true, name: name.to_string(), place: *place, avatar: *avatar };
            written.last_number = written.last_number.max(person);
            if written.people.insert(id, presence.clone()).as_ref() != Some(&presence) {
                written.writer.write(now, &Event::Presence(presence));
            }
        }

        // A reader may forget an avatar that nobody wears, so one that comes back is written again.
        let is_worn = |hash: &ContentHash| members.values().any(|member| member.avatar == Some(*hash));
        written.avatars.retain(is_worn);
        let downloads = self.downloads.borrow().clone();
        for avatar in downloads.values().map(|download| &download.packed).chain(&worn) {
            let is_whole =
                parts_of(&avatar.manifest.bytes).is_ok_and(|listed| listed.len() == avatar.parts.len());
            if is_whole && is_worn(&avatar.manifest.hash) && written.avatars.insert(avatar.manifest.hash) {
                written.writer.write(now, &Event::Avatar(avatar.clone()));
            }
        }
    }
}

impl Actor for Recorder {
    const KIND: &'static str = "recorder";
    type Command = Infallible;
    type Sample = Heard;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.follow(self.link.roster(), |recorder, _, _| recorder.write_presence());
        context.watch(self.downloads.clone(), |recorder, _, _| recorder.write_presence());
        if let Some(own) = self.own.clone() {
            context.watch(own, |recorder, _, _| recorder.write_presence());
        }
        context.every(FLUSH_INTERVAL, |recorder, _| {
            recorder.written.lock().writer.flush().unwrap_or_else(|error| recorder.failures.send(error))
        });
    }

    fn handle_sample(&mut self, Heard { sender, arrived, coded }: Heard) {
        if !self.written.lock().people.contains_key(&sender) {
            self.write_presence();
        }
        let origin = self.link.motion_began;
        let mut written = self.written.lock();
        let began = sender.map_or(Some(origin), |id| self.link.roster().load().get(&id)?.motion_began);
        let Some((person, began)) = written.people.get(&sender).map(|known| known.person).zip(began) else {
            return;
        };
        let event = match coded {
            Coded::Pose(pose) => Event::Pose(person, CodedPose { time: pose.time + began - origin, ..pose }),
            Coded::Face(face) => Event::Face(person, CodedFace { time: face.time + began - origin, ..face }),
            Coded::Voice(voice) => {
                Event::Voice(person, CodedVoice { time: voice.time + began - origin, ..voice })
            }
        };
        written.writer.write(arrived - origin, &event);
    }

    fn stopping(&mut self) {
        self.written.lock().writer.finish().unwrap_or_else(|error| self.failures.send(error));
    }
}
