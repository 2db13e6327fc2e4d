//! ```text
//! sender → link → decoder → skinning → display → joints, faces
//!       courier → unpacker ────┘
//! ```

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use bodycast_client::{
    AvatarTransfer, Cache, Connector, Deliveries, JoinOptions, Link, LinkWiring, Transport,
};
use bodycast_codec::{AvatarUnpacker, DecoderActor, FaceDecoderActor};
use bodycast_display::{DisplayActor, Outputs, ShownRoom, TableRow, TableSink, VmcOut};
use bodycast_formats::GrowingFile;
use bodycast_formats::tables::{Columns, TableWriter};
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{Avatar, Bone, DecodedAvatars, Downloads, OwnPose, PackedAvatar, Rigid, ViewerReport};
use bodycast_protocol::RoomUrl;
use bodycast_skinning::{SkinningActor, SkinningWiring};
use bodycast_supervisor::{Mailbox, Outlet, Snapshot, Spec, mailbox};
use bodycast_voice::VoicePlayback;
use tokio::sync::watch;

use super::sender::{Sender, SenderOutlets};
use super::taps::Taps;
use super::view::onlooker;
use super::voice::VoiceSnapshots;
use super::{Sending, Viewing, Voice};
use crate::process::Process;
use crate::recorder::{Coded, Recorder};
use crate::stand_in::stand_in;

/// Rings for everyone else's poses hold a frame of a full room.
const ROOM_RING: usize = 1024;
/// A second of four speakers.
const VOICE_RING: usize = 256;
/// Several seconds of a room, since a disk can pause.
const RECORDER_RING: usize = 1 << 15;
const TABLE_RING: usize = 1 << 13;
/// Metres above the floor at which someone hears until their head has moved.
const USUAL_HEAD_HEIGHT: f32 = 1.6;

#[derive(Default)]
pub struct ParticipantConfig {
    pub name: String,
    /// Goes before each actor's name, where one process holds several participants.
    pub prefix: String,
    pub sending: Option<Sending>,
    pub transport: Transport,
    pub cache: Option<Cache>,
    pub with_physics: bool,
    /// Nothing of the others' faces is made up.
    pub tracked_faces_only: bool,
    pub joints_file: Option<PathBuf>,
    pub faces_file: Option<PathBuf>,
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
    pub async fn enter(room: &RoomUrl, config: ParticipantConfig, process: &Process) -> Result<Self> {
        let supervisor = &process.supervisor;
        let named = |actor: &str| format!("{}{actor}", config.prefix);
        let (decoder, decoder_mailbox) = mailbox::<DecoderActor>(ROOM_RING);
        let (face_decoder, face_decoder_mailbox) = mailbox::<FaceDecoderActor>(ROOM_RING);
        let (skinning, skinning_mailbox) = mailbox::<SkinningActor>(ROOM_RING);
        let (display, display_mailbox) = mailbox::<DisplayActor>(ROOM_RING);
        let (playback, playback_mailbox) = mailbox::<VoicePlayback>(VOICE_RING);
        let recorder = config.recording.map(|path| (path, mailbox::<Recorder>(RECORDER_RING)));
        let taps = Taps(recorder.as_ref().map(|(_, (recorder, _))| recorder.samples()));

        let options = JoinOptions {
            name: config.name,
            sends: config.sending.is_some(),
            records: recorder.is_some(),
            transport: config.transport,
            ..JoinOptions::default()
        };
        let deliveries = Deliveries::Records {
            poses: taps.others(decoder.samples(), Coded::Pose),
            faces: taps.others(face_decoder.samples(), Coded::Face),
            voices: taps.others(playback.samples(), Coded::Voice),
        };
        let link = enter_room(
            room,
            options,
            LinkWiring { supervisor, actor_name: named("link"), deliveries },
            process,
        )
        .await?;
        let joints = spawn_table_sink(&named, config.joints_file, process).await?;
        let faces = spawn_table_sink(&named, config.faces_file, process).await?;

        let own_packed = config.sending.as_ref().map(|sending| sending.publisher.wire.subscribe());
        let own_avatar = config.sending.as_ref().map(|sending| sending.publisher.looks.subscribe());
        let avatar_wire_bytes = own_packed.as_ref().map(|own| own.borrow().wire_bytes());
        let feet = link.place().map_or_else(onlooker, |place| place.room_from_person());
        let voice = VoiceSnapshots::default();
        voice.listener.publish(feet * Rigid::translation(0.0, USUAL_HEAD_HEIGHT, 0.0));
        let own_view = match config.viewing {
            Some(_) => display.samples(),
            None => follow_head(own_avatar.clone(), link.clone(), voice.listener.clone()),
        };
        let outlets = SenderOutlets {
            poses: taps.own(link.poses(), Coded::Pose),
            faces: taps.own(link.faces(), Coded::Face),
            own_view,
        };
        let sender = config.sending.map(|sending| sending.spawn(process, &named, link.motion_began, outlets));
        let local_inputs =
            sender.as_ref().map_or_else(|| Outlet::new(drop), |sender| sender.local_inputs.clone());
        let screen = config.viewing.map(|viewing| {
            viewing.wire(&link, own_avatar, local_inputs, skinning.commands(), &voice, process)
        });
        let spoken = taps.own(link.voices(), Coded::Voice);
        config.voice.spawn(&named, &link, &voice, spoken, playback_mailbox, process).await?;

        let downloads = watch::Sender::new(Downloads::new());
        if let Some((path, (_, mailbox))) = recorder {
            let recorder = Recorder::create(
                &path,
                &room.room(),
                link.clone(),
                own_packed.clone(),
                downloads.subscribe(),
                process.failures(),
            )?;
            supervisor.spawn(Spec::slow(named("recorder")), mailbox, move || recorder.clone());
        }
        let decoded_avatars =
            spawn_avatar_actors(&named, link.clone(), own_packed, config.cache, downloads, process);

        let wiring = SkinningWiring {
            roster: link.roster(),
            avatars: decoded_avatars.clone(),
            stand_in,
            with_physics: config.with_physics,
            listener: voice.listener,
            viewpoint: voice.viewpoint,
            mouths: voice.mouths,
            own_voice: voice.own,
            is_tracked_only: config.tracked_faces_only,
            sources: voice.sources,
            shown: display.samples(),
        };
        let decoded_faces = skinning.samples();
        supervisor.spawn(Spec::quick(named("face-decoder")), face_decoder_mailbox, move || {
            FaceDecoderActor::new(decoded_faces.clone())
        });
        supervisor.spawn(Spec::quick(named("decoder")), decoder_mailbox, move || {
            DecoderActor::new(skinning.samples())
        });
        let spec = Spec { own_thread: true, ..Spec::quick(named("skinning")) };
        supervisor.spawn(spec, skinning_mailbox, move || SkinningActor::new(wiring.clone()));

        let shown = Snapshot::default();
        let reports = report_to(link.clone(), sender);
        let outputs = Outputs { room: shown.clone(), joints, faces, vmc: config.vmc_out, reports, screen };
        supervisor
            .spawn(Spec::slow(named("display")), display_mailbox, move || DisplayActor::new(outputs.clone()));
        Ok(Self { name: link.name(), link, shown, decoded_avatars, avatar_wire_bytes })
    }

    pub fn seconds_in_room(&self) -> Seconds {
        clock::now() - self.link.motion_began
    }
}

async fn enter_room(
    room: &RoomUrl,
    options: JoinOptions,
    wiring: LinkWiring<'_>,
    process: &Process,
) -> Result<Arc<Link>> {
    let connector = Connector::new(room)?;
    let link = process.finish(async { Ok(Link::enter(&connector, room, options, wiring).await?) }).await?;
    let watched = link.clone();
    let failures = process.failures();
    tokio::spawn(async move { watched.ended().await.unwrap_or_else(|error| failures.send(error)) });
    Ok(link)
}

fn spawn_avatar_actors(
    named: &dyn Fn(&str) -> String,
    link: Arc<Link>,
    own: Option<watch::Receiver<PackedAvatar>>,
    cache: Option<Cache>,
    downloads: watch::Sender<Downloads>,
    process: &Process,
) -> Snapshot<DecodedAvatars> {
    let decoded_avatars = Snapshot::default();
    let unpacker = AvatarUnpacker::new(downloads.subscribe(), decoded_avatars.clone());
    process.supervisor.spawn(Spec::slow(named("courier")), Mailbox::unaddressed(), move || {
        AvatarTransfer::new(link.clone(), own.clone(), cache.clone(), downloads.clone())
    });
    process.supervisor.spawn(Spec::slow(named("unpacker")), Mailbox::unaddressed(), move || unpacker.clone());
    decoded_avatars
}

async fn spawn_table_sink<C: Columns + Clone + Send + 'static>(
    named: &dyn Fn(&str) -> String,
    path: Option<PathBuf>,
    process: &Process,
) -> Result<Option<Outlet<TableRow<C>>>> {
    let Some(path) = path else { return Ok(None) };
    // A pipe does not open until it has a reader.
    let opening = move || {
        let mut writer = TableWriter::new(&path, GrowingFile::create(&path)?)?;
        writer.flush()?;
        Ok(writer)
    };
    let writer = process.compute(opening).await?;
    let sink = TableSink::new(writer, process.failures());
    let (address, sink_mailbox) = mailbox::<TableSink<C>>(TABLE_RING);
    process.supervisor.spawn(Spec::sink(named(C::NAME)), sink_mailbox, move || sink.clone());
    Ok(Some(address.samples()))
}

fn report_to(link: Arc<Link>, sender: Option<Sender>) -> Outlet<ViewerReport> {
    Outlet::new(move |report| {
        let sensor_stalled = sender.as_ref().is_some_and(Sender::is_sensor_stalled);
        link.report(ViewerReport { sensor_stalled, ..report });
    })
}

/// With no view to hear from, a person hears from their avatar's head.
fn follow_head(
    avatar: Option<watch::Receiver<Arc<Avatar>>>,
    link: Arc<Link>,
    listener: Snapshot<Rigid>,
) -> Outlet<OwnPose> {
    Outlet::new(move |own: OwnPose| {
        if let Some((avatar, place)) = avatar.as_ref().zip(link.place()) {
            let head = avatar.borrow().rig.skeleton.forward_kinematics(&own.pose)[Bone::HEAD];
            listener.publish(place.room_from_person() * head);
        }
    })
}
