//! ```text
//! send → encoder → link → decoder → receive
//! ```

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use bodycast_codec::{DecoderActor, EncoderActor, Packed};
use bodycast_model::Pacer;
use bodycast_model::{MemberId, Skeleton, TimedPose, clock};
use bodycast_network::client::{Courier, Deliveries, Dialler, Entry, Link, LinkActor, Transport};
use bodycast_network::{RoomUrl, check_name};
use bodycast_supervisor::{Outlet, Spec, Supervisor, mailbox};
use parking_lot::Mutex;
use tokio::sync::{broadcast, watch};

use crate::Pose;

/// Poses that wait to be received. Past this, the oldest are dropped.
const RING: usize = 1024;

/// What went wrong, in words for the user: the thing, the cause and the way out.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

fn error(cause: impl fmt::Display) -> Error {
    Error(cause.to_string())
}

/// How to enter a room.
#[derive(Clone, Debug)]
pub struct Options {
    name: String,
    sends: bool,
    avatar: Option<PathBuf>,
}

impl Options {
    /// Receive poses, unseen.
    pub fn watching(name: impl Into<String>) -> Self {
        Self { name: name.into(), sends: false, avatar: None }
    }

    /// Send poses too, in a built-in body.
    pub fn sending(name: impl Into<String>) -> Self {
        Self { sends: true, ..Self::watching(name) }
    }

    /// Send in this body instead: a scan, or any rigged glTF or VRM file.
    pub fn avatar(self, file: impl Into<PathBuf>) -> Self {
        Self { avatar: Some(file.into()), ..self }
    }

    fn pack(&self) -> Result<Option<Packed>, Error> {
        let read = || {
            self.avatar
                .as_deref()
                .map_or_else(|| Ok(bodycast_figure::PEOPLE[0].avatar()), bodycast_formats::gltf::read)
        };
        self.sends.then(|| Ok(bodycast_codec::pack(Arc::new(read().map_err(error)?)))).transpose()
    }
}

/// Someone else's pose, as it was sent: with no smoothing and no joint limits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Received {
    /// Tells people apart for as long as they stay, even if they have the same name.
    pub id: u64,
    /// What they are called.
    pub name: String,
    /// Where their own space stands in the room: x, z, and radians about +Y.
    pub place: [f32; 3],
    /// Seconds since they entered, when it was captured. Poses can come out of order.
    pub time: f64,
    /// How they stood.
    pub pose: Pose,
}

/// A place in a room. It comes back by itself when the connection is lost. Dropping it leaves.
pub struct Room {
    link: Arc<Link>,
    supervisor: Supervisor,
    skeleton: Skeleton,
    sending: Option<(Mutex<Pacer>, Outlet<TimedPose>)>,
    poses: tokio::sync::Mutex<broadcast::Receiver<(MemberId, TimedPose)>>,
}

impl Room {
    /// `url` is a room's whole link, with any token.
    pub async fn join(url: &str, options: Options) -> Result<Self, Error> {
        let url: RoomUrl = url.parse().map_err(error)?;
        check_name(&options.name).map_err(error)?;
        let entry = Entry::new(url.clone(), options.name.clone(), options.sends, Transport::Auto);
        let packed = tokio::task::spawn_blocking(move || options.pack()).await.map_err(error)??;
        let ((packets, link_mailbox), (decoder, decoder_mailbox), (encoder, encoder_mailbox)) =
            (mailbox::<LinkActor>(RING), mailbox::<DecoderActor>(RING), mailbox::<EncoderActor>(RING));
        let dialler = Dialler::new(&url).map_err(|problem| error(problem.at(&url)))?;
        let link = Link::enter(&dialler, entry, packets.samples()).await.map_err(error)?;

        let (supervisor, (decoded, poses), linked) =
            (Supervisor::start(), broadcast::channel(RING), link.clone());
        let skeleton = packed.as_ref().map_or_else(
            || Skeleton::of_height(Skeleton::REFERENCE_HEIGHT),
            |packed| packed.avatar.rig.skeleton.clone(),
        );
        let sending = packed.map(|packed| {
            let (proportions, linked) = (skeleton.clone(), link.clone());
            supervisor.spawn(Spec::quick("encoder"), encoder_mailbox, move || {
                EncoderActor::new(&proportions, packets.samples())
            });
            supervisor.spawn(Spec::slow("courier"), mailbox(0).1, move || {
                Courier::new(
                    linked.clone(),
                    Some(watch::channel(packed.wire.clone()).1),
                    None,
                    watch::Sender::default(),
                )
            });
            (Mutex::default(), encoder.samples())
        });
        let deliveries = Deliveries { poses: decoder.samples(), voices: Outlet::new(drop) };
        supervisor.spawn(Spec::quick("link"), link_mailbox, move || {
            LinkActor::new(linked.clone(), deliveries.clone())
        });
        let decoded = Outlet::new(move |received: bodycast_model::Received<TimedPose>| {
            drop(decoded.send((received.sender, received.content)))
        });
        supervisor.spawn(Spec::quick("decoder"), decoder_mailbox, move || DecoderActor::new(decoded.clone()));
        Ok(Self { link, supervisor, skeleton, sending, poses: poses.into() })
    }

    /// Your avatar standing on the floor with its arms out: a pose to start from.
    pub fn t_pose(&self) -> Pose {
        Pose::from_model(&bodycast_model::Pose::relaxed(self.skeleton.t_pose().hips))
    }

    /// Says how you stand now. It never blocks, and thins what is sent to about 30 poses a second.
    pub fn send(&self, pose: &Pose) -> Result<(), Error> {
        let (pace, encoder) =
            self.sending.as_ref().ok_or_else(|| error("you only watch; join with Options::sending"))?;
        let pose = pose
            .to_model()
            .ok_or_else(|| error("the pose holds a NaN, an infinity, or a quaternion of no length"))?;
        futures_util::FutureExt::now_or_never(self.link.ended()).transpose().map_err(error)?;
        let time = clock::now() - self.link.motion_began;
        if pace.lock().handle_time(time) {
            encoder.send(TimedPose { time, pose });
        }
        Ok(())
    }

    /// Waits for anyone's next pose, and may be cancelled. It fails only if the server has put you out for good.
    pub async fn receive(&self) -> Result<Received, Error> {
        let mut poses = self.poses.lock().await;
        loop {
            let next = tokio::select! {
                next = poses.recv() => next,
                ended = self.link.ended() => return Err(ended.map_or_else(error, |()| error("you have left the room"))),
                failure = self.supervisor.escalated() => return Err(error(failure)),
            };
            if let Ok((id, TimedPose { time, pose })) = next
                && let Some(member) = self.link.roster().borrow().get(&id)
            {
                let place = [member.place.x, member.place.z, member.place.yaw];
                return Ok(Received {
                    id: id.into(),
                    name: member.name.to_string(),
                    place,
                    time,
                    pose: Pose::from_model(&pose),
                });
            }
        }
    }

    /// The id and the name of each other person who sends.
    pub fn people(&self) -> Vec<(u64, String)> {
        self.link.roster().borrow().iter().map(|(&id, member)| (id.into(), member.name.to_string())).collect()
    }

    /// The names of those who are recording the room. Tell your user of them.
    pub fn recorders(&self) -> Vec<String> {
        self.link.notice().borrow().recorders.clone()
    }

    /// Sends what is waiting, and tells the server.
    pub async fn leave(self) {
        self.supervisor.shutdown().await;
        self.link.leave().await;
    }
}

impl Drop for Room {
    fn drop(&mut self) {
        self.link.close();
    }
}

impl fmt::Debug for Room {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Room").field("name", &self.link.name()).finish_non_exhaustive()
    }
}
