//! ```text
//! sensor → motion → encoder → link → decoder → skinning → display
//!                    courier → unpacker ──────────┘
//! ```

use std::net::UdpSocket;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use bodycast_codec::{AvatarUnpacker, DecoderActor, EncoderActor, Packed};
use bodycast_display::{DisplayActor, JointsLog, Outputs, View, VmcOut};
use bodycast_formats::GrowingFile;
use bodycast_formats::joints::JointsWriter;
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{Avatar, Bone, CodedPose, Downloads, Drive, OwnPose, Rigid, Soundscape, Wardrobe};
use bodycast_motion::MotionActor;
use bodycast_network::RoomUrl;
use bodycast_network::client::{Cache, Courier, Deliveries, Dialler, Entry, Link, LinkActor, Transport};
use bodycast_sensor::{Clip, TrackerSensor, VmcSensor};
use bodycast_skinning::SkinningActor;
use bodycast_supervisor::{Outlet, Spec, Supervisor, mailbox};
use parking_lot::Mutex;
use tokio::sync::watch;

use super::view::onlooker;
use super::{Viewing, Voice};
use crate::process::Process;
use crate::stand_in::stand_in;

/// Rings for one person's poses hold about a quarter of a second.
const OWN_RING: usize = 32;
/// Rings for everyone else's hold a frame of a full room.
const ROOM_RING: usize = 1024;

pub enum Tracker {
    Recorded(Clip),
    Vmc(Arc<UdpSocket>),
}

pub struct Sending {
    pub avatar: Packed,
    /// With none, only their own view moves them.
    pub tracker: Option<Tracker>,
}

#[derive(Default)]
pub struct Entrant {
    pub name: String,
    /// Goes before each actor's name, where one process holds several participants.
    pub prefix: String,
    pub sending: Option<Sending>,
    pub transport: Transport,
    pub cache: Option<Cache>,
    pub with_physics: bool,
    pub joints_file: Option<PathBuf>,
    pub vmc_out: Option<Arc<VmcOut>>,
    pub viewing: Option<Viewing>,
    pub voice: Voice,
}

pub struct Participant {
    pub name: String,
    pub link: Arc<Link>,
    pub view: Arc<Mutex<View>>,
    pub wardrobe: watch::Receiver<Wardrobe>,
    pub avatar_wire_bytes: Option<usize>,
}

impl Participant {
    /// If the link is later refused for good, the process hears of it.
    pub async fn enter(room: &RoomUrl, entrant: Entrant, process: &Process) -> Result<Self> {
        let Entrant {
            name,
            prefix,
            sending,
            transport,
            cache,
            with_physics,
            joints_file,
            vmc_out,
            viewing,
            voice,
        } = entrant;
        let (supervisor, named) = (&process.supervisor, |actor: &str| format!("{prefix}{actor}"));
        let (packets, link_mailbox) = mailbox::<LinkActor>(ROOM_RING);
        let dialler = Dialler::new(room).map_err(|problem| problem.at(room))?;
        let entry = Entry { room: room.clone(), name, sends: sending.is_some(), records: false, transport };
        let link =
            process.finish(async { Ok(Link::enter(&dialler, entry, packets.samples()).await?) }).await?;
        let joints = joints_file.map(|path| open_joints(&path, process)).transpose()?;
        let (watched, failures) = (link.clone(), process.failures());
        tokio::spawn(async move { watched.ended().await.unwrap_or_else(|error| failures.send(error)) });

        let own = sending.as_ref().map(|sending| sending.avatar.wire.clone());
        let avatar_wire_bytes = own.as_ref().map(|own| own.wire_bytes());
        let (decoder, decoder_mailbox) = mailbox::<DecoderActor>(ROOM_RING);
        let (skinning, skinning_mailbox) = mailbox::<SkinningActor>(ROOM_RING);
        let (display, display_mailbox) = mailbox::<DisplayActor>(ROOM_RING);
        let feet = link.place().map_or_else(onlooker, |place| place.room_from_person());
        let scape = Arc::new(Mutex::new(Soundscape {
            listener: feet * Rigid::translation(0.0, 1.6, 0.0),
            ..Soundscape::default()
        }));
        let avatar = sending.as_ref().map(|sending| sending.avatar.avatar.clone());
        let own_view = if viewing.is_some() {
            display.samples()
        } else {
            follow_head(avatar.clone(), link.clone(), scape.clone())
        };
        let drives = sending.map(|sending| {
            spawn_sender(supervisor, &named, sending, link.motion_began, packets.samples(), own_view)
        });
        let drives = drives.unwrap_or_else(|| Outlet::new(drop));
        let screen = viewing
            .map(|viewing| viewing.wire(&link, avatar, drives, skinning.commands(), scape.clone(), process));
        let voices = voice.spawn(&named, &link, &scape, packets.samples(), process)?;
        let (downloads, (dresser, wardrobe)) =
            (watch::Sender::new(Downloads::new()), watch::channel(Wardrobe::new()));
        let view = Arc::new(Mutex::new(View::default()));

        let linked = link.clone();
        supervisor.spawn(Spec::quick(named("link")), link_mailbox, move || {
            LinkActor::new(linked.clone(), Deliveries { poses: decoder.samples(), voices: voices.clone() })
        });
        let (linked, unpacker) = (link.clone(), AvatarUnpacker::new(downloads.subscribe(), dresser));
        supervisor.spawn(Spec::slow(named("courier")), mailbox(0).1, move || {
            Courier::new(linked.clone(), own.clone(), cache.clone(), downloads.clone())
        });
        supervisor.spawn(Spec::slow(named("unpacker")), mailbox(0).1, move || unpacker.clone());
        supervisor.spawn(Spec::quick(named("decoder")), decoder_mailbox, move || {
            DecoderActor::new(skinning.samples())
        });
        let (roster, worn) = (link.roster(), wardrobe.clone());
        supervisor.spawn(
            Spec { own_thread: true, ..Spec::quick(named("skinning")) },
            skinning_mailbox,
            move || {
                SkinningActor::new(
                    roster.clone(),
                    worn.clone(),
                    stand_in,
                    with_physics,
                    display.samples(),
                    scape.clone(),
                )
            },
        );
        let linked = link.clone();
        let reports = Outlet::new(move |report| linked.report(report));
        let outputs = Outputs { view: view.clone(), joints, vmc: vmc_out, reports, screen };
        supervisor
            .spawn(Spec::slow(named("display")), display_mailbox, move || DisplayActor::new(outputs.clone()));
        Ok(Self { name: link.name(), link, view, wardrobe, avatar_wire_bytes })
    }

    pub fn seconds_in_room(&self) -> Seconds {
        clock::now() - self.link.motion_began
    }
}

/// Returns where the person's own view steers them.
fn spawn_sender(
    supervisor: &Supervisor,
    named: &dyn Fn(&str) -> String,
    sending: Sending,
    motion_began: Seconds,
    coded: Outlet<CodedPose>,
    own_view: Outlet<OwnPose>,
) -> Outlet<Drive> {
    let ((motion, motion_mailbox), (encoder, encoder_mailbox)) =
        (mailbox::<MotionActor>(OWN_RING), mailbox::<EncoderActor>(OWN_RING));
    let (sensor, frames, skeleton) =
        (Spec::quick(named("sensor")), motion.samples(), sending.avatar.avatar.rig.skeleton.clone());
    match sending.tracker {
        None => {}
        Some(Tracker::Recorded(clip)) => supervisor.spawn(sensor, mailbox(0).1, move || {
            TrackerSensor::new(clip.clone(), motion_began, frames.clone())
        }),
        Some(Tracker::Vmc(socket)) => supervisor.spawn(sensor, mailbox(0).1, move || VmcSensor {
            socket: socket.clone(),
            motion_began,
            frames: frames.clone(),
        }),
    }
    let proportions = skeleton.clone();
    supervisor.spawn(Spec::quick(named("motion")), motion_mailbox, move || {
        MotionActor::new(&skeleton, encoder.samples(), own_view.clone())
    });
    supervisor.spawn(Spec::quick(named("encoder")), encoder_mailbox, move || {
        EncoderActor::new(&proportions, coded.clone())
    });
    motion.samples()
}

/// With no view to hear from, a person hears from their avatar's head.
fn follow_head(
    avatar: Option<Arc<Avatar>>,
    link: Arc<Link>,
    scape: Arc<Mutex<Soundscape>>,
) -> Outlet<OwnPose> {
    Outlet::new(move |own: OwnPose| {
        if let Some((avatar, place)) = avatar.as_ref().zip(link.place()) {
            scape.lock().listener =
                place.room_from_person() * avatar.rig.skeleton.locate(&own.pose)[Bone::HEAD];
        }
    })
}

fn open_joints(path: &std::path::Path, process: &Process) -> Result<JointsLog> {
    let file = GrowingFile::create(path)?;
    let mut writer = JointsWriter::new(path, file)?;
    writer.flush()?;
    Ok(JointsLog { writer: Arc::new(Mutex::new(writer)), failures: process.failures() })
}
