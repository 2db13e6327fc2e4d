//! ```text
//! send → encoder → link → decoder → receive
//! ```

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use bodycast_client::{AvatarTransfer, Connector, Deliveries, JoinOptions, Link, LinkWiring};
use bodycast_codec::{DecoderActor, EncoderActor, Packed};
use bodycast_model::Pacer;
use bodycast_model::{MemberId, Skeleton, TimedPose, clock};
use bodycast_protocol::{RoomUrl, check_name};
use bodycast_supervisor::{Mailbox, Outlet, Spec, Supervisor, mailbox};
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

struct Sending {
    pacer: Mutex<Pacer>,
    encoder: Outlet<TimedPose>,
}

impl Sending {
    fn spawn(packed: Packed, link: Arc<Link>, supervisor: &Supervisor) -> Self {
        let (encoder, encoder_mailbox) = mailbox::<EncoderActor>(RING);
        let skeleton = packed.avatar.rig.skeleton.clone();
        let coded = link.poses();
        supervisor.spawn(Spec::quick("encoder"), encoder_mailbox, move || {
            EncoderActor::new(&skeleton, coded.clone())
        });
        let own = watch::channel(packed.wire).1;
        supervisor.spawn(Spec::slow("courier"), Mailbox::unaddressed(), move || {
            AvatarTransfer::upload_only(link.clone(), own.clone())
        });
        Self { pacer: Mutex::default(), encoder: encoder.samples() }
    }
}

/// A place in a room. It comes back by itself when the connection is lost. Dropping it leaves.
pub struct Room {
    link: Arc<Link>,
    supervisor: Supervisor,
    skeleton: Skeleton,
    /// `None` for someone who only watches.
    sending: Option<Sending>,
    poses: tokio::sync::Mutex<broadcast::Receiver<(MemberId, TimedPose)>>,
}

impl Room {
    /// `url` is a room's whole link, with any token.
    pub async fn join(url: &str, options: Options) -> Result<Self, Error> {
        let url: RoomUrl = url.parse().map_err(error)?;
        check_name(&options.name).map_err(error)?;
        let joining =
            JoinOptions { name: options.name.clone(), sends: options.sends, ..JoinOptions::default() };
        let packed = tokio::task::spawn_blocking(move || options.pack()).await.map_err(error)??;

        let supervisor = Supervisor::start();
        let (decoder, decoder_mailbox) = mailbox::<DecoderActor>(RING);
        let deliveries = Deliveries::Records {
            poses: decoder.samples(),
            faces: Outlet::new(drop),
            voices: Outlet::new(drop),
        };
        let wiring = LinkWiring { supervisor: &supervisor, actor_name: "link".into(), deliveries };
        let connector = Connector::new(&url).map_err(error)?;
        let link = Link::enter(&connector, &url, joining, wiring).await.map_err(error)?;

        let (decoded, poses) = broadcast::channel(RING);
        let decoded = Outlet::new(move |received: bodycast_model::Received<TimedPose>| {
            drop(decoded.send((received.sender, received.content)))
        });
        supervisor.spawn(Spec::quick("decoder"), decoder_mailbox, move || DecoderActor::new(decoded.clone()));
        let skeleton = packed.as_ref().map_or_else(
            || Skeleton::of_height(Skeleton::REFERENCE_HEIGHT),
            |packed| packed.avatar.rig.skeleton.clone(),
        );
        let sending = packed.map(|packed| Sending::spawn(packed, link.clone(), &supervisor));
        Ok(Self { link, supervisor, skeleton, sending, poses: poses.into() })
    }

    /// Your avatar standing on the floor with its arms out: a pose to start from.
    pub fn t_pose(&self) -> Pose {
        Pose::from_model(&bodycast_model::Pose::relaxed(self.skeleton.t_pose().hips))
    }

    /// Says how you stand now. It never blocks, and thins what is sent to about 30 poses a second.
    pub fn send(&self, pose: &Pose) -> Result<(), Error> {
        let Sending { pacer, encoder } =
            self.sending.as_ref().ok_or_else(|| error("you only watch; join with Options::sending"))?;
        let pose = pose
            .to_model()
            .ok_or_else(|| error("the pose holds a NaN, an infinity, or a quaternion of no length"))?;
        futures_util::FutureExt::now_or_never(self.link.ended()).transpose().map_err(error)?;
        let time = clock::now() - self.link.motion_began;
        if pacer.lock().handle_time(time) {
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
                && let Some(member) = self.link.roster().load().get(&id)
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
        self.link.roster().load().iter().map(|(&id, member)| (id.into(), member.name.to_string())).collect()
    }

    /// The names of those who are recording the room. Tell your user of them.
    pub fn recorders(&self) -> Vec<String> {
        self.link.notice().load().recorders.clone()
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
