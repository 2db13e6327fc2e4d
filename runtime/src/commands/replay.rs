//! `bodycast replay`: each recorded person enters the room, and sends what they sent, when they sent it.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use bodycast_client::{Connector, Deliveries, JoinOptions, Link, LinkError, LinkWiring, keep_wearing};
use bodycast_formats::FileError;
use bodycast_formats::recording::{Event, PersonNumber, Presence, RecordingReader, TimedEvent};
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedFace, CodedPose, CodedVoice, ContentHash, PackedAvatar};

use bodycast_supervisor::{Outlet, Supervisor};
use futures_util::future::OptionFuture;
use tokio::sync::{mpsc, watch};
use tokio::time::sleep;

use crate::cli;
use crate::console::{note, say};
use crate::process::Process;

const READ_AHEAD: usize = 1024;

/// After the last event, time for it to be played out by the others.
const LINGER: Duration = Duration::from_millis(300);

/// One recorded person. Dropping it has them leave.
struct Player {
    link: watch::Receiver<Option<Arc<Link>>>,
    avatar: Option<ContentHash>,
    wearing: watch::Sender<Option<PackedAvatar>>,
}

struct Replay<'a> {
    options: &'a cli::Replay,
    connector: Connector,
    supervisor: Supervisor,
    failures: Outlet<LinkError>,
    players: HashMap<PersonNumber, Player>,
    avatars: HashMap<ContentHash, PackedAvatar>,
}

pub async fn run(options: cli::Replay, process: &Process) -> Result<()> {
    let room = RecordingReader::open(&options.file)?.room;
    let connector = Connector::new(&options.url)?;
    let mut replay = Replay {
        options: &options,
        connector,
        supervisor: process.supervisor.clone(),
        failures: process.failures(),
        players: HashMap::new(),
        avatars: HashMap::new(),
    };
    note(format_args!("Playing {room:?} into {}", options.url));
    let began = clock::now();
    let outcome = tokio::select! {
        outcome = process.run_for(options.seconds) => outcome,
        outcome = replay.play() => outcome,
    };
    replay.players.clear();
    sleep(LINGER).await;
    outcome.and(process.failure()).map(|()| say(format_args!("Played for {:.1} s", clock::now() - began)))
}

impl Replay<'_> {
    async fn play(&mut self) -> Result<()> {
        loop {
            let mut events = read_ahead(&self.options.file);
            let began = clock::now();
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

        match event {
            Event::Pose(person, pose) => {
                let Some(link) = link_of(person) else { return };
                return link.poses().send(CodedPose { time: began + pose.time - link.motion_began, ..pose });
            }
            Event::Face(person, face) => {
                let Some(link) = link_of(person) else { return };
                return link.faces().send(CodedFace { time: began + face.time - link.motion_began, ..face });
            }
            Event::Voice(person, voice) => {
                let Some(link) = link_of(person) else { return };
                return link
                    .voices()
                    .send(CodedVoice { time: began + voice.time - link.motion_began, ..voice });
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
            if let Some(wanted) = wanted {
                wearing.send_replace(Some(wanted.clone()));
            }
        }
        // One that has just been taken off may be put on by the next event, so a few are kept.
        if self.avatars.len() > self.players.len() + 64 {
            self.avatars.retain(|hash, _| self.players.values().any(|player| player.avatar == Some(*hash)));
        }
    }

    fn enter(&self, presence: &Presence) -> Player {
        let room = self.options.url.clone();
        let options = JoinOptions {
            name: presence.name.clone(),
            sends: true,
            place: Some(presence.place),
            transport: self.options.transport.into(),
            ..JoinOptions::default()
        };
        let actor_name = format!("{}.link", presence.person);
        let (entered, link) = watch::channel(None);
        let (wearing, wanted) = watch::channel(None);
        let connector = self.connector.clone();
        let supervisor = self.supervisor.clone();
        let staying = async move {
            let deliveries = Deliveries::Records {
                poses: Outlet::new(drop),
                faces: Outlet::new(drop),
                voices: Outlet::new(drop),
            };
            let link = Link::enter(
                &connector,
                &room,
                options,
                LinkWiring { supervisor: &supervisor, actor_name, deliveries },
            )
            .await?;
            entered.send_replace(Some(link.clone()));
            tokio::select! {
                ended = link.ended() => ended,
                () = wear_in_turn(link.clone(), wanted) => Ok(()),
            }
        };
        let failures = self.failures.clone();
        tokio::spawn(async move { staying.await.unwrap_or_else(|error| failures.send(error)) });
        Player { link, avatar: None, wearing }
    }
}

/// Returns when the player has been dropped.
async fn wear_in_turn(link: Arc<Link>, mut wanted: watch::Receiver<Option<PackedAvatar>>) {
    loop {
        let avatar = wanted.borrow_and_update().clone();
        let wearing = avatar.map(|avatar| keep_wearing(link.clone(), watch::channel(avatar).1));
        tokio::select! {
            Some(()) = OptionFuture::from(wearing) => {}
            changed = wanted.changed() => if changed.is_err() { return },
        }
    }
}

fn read_ahead(path: &Path) -> mpsc::Receiver<Result<TimedEvent, FileError>> {
    let (read, events) = mpsc::channel(READ_AHEAD);
    let path = path.to_owned();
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
