//! A participant's handle on their session. Reading from it never waits for the session.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{
    CodedFace, CodedPose, CodedVoice, Member, MemberId, Notice, PackedAvatar, Place, Roster, ViewerReport,
};
use bodycast_protocol::record::{Contents, Kind};
use bodycast_protocol::{RoomUrl, Token};
use bodycast_schemas::constants::session::{STARTUP_GRACE, STARTUP_PAUSE};
use bodycast_session::{JoinOptions, Problem, Session};
use bodycast_supervisor::{Address, Outlet, Snapshot, Spec, Supervisor, mailbox};
use bodycast_transport::{Direction, PayloadKind, Peer, Traffic};
use tokio::sync::{mpsc, watch};

use crate::actor::{Lasting, LinkActor, LinkCommand};
use crate::driver::{Driver, DriverWiring};
use crate::pump::Arrival;
use crate::{Connector, Deliveries, LinkError, RoomApi};

/// A frame of a full room.
const RING: usize = 1024;
const IO_QUEUE: usize = 64;

/// As of the latest welcome.
#[derive(Clone)]
pub(crate) struct Current {
    pub generation: u32,
    pub peer: Peer,
    pub name: String,
    pub place: Option<Place>,
    pub motion_began: Seconds,
}

pub(crate) struct Absence {
    pub since: Seconds,
    /// What last went wrong.
    pub problem: Problem,
}

#[derive(Default)]
pub(crate) struct Published {
    pub current: Snapshot<Option<Current>>,
    pub roster: Snapshot<Roster>,
    pub aliases: Snapshot<BTreeMap<MemberId, MemberId>>,
    pub notice: Snapshot<Notice>,
    pub absence: Snapshot<Option<Absence>>,
    /// Set when the link is over: to an error, or by leaving.
    end: watch::Sender<Option<Result<(), Problem>>>,
}

impl Published {
    pub fn finish(&self, end: Result<(), Problem>) {
        self.end.send_modify(|first| *first = first.take().or(Some(end)));
    }
}

pub struct LinkWiring<'a> {
    pub supervisor: &'a Supervisor,
    pub actor_name: String,
    pub deliveries: Deliveries,
}

/// Dropping it leaves the room.
pub struct Link {
    /// When this participant entered, on this process's clock: the zero of its motion time.
    pub motion_began: Seconds,
    pub api: RoomApi,
    pub(crate) published: Arc<Published>,
    connector: Connector,
    lasting: Arc<Lasting>,
    actor: Address<LinkActor>,
    has_worn: AtomicBool,
}

impl Link {
    /// Enters the room, and comes back whenever the connection is lost. The token is the link's. Call it inside tokio.
    pub async fn enter(
        connector: &Connector,
        room: &RoomUrl,
        options: JoinOptions,
        wiring: LinkWiring<'_>,
    ) -> Result<Arc<Self>, LinkError> {
        let api = connector.room_api(room)?;
        let token = token_for(&api).await.map_err(|problem| LinkError::new(room, problem))?;
        let mut link = Self::start(connector, api, JoinOptions { token, ..options }, wiring);
        let mut welcomes = link.published.current.changes();
        while link.published.current.load().is_none() {
            tokio::select! {
                _ = welcomes.changed() => {}
                ended = link.ended() => ended?,
            }
        }
        link.motion_began = link.with_current(|current| current.motion_began);
        Ok(Arc::new(link))
    }

    fn start(connector: &Connector, api: RoomApi, options: JoinOptions, wiring: LinkWiring<'_>) -> Self {
        let LinkWiring { supervisor, actor_name, deliveries } = wiring;
        let is_bypassed = matches!(deliveries, Deliveries::Datagrams(_));
        let (actor, actor_mailbox) = mailbox::<LinkActor>(if is_bypassed { 0 } else { RING });
        let arrivals = match deliveries.clone() {
            Deliveries::Datagrams(datagrams) => {
                Outlet::new(move |arrival: Arrival| datagrams.send((arrival.at, arrival.datagram)))
            }
            Deliveries::Records { .. } => actor.samples(),
        };
        let now = clock::now();
        let seed = getrandom::u32().expect("the system has randomness");
        let session = Session::new(now, options, api.key, seed);
        let published = Arc::new(Published::default());
        let (events, received_events) = mpsc::channel(IO_QUEUE);
        let wiring = DriverWiring {
            connector: connector.clone(),
            api: api.clone(),
            published: published.clone(),
            deliveries,
            events,
            arrivals,
            runtime: tokio::runtime::Handle::current(),
        };
        let lasting =
            Arc::new(Lasting { driver: Driver::new(session, wiring).into(), events: received_events.into() });
        let driven = lasting.clone();
        // It starts before the stages that feed it, and must still send what they have left when they stop.
        let spec = Spec { stops_last: true, ..Spec::quick(actor_name) };
        supervisor.spawn(spec, actor_mailbox, move || LinkActor::new(driven.clone()));
        Self {
            motion_began: now,
            api,
            published,
            connector: connector.clone(),
            lasting,
            actor,
            has_worn: AtomicBool::new(false),
        }
    }

    /// Where our own poses go.
    pub fn poses(&self) -> Outlet<CodedPose> {
        self.actor.samples()
    }

    pub fn faces(&self) -> Outlet<CodedFace> {
        self.actor.samples()
    }

    pub fn voices(&self) -> Outlet<CodedVoice> {
        self.actor.samples()
    }

    /// Sends one record as it is, past the session: a load test cannot afford more.
    pub fn send_datagram(&self, kind: Kind, datagram: &[u8]) {
        self.with_current(|current| current.peer.send_datagram(datagram, Contents::of(kind, datagram.len())));
    }

    /// Tells the server what has been seen since the last report.
    pub fn report(&self, report: ViewerReport) {
        drop(self.actor.send(LinkCommand::Report(report)));
    }

    /// Uploads the avatar and puts it on, unless a later welcome than that generation's has come.
    pub async fn wear(&self, generation: u32, avatar: &PackedAvatar) -> Result<(), Problem> {
        for part in avatar.parts.iter().chain([&avatar.manifest]) {
            if self.generation() != generation {
                return Ok(());
            }
            self.api.upload(part).await?;
        }
        let command = LinkCommand::Wear { generation, avatar: avatar.manifest.hash };
        self.actor.send(command).map_err(|refused| Problem::Lost(refused.to_string()))?;
        self.has_worn.store(true, Ordering::Relaxed);
        Ok(())
    }

    pub fn has_worn(&self) -> bool {
        self.has_worn.load(Ordering::Relaxed)
    }

    /// The other senders, with their times on this process's clock.
    pub fn roster(&self) -> Snapshot<Roster> {
        self.published.roster.clone()
    }

    /// The same people, by the ids that the current connection's records carry.
    pub fn senders(&self) -> Vec<(MemberId, Member)> {
        let roster = self.published.roster.load();
        let aliases = self.published.aliases.load();
        aliases.iter().filter_map(|(&alias, id)| Some((alias, roster.get(id)?.clone()))).collect()
    }

    pub fn notice(&self) -> Snapshot<Notice> {
        self.published.notice.clone()
    }

    /// `None` for someone who only watches.
    pub fn place(&self) -> Option<Place> {
        self.with_current(|current| current.place)
    }

    /// As the server has it, which may not be as it was asked for.
    pub fn name(&self) -> String {
        self.with_current(|current| current.name.clone())
    }

    /// How many times it has taken a new connection.
    pub fn generation(&self) -> u32 {
        self.with_current(|current| current.generation)
    }

    pub fn transport(&self) -> &'static str {
        self.with_current(|current| current.peer.transport())
    }

    pub fn traffic(&self) -> &Traffic {
        &self.api.traffic
    }

    /// On the current connection.
    pub fn packets_received(&self) -> u64 {
        self.with_current(|current| current.peer.stats().packets_received)
    }

    /// UDP payload bytes up to this moment, with QUIC's headers and acknowledgements.
    pub fn quic_bytes(&self, direction: Direction) -> u64 {
        self.with_current(|current| current.peer.stats());
        self.traffic().quic_bytes(direction)
    }

    /// Up to a moment ago, with the transport's headers where those are known.
    pub fn wire_bytes(&self, direction: Direction) -> u64 {
        let traffic = self.traffic();
        if self.with_current(|current| current.peer.is_quic()) {
            traffic.quic_bytes(direction)
        } else {
            let kinds = [PayloadKind::Pose, PayloadKind::Face, PayloadKind::Voice];
            kinds.into_iter().map(|kind| traffic.bytes(direction, kind)).sum()
        }
    }

    /// How long the link has been trying to get back, and what last went wrong.
    pub fn absence(&self) -> Option<(Seconds, LinkError)> {
        let absence = self.published.absence.load();
        let Absence { since, problem } = Option::as_ref(&absence)?;
        Some((clock::now() - since, LinkError::new(self.api.room(), problem.clone())))
    }

    /// Resolves when the link has been left, or has been refused for good.
    pub async fn ended(&self) -> Result<(), LinkError> {
        let mut ends = self.published.end.subscribe();
        let end = ends.wait_for(Option::is_some).await.expect("the link holds the sender").clone();
        end.expect("it was waited for").map_err(|problem| LinkError::new(self.api.room(), problem))
    }

    /// Tells the server, and waits a moment for that to be sent.
    pub async fn leave(&self) {
        self.close();
        self.connector.linger().await;
    }

    /// The same without waiting.
    pub fn close(&self) {
        self.finish(Ok(()));
    }

    /// It works whether or not the actor still runs.
    pub(crate) fn finish(&self, end: Result<(), Problem>) {
        self.published.finish(end);
        self.actor.stop();
        let mut driver = self.lasting.driver();
        driver.session.leave();
        driver.flush();
    }

    fn with_current<T>(&self, read: impl FnOnce(&Current) -> T) -> T {
        read(
            Option::as_ref(&self.published.current.load()).expect("a link is handed out once it is welcomed"),
        )
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.close();
    }
}

/// The link's own, or the one that its invitation is exchanged for.
async fn token_for(api: &RoomApi) -> Result<Option<Token>, Problem> {
    let Some(invitation) = api.room().token.as_ref().filter(|token| token.is_invitation()) else {
        return Ok(api.room().token.clone());
    };
    let began = clock::now();
    loop {
        match api.redeem(invitation).await {
            Err(Problem::NoServer(_)) if clock::now() - began < STARTUP_GRACE => {
                tokio::time::sleep(Duration::from_secs_f64(STARTUP_PAUSE)).await;
            }
            redeemed => return redeemed.map(Some),
        }
    }
}
