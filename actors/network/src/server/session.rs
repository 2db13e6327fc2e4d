//! One client's session, from its hello until it leaves.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::Notice;
use bodycast_model::clock::{self, Seconds};
use bodycast_schemas::PROTOCOL_VERSION;
use parking_lot::Mutex;
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until, timeout};

use super::Server;
use super::admission::Crowded;
use super::avatars::AvatarError;
use super::gate::Identity;
use super::intake::{Flood, forward_datagrams};
use super::quality::Reports;
use super::roll::{distinct_name, must_yield_name, news_for, notice_for};
use super::room::Ticket;
use super::seats::{Attendee, NoSeat};
use crate::Direction;
use crate::access::{Denied, Role};
use crate::traffic::count_rejected;
use crate::transport::{Incoming, Outgoing, Peer, Session, StreamError};
use crate::wire::WireError;
use crate::wire::control::{Control, Hello};
use bodycast_model::TokenBucket;

pub const HANDSHAKE_LIMIT: Duration = Duration::from_secs(5);
/// How long a refusal is given to reach the client.
const FAREWELL_LIMIT: Duration = Duration::from_secs(1);
/// For each person in the room, the pause between one batch of news and the next.
const NEWS_PAUSE: Duration = Duration::from_micros(500);

/// A second, and in a burst.
const CONTROLS: TokenBucket = TokenBucket::new(5.0, 100.0);
/// Checking an avatar costs as much as this many other messages.
const WEAR_COST: f64 = 10.0;

/// Anyone can be refused, so refusals must not be able to fill the log.
static LOG_LINES: Mutex<TokenBucket> = Mutex::new(TokenBucket::new(1.0, 100.0));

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
    NoSeat(#[from] NoSeat),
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
            Self::Denied(_) => Some(("token", false)),
            Self::Crowded(_) | Self::NoSeat(_) => Some(("capacity", true)),
            Self::Flood => Some(("flood", true)),
        }
    }
}

const OUT_OF_TURN: End = End::Stream(StreamError::Garbage(WireError::OutOfTurn));

pub async fn run(server: Arc<Server>, room: String, mut session: Session) {
    let permit = server.sessions.admit(Some(session.peer.address().ip()), 0);
    let Err(end) = async {
        permit.as_ref().map_err(|crowded| *crowded)?;
        attend(&server, &room, &mut session).await
    }
    .await;
    let Session { peer, mut outgoing, mut incoming } = session;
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
    Session { peer, outgoing, incoming }: &mut Session,
) -> Result<Infallible, End> {
    let hello = timeout(HANDSHAKE_LIMIT, incoming.receive()).await.map_err(|_| End::Silent)??;
    let Some(Control::Hello(hello)) = hello else { return Err(OUT_OF_TURN) };
    let version =
        Some(hello.version.min(PROTOCOL_VERSION)).filter(|&version| version > 0).ok_or(End::Version)?;
    if *server.draining.borrow() {
        return Err(End::Draining);
    }
    let attendee = identify(server, room, &hello)?;
    let (name, identity) = (attendee.name.clone(), attendee.identity.clone());
    let ticket = Ticket::take(server, room, peer, attendee, hello.sends)?;
    outgoing
        .send(&[Control::Welcome {
            version,
            id: ticket.id,
            room_time: clock::now(),
            place: ticket.place,
            name: name.clone(),
        }])
        .await?;
    tracing::info!(room, name, sub = identity.sub, id = ticket.id, visit = hello.visit, "joined");

    // A task of its own, so that a datagram wakes nothing else.
    let mut forwarding = tokio::spawn(forward_datagrams(peer.clone(), ticket.room.clone(), ticket.id));
    let (pinged, pings) = mpsc::channel(4);
    let end = tokio::select! {
        end = listen(server, room, &ticket, peer, incoming, pinged) => end,
        end = inform(server, &ticket, outgoing, pings) => end,
        () = until_removed(server, room, &identity) => Err(Denied::Removed.into()),
        end = &mut forwarding => Err(if let Ok(Err(Flood)) = end { End::Flood } else { StreamError::Closed.into() }),
    };
    forwarding.abort();
    tracing::info!(room, name, id = ticket.id, visit = hello.visit, "left");
    end
}

fn identify(server: &Server, room: &str, hello: &Hello) -> Result<Attendee, Denied> {
    let (identity, fixed) = server.gate.admit(
        room,
        hello.token.as_ref(),
        if hello.sends { Role::Participate } else { Role::Watch },
    )?;
    let name = fixed.unwrap_or_else(|| hello.name.clone());
    let own = Attendee {
        person: hello.key.person(),
        visit: hello.visit,
        identity,
        name,
        place: hello.place,
        motion_began: None,
        avatar: None,
        is_muted: false,
        records: hello.records,
    };
    Ok(Attendee { name: distinct_name(&own, server.attendees(room).iter()), ..own })
}

async fn until_removed(server: &Server, room: &str, identity: &Identity) {
    let mut removals = server.gate.removals.subscribe();
    while !server.gate.has_removed(room, identity) && removals.changed().await.is_ok() {}
}

async fn listen(
    server: &Arc<Server>,
    room: &str,
    ticket: &Ticket,
    peer: &Peer,
    incoming: &mut Incoming,
    pinged: mpsc::Sender<Seconds>,
) -> Result<Infallible, End> {
    let (mut allowance, mut reports) = (CONTROLS, Reports::new(ticket.id, ticket.room.metrics.clone()));
    loop {
        let control = incoming.receive().await?;
        if !allowance
            .take(clock::now(), if matches!(control, Some(Control::Wear(_))) { WEAR_COST } else { 1.0 })
        {
            return Err(End::Flood);
        }
        match (control, ticket.place) {
            (Some(Control::Ping { client_time }), _) => drop(pinged.try_send(client_time)),
            (Some(Control::MotionBegan(time)), Some(_)) => {
                ticket.change(|attendee| attendee.motion_began = Some(time))
            }
            (Some(Control::Wear(avatar)), Some(_)) => {
                server.check_avatar(room, avatar).await?;
                ticket.change(|attendee| attendee.avatar = Some(avatar));
            }
            (Some(Control::Report(report)), _) => {
                reports.handle_report(&report, peer.datagrams(Direction::Sent))
            }
            (None, _) => {}
            _ => return Err(OUT_OF_TURN),
        }
    }
}

/// Sends the difference between the room and what the client has been told, so nothing queues up for
/// a slow client and a late joiner needs nothing special.
async fn inform(
    server: &Server,
    ticket: &Ticket,
    outgoing: &mut Outgoing,
    mut pings: mpsc::Receiver<Seconds>,
) -> Result<Infallible, End> {
    let (mut seats, mut draining, mut told) =
        (ticket.room.seats.subscribe(), server.draining.subscribe(), BTreeMap::new());
    let (mut quiet_until, mut notice) = (None, None);
    seats.mark_changed();
    loop {
        let news = tokio::select! {
            Some(client_time) = pings.recv() => vec![Control::Pong { client_time, room_time: clock::now() }],
            _ = draining.changed() => vec![Control::Drain],
            () = sleep_until(quiet_until.unwrap_or_else(Instant::now)), if quiet_until.is_some() => {
                quiet_until = None;
                continue;
            }
            _ = seats.changed(), if quiet_until.is_none() => {
                let (news, renamed) = {
                    let seats = seats.borrow_and_update();
                    let own = &seats.get(ticket.id).filter(|_| ticket.holds(&seats)).ok_or(End::Superseded)?.attendee;
                    let others = seats.iter().map(|seat| &seat.attendee);
                    quiet_until = Some(Instant::now() + NEWS_PAUSE * seats.len() as u32);
                    let renamed = must_yield_name(own, &seats).then(|| distinct_name(own, others));
                    let (mut news, latest) = (news_for(ticket.id, &seats, &mut told), notice_for(own, &seats));
                    // After a reconnection the client may hold one that is out of date.
                    let known = notice.replace(latest.clone()).or_else(|| (own.visit == 0).then(Notice::default));
                    news.extend((known.as_ref() != Some(&latest)).then_some(Control::Notice(latest)));
                    (news, renamed)
                };
                if let Some(name) = renamed {
                    ticket.change(|attendee| attendee.name = name);
                }
                news
            }
        };
        outgoing.send(&news).await?;
    }
}
