//! One client's connection, from its hello until it leaves.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_schemas::PROTOCOL_VERSION;
use parking_lot::Mutex;
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until, timeout};

use super::Server;
use super::admission::Crowded;
use super::attendance::StayGuard;
use super::avatars::AvatarError;
use super::entrance::{Entered, NoEntry, enter, follow_orders, note_name};
use super::history::Ending;
use super::intake::{Flood, forward_datagrams};
use super::link::LinkMonitor;
use super::naming::{must_yield_name, next_name};
use super::room::SeatGuard;
use super::roster_diff::RosterDiff;
use super::seats::Attendee;
use crate::access::Denied;
use bodycast_model::{RateLimit, TokenBucket};
use bodycast_protocol::WireError;
use bodycast_protocol::control::{Control, Hello};
use bodycast_transport::count_rejected;
use bodycast_transport::{Connection, Incoming, Outgoing, Peer, StreamError};

pub const HANDSHAKE_LIMIT: Duration = Duration::from_secs(5);
/// Beyond the limit on connections, so that silent ones cannot take the places of people with tokens.
const SPARE_STRANGERS: usize = 2048;
/// How long a refusal is given to reach the client.
const FAREWELL_LIMIT: Duration = Duration::from_secs(1);
/// For each person in the room, the pause between one batch of news and the next.
const NEWS_PAUSE: Duration = Duration::from_micros(500);

/// Well within the time that a credential to resume with lasts.
const RESUMPTION_INTERVAL: Duration = Duration::from_secs(60);

const CONTROLS: TokenBucket = TokenBucket::new(RateLimit { per_second: 5.0, burst: 100.0 });
/// Checking an avatar costs as much as this many other messages.
const WEAR_COST: f64 = 10.0;

/// Anyone can be refused, so refusals must not be able to fill the log.
static LOG_LINES: Mutex<TokenBucket> =
    Mutex::new(TokenBucket::new(RateLimit { per_second: 1.0, burst: 100.0 }));

#[derive(Debug, thiserror::Error)]
enum End {
    #[error("{0}")]
    Stream(#[from] StreamError),
    #[error("{0}")]
    Avatar(#[from] AvatarError),
    #[error("{0}")]
    Denied(#[from] Denied),
    #[error("{0}")]
    Crowded(#[from] Crowded),
    #[error("{0}")]
    NoEntry(#[from] NoEntry),
    #[error("no hello came within {HANDSHAKE_LIMIT:?}")]
    Silent,
    #[error("there is no protocol version 0")]
    Version,
    #[error("too much was sent too fast")]
    Flood,
    #[error("the server is shutting down")]
    Draining,
    #[error("you have opened a later session")]
    Superseded,
}

impl End {
    /// Its label in the metrics, and whether trying again may help. `None` if nothing was refused.
    fn refusal(&self) -> Option<(&'static str, bool)> {
        match self {
            Self::Stream(StreamError::Closed) | Self::Superseded => None,
            Self::Stream(_) | Self::Version => Some(("session", false)),
            Self::Silent | Self::Draining => Some(("session", true)),
            Self::Avatar(error) => Some(("avatar", error.is_temporary())),
            Self::Denied(_) | Self::NoEntry(NoEntry::Denied(_)) => Some(("token", false)),
            Self::Crowded(_) | Self::NoEntry(_) => Some(("capacity", true)),
            Self::Flood => Some(("flood", true)),
        }
    }
}

const OUT_OF_TURN: End = End::Stream(StreamError::Garbage(WireError::OutOfTurn));

/// `is_browser` if its request named an origin, which browsers always do.
pub async fn run(server: Arc<Server>, room: String, mut session: Connection, is_browser: bool) {
    let Err(end) = attend(&server, &room, &mut session, is_browser).await;
    let Connection { peer, mut outgoing, mut incoming } = session;
    if let Some((what, temporary)) = end.refusal() {
        count_rejected(what);
        if LOG_LINES.lock().take(clock::now(), 1.0) {
            tracing::warn!(room, "{}: refused: {end}", peer.address());
        }
        // Closing first would throw the refusal away, so the client is left to close.
        let farewell = async {
            outgoing.send(&[Control::Refusal { reason: end.to_string(), temporary }]).await.ok()?;
            incoming.skip_to_end().await
        };
        drop(timeout(FAREWELL_LIMIT, farewell).await);
    }
    peer.close(&end.to_string());
}

async fn attend(
    server: &Arc<Server>,
    room: &str,
    Connection { peer, outgoing, incoming }: &mut Connection,
    is_browser: bool,
) -> Result<Infallible, End> {
    let address = Some(peer.address().ip());
    let stranger = server.strangers.admit(address, SPARE_STRANGERS)?;
    let hello = timeout(HANDSHAKE_LIMIT, incoming.receive()).await.map_err(|_| End::Silent)??;
    let Some(Control::Hello(hello)) = hello else { return Err(OUT_OF_TURN) };
    let version =
        Some(hello.version.min(PROTOCOL_VERSION)).filter(|&version| version > 0).ok_or(End::Version)?;
    if *server.draining.borrow() {
        return Err(End::Draining);
    }
    let _permit = server.sessions.admit(address, 0)?;
    drop(stranger);
    let Entered { seat_guard, arrival, asked_name } = enter(server, room, peer, &hello, is_browser).await?;
    let link = LinkMonitor::open(server, &seat_guard, peer, &hello);
    let mut stay = StayGuard::begin(server, room, seat_guard, &link, arrival);
    let seat_guard = stay.seat_guard();
    let Attendee { name, identity, .. } = &seat_guard.seat.attendee;
    outgoing.send(&[seat_guard.seat.welcome(version, clock::now())]).await?;
    tracing::info!(room, name, sub = identity.sub, id = seat_guard.id, visit = hello.visit, "joined");

    // A task of its own, so that a datagram wakes nothing else.
    let mut forwarding =
        tokio::spawn(forward_datagrams(peer.clone(), seat_guard.room.clone(), seat_guard.id, link.clone()));
    let (pinged, pings) = mpsc::channel(4);
    let Err(end) = tokio::select! {
        end = listen(server, room, seat_guard, &link, incoming, pinged) => end,
        end = inform(server, room, &hello, &asked_name, seat_guard, outgoing, pings) => end,
        never = link.watch(seat_guard) => match never {},
        denied = follow_orders(server, room, seat_guard) => Err(denied.into()),
        end = &mut forwarding => Err(if let Ok(Err(Flood)) = end { End::Flood } else { StreamError::Closed.into() }),
    };
    forwarding.abort();
    let ending = ending_of(&end, server, seat_guard, peer).await;
    let rtt_ms = link.summary().rtt_ms;
    tracing::info!(room, name, id = seat_guard.id, visit = hello.visit, ?ending, rtt_ms, "left");
    stay.ending = ending;
    Err(end)
}

async fn ending_of(end: &End, server: &Server, seat_guard: &SeatGuard, peer: &Peer) -> Ending {
    let is_superseded = !seat_guard.holds(&seat_guard.room.seats.borrow());
    match end {
        End::Denied(Denied::Removed) => Ending::Removed,
        End::Denied(Denied::Ended) => Ending::RoomEnded,
        _ if is_superseded => Ending::Reconnected,
        End::Stream(StreamError::Closed) if *server.draining.borrow() => Ending::ServerStopped,
        End::Stream(StreamError::Closed) if peer.has_left().await => Ending::Left,
        End::Stream(StreamError::Closed) => Ending::Lost,
        _ => Ending::Refused,
    }
}

async fn listen(
    server: &Arc<Server>,
    room: &str,
    seat_guard: &SeatGuard,
    link: &LinkMonitor,
    incoming: &mut Incoming,
    pinged: mpsc::Sender<Seconds>,
) -> Result<Infallible, End> {
    let mut bucket = CONTROLS;
    loop {
        let control = incoming.receive().await?;
        if !bucket.take(clock::now(), if matches!(control, Some(Control::Wear(_))) { WEAR_COST } else { 1.0 })
        {
            return Err(End::Flood);
        }
        match (control, seat_guard.seat.attendee.place) {
            (Some(Control::Ping { client_time }), _) => drop(pinged.try_send(client_time)),
            (Some(Control::MotionBegan(time)), Some(_)) => {
                seat_guard.change(|attendee| attendee.motion_began = Some(time))
            }
            (Some(Control::Wear(avatar)), Some(_)) => {
                server.check_avatar(room, avatar).await?;
                seat_guard.change(|attendee| attendee.avatar = Some(avatar));
            }
            (Some(Control::Report(report)), _) => link.handle_report(&report),
            (None, _) => {}
            _ => return Err(OUT_OF_TURN),
        }
    }
}

async fn inform(
    server: &Server,
    room: &str,
    hello: &Hello,
    asked_name: &str,
    seat_guard: &SeatGuard,
    outgoing: &mut Outgoing,
    mut pings: mpsc::Receiver<Seconds>,
) -> Result<Infallible, End> {
    let mut seats = seat_guard.room.seats.subscribe();
    let mut draining = server.draining.subscribe();
    let mut diff = RosterDiff::new(&seat_guard.seat.attendee);
    let mut quiet_until = None;
    let mut renewals = tokio::time::interval(RESUMPTION_INTERVAL);
    seats.mark_changed();
    loop {
        let news = tokio::select! {
            Some(client_time) = pings.recv() => vec![Control::Pong { client_time, room_time: clock::now() }],
            _ = draining.changed() => vec![Control::Drain],
            _ = renewals.tick() => Vec::from_iter(server.access.resumption(hello).map(Control::Resume)),
            () = sleep_until(quiet_until.unwrap_or_else(Instant::now)), if quiet_until.is_some() => {
                quiet_until = None;
                continue;
            }
            _ = seats.changed(), if quiet_until.is_none() => {
                let (news, renamed) = {
                    let seats = seats.borrow_and_update();
                    let own = seats.get(seat_guard.id).filter(|_| seat_guard.holds(&seats)).ok_or(End::Superseded)?;
                    quiet_until = Some(Instant::now() + NEWS_PAUSE * seats.len() as u32);
                    let renamed = must_yield_name(&own.attendee, &seats).then(|| next_name(&own.attendee, asked_name, &seats));
                    (diff.poll_changes(own, &seats), renamed)
                };
                if let Some(name) = renamed {
                    note_name(server, room, &Attendee { name: name.clone(), ..seat_guard.seat.attendee.clone() });
                    seat_guard.change(|attendee| attendee.name = name);
                }
                news
            }
        };
        outgoing.send(&news).await?;
    }
}
