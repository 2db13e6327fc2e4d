//! A participant's place in a room, which outlives both its sessions and the actors that use it.

use std::sync::Arc;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{ContentHash, Member, MemberId, Notice, PackedAvatar, Place, Roster, ViewerReport};
use bodycast_schemas::PROTOCOL_VERSION;
use bodycast_supervisor::Outlet;
use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use parking_lot::Mutex;
use tokio::sync::watch;
use tokio::time::{Instant, sleep, sleep_until};

use super::directory::Directory;
use super::http::Http;
use super::visit::Visit;
use super::{Dialler, LinkError, Packet, Problem, Transport};
use crate::person::random;
use crate::transport::Peer;
use crate::wire::control::Hello;
use crate::wire::record::Kind;
use crate::{Cargo, Contents, Direction, RoomUrl, Traffic};

/// A script may start the server and its clients together.
const STARTUP_GRACE: Duration = Duration::from_secs(1);
/// The pause between attempts to get back is the first for so many attempts, and then the second.
const EAGER_PAUSE: Duration = Duration::from_millis(250);
const EAGER_ATTEMPTS: usize = 40;
const PATIENT_PAUSE: Duration = Duration::from_secs(2);
/// On a WebSocket that was only a fallback, QUIC is tried again after this long, and ever less often.
const FIRST_UPGRADE: Duration = Duration::from_secs(10);
const LAST_UPGRADE: Duration = Duration::from_secs(300);

pub struct Entry {
    pub room: RoomUrl,
    pub name: String,
    pub sends: bool,
    /// Everyone in the room is told.
    pub records: bool,
    /// Where they would like to stand.
    pub place: Option<Place>,
    pub transport: Transport,
}

/// The session in use.
#[derive(Clone)]
pub(super) struct Current {
    pub number: u32,
    pub peer: Peer,
    pub place: Option<Place>,
    pub name: String,
}

impl Entry {
    pub fn new(room: RoomUrl, name: String, sends: bool, transport: Transport) -> Self {
        Self { room, name, sends, records: false, place: None, transport }
    }
}

pub struct Link {
    dialler: Dialler,
    transport: Transport,
    pub(super) http: Http,
    pub(super) hello: Hello,
    pub(super) packets: Outlet<Packet>,
    pub(super) current: watch::Sender<Current>,
    /// When this participant entered, on this process's clock: the zero of its motion time.
    pub motion_began: Seconds,
    /// The other senders, with their times on this process's clock. Take it before the directory.
    pub(super) roster: watch::Sender<Roster>,
    pub(super) directory: Mutex<Directory>,
    /// Our avatar, and the session for which it has been uploaded.
    pub(super) worn: watch::Sender<Option<(u32, ContentHash)>>,
    pub(super) notice: watch::Sender<Notice>,
    /// The latest, which the session in use sends.
    pub(super) report: watch::Sender<ViewerReport>,
    /// Since when there has been no working session, and why.
    absence: Mutex<Option<(Seconds, Problem)>>,
    /// Set when the link is over: to an error, or by leaving.
    end: watch::Sender<Option<Result<(), Problem>>>,
}

impl Link {
    /// Enters the room, and comes back whenever the connection is lost. Call it inside tokio.
    pub async fn enter(
        dialler: &Dialler,
        entry: Entry,
        packets: Outlet<Packet>,
    ) -> Result<Arc<Self>, LinkError> {
        let Entry { room, name, sends, records, place, transport } = entry;
        let (http, began) = (dialler.http(&room), Instant::now());
        let mut hello = Hello {
            version: PROTOCOL_VERSION,
            name,
            sends,
            key: http.key,
            visit: 0,
            token: room.token.clone(),
            place,
            records,
        };
        let visit = loop {
            let entering = async {
                if let Some(invitation) = hello.token.as_ref().filter(|token| token.is_invitation()) {
                    hello.token = Some(http.redeem(invitation).await?);
                }
                Visit::begin(dialler.dial(&http, transport, 0).await?, hello.clone()).await
            };
            match entering.await {
                Err(Problem::NoServer(_)) if began.elapsed() < STARTUP_GRACE => {
                    sleep(STARTUP_GRACE / 10).await
                }
                entered => break entered.map_err(|problem| problem.at(&room))?,
            }
        };
        let link = Arc::new(Self {
            dialler: dialler.clone(),
            transport,
            http,
            hello,
            packets,
            current: watch::Sender::new(visit.current()),
            motion_began: clock::now(),
            roster: watch::Sender::default(),
            directory: Mutex::default(),
            worn: watch::Sender::default(),
            notice: watch::Sender::default(),
            report: watch::Sender::default(),
            absence: Mutex::default(),
            end: watch::Sender::default(),
        });
        let staying = link.clone();
        tokio::spawn(async move {
            tokio::select! {
                biased;
                _ = staying.ended() => {}
                problem = staying.stay(visit) => staying.fail(problem),
            }
        });
        Ok(link)
    }

    pub fn roster(&self) -> watch::Receiver<Roster> {
        self.roster.subscribe()
    }

    pub fn roster_snapshot(&self) -> bodycast_supervisor::Snapshot<Roster> {
        let snapshot = bodycast_supervisor::Snapshot::default();
        let published = snapshot.clone();
        let mut roster = self.roster();
        roster.mark_changed();
        tokio::spawn(async move {
            while roster.changed().await.is_ok() {
                published.publish(roster.borrow().clone());
            }
        });
        snapshot
    }

    /// The other senders, by the ids that this session's records carry.
    pub fn senders(&self) -> Vec<(MemberId, Member)> {
        let roster = self.roster.borrow();
        self.directory
            .lock()
            .aliases()
            .filter_map(|(alias, id)| Some((alias, roster.get(&id)?.clone())))
            .collect()
    }

    /// In this session.
    pub fn packets_received(&self) -> u64 {
        self.current.borrow().peer.health().packets_received
    }

    /// `None` for someone who only watches.
    pub fn place(&self) -> Option<Place> {
        self.current.borrow().place
    }

    /// As the server has it, which may not be as it was asked for.
    pub fn name(&self) -> String {
        self.current.borrow().name.clone()
    }

    pub fn has_worn(&self) -> bool {
        self.worn.borrow().is_some()
    }

    pub fn traffic(&self) -> &Traffic {
        &self.http.traffic
    }

    pub fn transport(&self) -> &'static str {
        if self.current.borrow().peer.is_quic() { "quic" } else { "websocket" }
    }

    pub fn reconnections(&self) -> u32 {
        self.current.borrow().number
    }

    /// UDP payload bytes so far, sent and received, with QUIC's headers and acknowledgements.
    pub fn quic_bytes(&self) -> [u64; 2] {
        self.current.borrow().peer.health();
        self.traffic().quic_bytes()
    }

    /// Bytes so far, sent and received, with the transport's headers where those are known.
    pub fn wire_bytes(&self) -> [u64; 2] {
        let is_quic = self.current.borrow().peer.is_quic();
        if is_quic {
            self.quic_bytes()
        } else {
            [Direction::Sent, Direction::Received]
                .map(|way| self.traffic().bytes(way, Cargo::Pose) + self.traffic().bytes(way, Cargo::Voice))
        }
    }

    /// Sends one new record, after any that are repeated with it.
    pub fn send_records(&self, kind: Kind, datagram: &[u8]) {
        self.current.borrow().peer.send_datagram(datagram, Contents::of(kind, datagram.len()));
    }

    pub fn notice(&self) -> watch::Receiver<Notice> {
        self.notice.subscribe()
    }

    /// Tells the server what has been seen since the last report.
    pub fn report(&self, report: ViewerReport) {
        self.report.send_replace(report);
    }

    /// The room's surroundings, as a binary glTF file.
    pub async fn fetch_surroundings(&self) -> Result<Vec<u8>, Problem> {
        self.http.surroundings().await
    }

    /// Uploads the avatar and puts it on, unless the link has reconnected more than `session` times.
    pub async fn wear(&self, session: u32, avatar: &PackedAvatar) -> Result<(), Problem> {
        for part in avatar.parts.iter().chain([&avatar.manifest]) {
            if self.reconnections() != session {
                return Ok(());
            }
            self.http.upload(part).await?;
        }
        self.worn.send_modify(|worn| {
            *worn = worn.filter(|worn| worn.0 > session).or(Some((session, avatar.manifest.hash)))
        });
        Ok(())
    }

    /// How long the link has been trying to get back, and what last went wrong.
    pub fn absence(&self) -> Option<(Seconds, LinkError)> {
        self.absence
            .lock()
            .clone()
            .map(|(since, problem)| (clock::now() - since, problem.at(&self.http.room)))
    }

    /// Resolves when the link has been left, or has been refused for good.
    pub async fn ended(&self) -> Result<(), LinkError> {
        let end =
            self.end.subscribe().wait_for(Option::is_some).await.expect("the link holds the sender").clone();
        end.expect("it was waited for").map_err(|problem| problem.at(&self.http.room))
    }

    /// Tells the server, and waits a moment for that to be sent.
    pub async fn leave(&self) {
        self.close();
        self.dialler.linger().await;
    }

    /// The same without waiting.
    pub fn close(&self) {
        self.finish(Ok(()));
    }

    pub(super) fn fail(&self, problem: Problem) {
        self.finish(Err(problem));
    }

    fn finish(&self, end: Result<(), Problem>) {
        self.end.send_modify(|first| *first = first.take().or(Some(end)));
        self.current.borrow().peer.close("leaving");
    }

    /// A session in trouble goes on carrying what it can until the next one has been welcomed.
    async fn stay(self: &Arc<Self>, mut visit: Visit) -> Problem {
        let mut upgrade_after = FIRST_UPGRADE;
        loop {
            let is_fallback = self.transport == Transport::Auto && !visit.current().peer.is_quic();
            let mut trouble = visit.attend(self.clone());
            let upgrading = async {
                loop {
                    sleep(upgrade_after).await;
                    upgrade_after = LAST_UPGRADE.min(2 * upgrade_after);
                    if let Ok(session) = self.dialler.dial(&self.http, Transport::Quic, 0).await {
                        break session;
                    }
                }
            };
            let next = tokio::select! {
                Some(problem) = trouble.recv() => Err(problem),
                session = upgrading, if is_fallback => Visit::begin(session, self.next_hello()).await,
            };
            visit = match next {
                Ok(visit) => visit,
                Err(problem) => match self
                    .come_back(problem, if is_fallback { Transport::WebSocket } else { self.transport })
                    .await
                {
                    Ok(visit) => visit,
                    Err(problem) => return problem,
                },
            };
            self.current.send_replace(visit.current());
            self.directory.lock().handle_session(clock::now());
        }
    }

    /// Attempts overlap, since one that began during an outage may wait seconds before it tries again.
    async fn come_back(&self, mut problem: Problem, transport: Transport) -> Result<Visit, Problem> {
        let (since, mut attempts, mut begun, mut due) =
            (clock::now(), FuturesUnordered::new(), 0, Instant::now());
        if !problem.is_final() {
            tracing::warn!("{}: {problem}; reconnecting", self.http.room);
        }
        while !problem.is_final() {
            *self.absence.lock() = Some((since, problem.clone()));
            let session = tokio::select! {
                () = sleep_until(due) => {
                    attempts.push(self.dialler.dial(&self.http, transport, begun));
                    begun += 1;
                    // Scattered, so that a whole room does not knock at once.
                    let pause = if begun < EAGER_ATTEMPTS { EAGER_PAUSE } else { PATIENT_PAUSE };
                    due = Instant::now() + pause.mul_f32(0.75 + f32::from(random::<1>()[0]) / 512.0);
                    continue;
                }
                Some(session) = attempts.next() => session,
            };
            match async { Visit::begin(session?, self.next_hello()).await }.await {
                Ok(visit) => {
                    *self.absence.lock() = None;
                    metrics::counter!("bodycast_reconnections_total").increment(1);
                    tracing::warn!("{}: back after {:.1} s", self.http.room, clock::now() - since);
                    return Ok(visit);
                }
                Err(latest) => problem = latest,
            }
        }
        Err(problem)
    }

    fn next_hello(&self) -> Hello {
        let current = self.current.borrow();
        Hello { visit: current.number + 1, place: current.place, ..self.hello.clone() }
    }
}
