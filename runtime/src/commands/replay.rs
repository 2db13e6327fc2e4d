//! `bodycast replay`: each recorded person enters the room, and sends what they sent, when they sent it.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use bodycast_formats::FileError;
use bodycast_formats::recording::{Event, PersonNumber, Presence, RecordingReader, TimedEvent};
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedPose, CodedVoice, ContentHash, PackedAvatar};
use bodycast_network::client::{Dialler, Entry, Link, LinkError};
use bodycast_network::wire::record::Record;
use bodycast_supervisor::Outlet;
use tokio::sync::{mpsc, watch};
use tokio::time::sleep;

use crate::cli;
use crate::console::{note, say};
use crate::process::Process;

const READ_AHEAD: usize = 1024;
/// How often someone checks that they are still wearing their avatar, which a reconnection takes off.
const DRESSING: Duration = Duration::from_millis(500);
/// After the last event, time for it to be played out by the others.
const LINGER: Duration = Duration::from_millis(300);

/// One recorded person. Dropping it has them leave.
struct Player {
    link: watch::Receiver<Option<Arc<Link>>>,
    avatar: Option<ContentHash>,
    wearing: watch::Sender<Option<PackedAvatar>>,
}

struct Stage<'a> {
    options: &'a cli::Replay,
    dialler: Dialler,
    failures: Outlet<LinkError>,
    players: HashMap<PersonNumber, Player>,
    avatars: HashMap<ContentHash, PackedAvatar>,
}

pub async fn run(options: cli::Replay, process: &Process) -> Result<()> {
    let room = RecordingReader::open(&options.file)?.room;
    let dialler = Dialler::new(&options.url).map_err(|problem| problem.at(&options.url))?;
    let mut stage = Stage {
        options: &options,
        dialler,
        failures: process.failures(),
        players: HashMap::new(),
        avatars: HashMap::new(),
    };
    note(format_args!("Playing {room:?} into {}", options.url));
    let began = clock::now();
    let outcome = tokio::select! {
        outcome = process.run_for(options.seconds) => outcome,
        outcome = stage.play() => outcome,
    };
    stage.players.clear();
    sleep(LINGER).await;
    outcome.and(process.failure()).map(|()| say(format_args!("Played for {:.1} s", clock::now() - began)))
}

impl Stage<'_> {
    async fn play(&mut self) -> Result<()> {
        loop {
            let (mut events, began) = (read_ahead(&self.options.file), clock::now());
            while let Some((time, event)) = events.recv().await.transpose()? {
                let wait = began + time - clock::now();
                if wait > 0.0 {
                    sleep(Duration::from_secs_f64(wait)).await;
                }
                self.handle_event(began, event);
            }
            sleep(LINGER).await;
            self.players.clear();
            if !self.options.repeat {
                return Ok(());
            }
            sleep(LINGER).await;
        }
    }

    fn handle_event(&mut self, began: Seconds, event: Event) {
        let link_of = |person: PersonNumber| self.players.get(&person)?.link.borrow().clone();
        let send = |link: &Link, record: Record<'_>| {
            let mut datagram = Vec::new();
            record.write(&mut datagram);
            link.send_records(record.kind, &datagram);
        };
        match event {
            Event::Pose(person, pose) => {
                let Some(link) = link_of(person) else { return };
                return send(
                    &link,
                    Record::of_pose(&CodedPose { time: began + pose.time - link.motion_began, ..pose }),
                );
            }
            Event::Voice(person, voice) => {
                let Some(link) = link_of(person) else { return };
                return send(
                    &link,
                    Record::of_voice(&CodedVoice { time: began + voice.time - link.motion_began, ..voice }),
                );
            }
            Event::Avatar(avatar) => drop(self.avatars.insert(avatar.manifest.hash, avatar)),
            Event::Presence(Presence { person, present: false, .. }) => drop(self.players.remove(&person)),
            Event::Presence(presence) => {
                let player = self.players.remove(&presence.person).unwrap_or_else(|| self.enter(&presence));
                self.players.insert(presence.person, Player { avatar: presence.avatar, ..player });
            }
        }
        for Player { avatar, wearing, .. } in self.players.values() {
            let wanted = avatar.and_then(|hash| self.avatars.get(&hash)).filter(|wanted| {
                wearing.borrow().as_ref().map(|worn| worn.manifest.hash) != Some(wanted.manifest.hash)
            });
            wanted.into_iter().for_each(|wanted| drop(wearing.send_replace(Some(wanted.clone()))));
        }
        // One that has just been taken off may be put on by the next event, so a few are kept.
        if self.avatars.len() > self.players.len() + 64 {
            self.avatars.retain(|hash, _| self.players.values().any(|player| player.avatar == Some(*hash)));
        }
    }

    fn enter(&self, presence: &Presence) -> Player {
        let entry = Entry {
            place: Some(presence.place),
            ..Entry::new(self.options.url.clone(), presence.name.clone(), true, self.options.transport.into())
        };
        let ((entered, link), (wearing, wanted), dialler, failures) =
            (watch::channel(None), watch::channel(None), self.dialler.clone(), self.failures.clone());
        tokio::spawn(async move {
            let staying = async {
                let link = Link::enter(&dialler, entry, Outlet::new(drop)).await?;
                entered.send_replace(Some(link.clone()));
                tokio::select! {
                                    ended = link.ended() => ended,
                                    () = dress(&link, wanted) => {
                link.close();
                Ok(())
                }
                                }
            };
            staying.await.unwrap_or_else(|error| failures.send(error));
        });
        Player { link, avatar: None, wearing }
    }
}

/// Returns when the player has been dropped.
async fn dress(link: &Link, mut wanted: watch::Receiver<Option<PackedAvatar>>) {
    let mut worn = None;
    loop {
        let (session, avatar) = (link.reconnections(), wanted.borrow_and_update().clone());
        if let Some(avatar) = avatar.filter(|avatar| worn != Some((session, avatar.manifest.hash))) {
            worn = link.wear(session, &avatar).await.ok().map(|()| (session, avatar.manifest.hash));
        }
        if let Ok(Err(_)) = tokio::time::timeout(DRESSING, wanted.changed()).await {
            return;
        }
    }
}

fn read_ahead(path: &Path) -> mpsc::Receiver<Result<TimedEvent, FileError>> {
    let ((read, events), path) = (mpsc::channel(READ_AHEAD), path.to_owned());
    tokio::task::spawn_blocking(move || {
        let pass_on = || {
            let mut reader = RecordingReader::open(&path)?;
            while reader.next_event()?.is_some_and(|event| read.blocking_send(Ok(event)).is_ok()) {}
            Ok(())
        };
        pass_on().or_else(|error| read.blocking_send(Err(error))).is_ok()
    });
    events
}
