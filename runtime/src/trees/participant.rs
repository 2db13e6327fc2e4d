//! ```text
//! sender → link → decoder → skinning → display
//!       courier → unpacker ────┘
//! ```

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use bodycast_codec::{AvatarUnpacker, DecoderActor};
use bodycast_display::{DisplayActor, JointsSink, Outputs, ShownRoom, VmcOut};
use bodycast_formats::GrowingFile;
use bodycast_formats::joints::JointsWriter;
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{Avatar, Bone, DecodedAvatars, Downloads, OwnPose, Rigid, ViewerReport};
use bodycast_network::RoomUrl;
use bodycast_network::client::{Cache, Courier, Deliveries, Dialler, Entry, Link, LinkActor, Transport};
use bodycast_skinning::{SkinningActor, SkinningWiring};
use bodycast_supervisor::{Outlet, Snapshot, Spec, mailbox};
use tokio::sync::watch;

use super::sender::Sender;
use super::taps::Taps;
use super::view::onlooker;
use super::voice::VoiceSnapshots;
use super::{Sending, Viewing, Voice};
use crate::process::Process;
use crate::recorder::{Coded, Recorder};
use crate::stand_in::stand_in;

/// Rings for everyone else's poses hold a frame of a full room.
const ROOM_RING: usize = 1024;
/// Several seconds of one, since a disk can pause.
const RECORDER_RING: usize = 1 << 15;
const JOINTS_RING: usize = 1 << 13;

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
    pub recording: Option<PathBuf>,
}

pub struct Participant {
    pub name: String,
    pub link: Arc<Link>,
    pub shown: Snapshot<ShownRoom>,
    pub decoded_avatars: Snapshot<DecodedAvatars>,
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
            recording,
        } = entrant;
        let (supervisor, named) = (&process.supervisor, |actor: &str| format!("{prefix}{actor}"));
        let (packets, link_mailbox) = mailbox::<LinkActor>(ROOM_RING);
        let dialler = Dialler::new(room).map_err(|problem| problem.at(room))?;
        let entry = Entry {
            records: recording.is_some(),
            ..Entry::new(room.clone(), name, sending.is_some(), transport)
        };
        let link =
            process.finish(async { Ok(Link::enter(&dialler, entry, packets.samples()).await?) }).await?;
        let joints = joints_file.map(|path| open_joints(&path, process)).transpose()?;
        let (watched, failures) = (link.clone(), process.failures());
        tokio::spawn(async move { watched.ended().await.unwrap_or_else(|error| failures.send(error)) });

        let own = sending.as_ref().map(|sending| sending.tailor.wire.subscribe());
        let avatar_wire_bytes = own.as_ref().map(|own| own.borrow().wire_bytes());
        let (decoder, decoder_mailbox) = mailbox::<DecoderActor>(ROOM_RING);
        let (skinning, skinning_mailbox) = mailbox::<SkinningActor>(ROOM_RING);
        let (display, display_mailbox) = mailbox::<DisplayActor>(ROOM_RING);
        let feet = link.place().map_or_else(onlooker, |place| place.room_from_person());
        let snapshots = VoiceSnapshots::default();
        snapshots.listener.publish(feet * Rigid::translation(0.0, 1.6, 0.0));
        let avatar = sending.as_ref().map(|sending| sending.tailor.looks.subscribe());
        let own_view = if viewing.is_some() {
            display.samples()
        } else {
            follow_head(avatar.clone(), link.clone(), snapshots.listener.clone())
        };
        let recorder = recording.map(|path| (path, mailbox::<Recorder>(RECORDER_RING)));
        let taps = Taps(recorder.as_ref().map(|(_, (recorder, _))| recorder.samples()));
        let coded = taps.own(packets.samples(), Coded::Pose);
        let sender =
            sending.map(|sending| sending.spawn(process, &named, link.motion_began, coded, own_view));
        let local_inputs =
            sender.as_ref().map_or_else(|| Outlet::new(drop), |sender| sender.local_inputs.clone());
        let screen = viewing.map(|viewing| {
            viewing.wire(&link, avatar, local_inputs, skinning.commands(), &snapshots, process)
        });
        let voices =
            voice.spawn(&named, &link, &snapshots, taps.own(packets.samples(), Coded::Voice), process)?;
        let deliveries = Deliveries {
            poses: taps.others(decoder.samples(), Coded::Pose),
            voices: taps.others(voices, Coded::Voice),
        };
        let downloads = watch::Sender::new(Downloads::new());
        let decoded_avatars = Snapshot::default();
        let shown = Snapshot::default();

        let linked = link.clone();
        supervisor.spawn(Spec::quick(named("link")), link_mailbox, move || {
            LinkActor::new(linked.clone(), deliveries.clone())
        });
        if let Some((path, (_, mailbox))) = recorder {
            let recorder = Recorder::create(
                &path,
                &room.room(),
                link.clone(),
                own.clone(),
                downloads.subscribe(),
                process.failures(),
            )?;
            supervisor.spawn(Spec::slow(named("recorder")), mailbox, move || recorder.clone());
        }
        let (linked, unpacker) =
            (link.clone(), AvatarUnpacker::new(downloads.subscribe(), decoded_avatars.clone()));
        supervisor.spawn(Spec::slow(named("courier")), mailbox(0).1, move || {
            Courier::new(linked.clone(), own.clone(), cache.clone(), downloads.clone())
        });
        supervisor.spawn(Spec::slow(named("unpacker")), mailbox(0).1, move || unpacker.clone());
        supervisor.spawn(Spec::quick(named("decoder")), decoder_mailbox, move || {
            DecoderActor::new(skinning.samples())
        });
        let wiring = SkinningWiring {
            roster: link.roster_snapshot(),
            avatars: decoded_avatars.clone(),
            stand_in,
            with_physics,
            listener: snapshots.listener,
            mouths: snapshots.mouths,
            sources: snapshots.sources,
            shown: display.samples(),
        };
        supervisor.spawn(
            Spec { own_thread: true, ..Spec::quick(named("skinning")) },
            skinning_mailbox,
            move || SkinningActor::new(wiring.clone()),
        );
        let linked = link.clone();
        let reports = Outlet::new(move |report| {
            linked.report(ViewerReport {
                sensor_stalled: sender.as_ref().is_some_and(Sender::is_sensor_stalled),
                ..report
            })
        });
        let joints = joints.map(|sink| (sink, mailbox::<JointsSink>(JOINTS_RING)));
        let outputs = Outputs {
            room: shown.clone(),
            joints: joints.as_ref().map(|(_, (sink, _))| sink.samples()),
            vmc: vmc_out,
            reports,
            screen,
        };
        supervisor
            .spawn(Spec::slow(named("display")), display_mailbox, move || DisplayActor::new(outputs.clone()));
        if let Some((sink, (_, sink_mailbox))) = joints {
            supervisor.spawn(Spec::sink(named("joints")), sink_mailbox, move || sink.clone());
        }
        Ok(Self { name: link.name(), link, shown, decoded_avatars, avatar_wire_bytes })
    }

    pub fn seconds_in_room(&self) -> Seconds {
        clock::now() - self.link.motion_began
    }
}

/// With no view to hear from, a person hears from their avatar's head.
fn follow_head(
    avatar: Option<watch::Receiver<Arc<Avatar>>>,
    link: Arc<Link>,
    listener: Snapshot<Rigid>,
) -> Outlet<OwnPose> {
    Outlet::new(move |own: OwnPose| {
        if let Some((avatar, place)) = avatar.as_ref().zip(link.place()) {
            listener.publish(
                place.room_from_person()
                    * avatar.borrow().rig.skeleton.forward_kinematics(&own.pose)[Bone::HEAD],
            );
        }
    })
}

fn open_joints(path: &std::path::Path, process: &Process) -> Result<JointsSink> {
    let file = GrowingFile::create(path)?;
    let mut writer = JointsWriter::new(path, file)?;
    writer.flush()?;
    Ok(JointsSink::new(writer, process.failures()))
}
