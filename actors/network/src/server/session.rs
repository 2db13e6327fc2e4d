//! One client's session, from its hello until it leaves.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::MemberId;
use bodycast_model::clock::{self, Seconds};
use bodycast_schemas::PROTOCOL_VERSION;
use parking_lot::Mutex;
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until, timeout};

use super::Server;
use super::admission::Crowded;
use super::allowance::Allowance;
use super::avatars::AvatarError;
use super::gate::Identity;
use super::relay::Origin;
use super::room::{Room, Ticket};
use super::seats::{Attendee, NoSeat, Seat, Seats};
use crate::access::{Denied, Role};
use crate::traffic::count_rejected;
use crate::transport::{Incoming, Outgoing, Peer, Session, StreamError};
use crate::wire::WireError;
use crate::wire::control::{Control, Hello};
use crate::wire::record::Record;

pub const HANDSHAKE_LIMIT: Duration = Duration::from_secs(5);
/// How long a refusal is given to reach the client.
const FAREWELL_LIMIT: Duration = Duration::from_secs(1);
/// For each person in the room, the pause between one batch of news and the next.
const NEWS_PAUSE: Duration = Duration::from_micros(500);

/// A second, and in a burst. They leave room for repeats, fingers and voice.
const DATAGRAMS: Allowance = Allowance::new(150.0, 300.0);
const DATAGRAM_BYTES: Allowance = Allowance::new(32_000.0, 64_000.0);
const CONTROLS: Allowance = Allowance::new(5.0, 100.0);
/// Checking an avatar costs as much as this many other messages.
const WEAR_COST: f64 = 10.0;
/// Datagrams that may be dropped as malformed or over the limits before the session is.
const OFFENCES: Allowance = Allowance::new(10.0, 1000.0);

/// Anyone can be refused, so refusals must not be able to fill the log.
static LOG_LINES: Mutex<Allowance> = Mutex::new(Allowance::new(1.0, 100.0));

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
        .send(&[Control::Welcome { version, id: ticket.id, room_time: clock::now(), place: ticket.place }])
        .await?;
    tracing::info!(room, name, id = ticket.id, visit = hello.visit, "joined");

    // A task of its own, so that a datagram wakes nothing else.
    let mut forwarding = tokio::spawn(forward_datagrams(peer.clone(), ticket.room.clone(), ticket.id));
    let (pinged, pings) = mpsc::channel(4);
    let end = tokio::select! {
        end = listen(server, room, &ticket, incoming, pinged) => end,
        end = inform(server, &ticket, outgoing, pings) => end,
        () = until_removed(server, room, &identity) => Err(Denied::Removed.into()),
        end = &mut forwarding => Err(end.unwrap_or(StreamError::Closed.into())),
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
    // A guest who picks the name of someone who is there is told apart from them.
    let is_taken = |name: &str| {
        server.find_attendee(room, |other| other.name == name && other.identity.sub != identity.sub).is_some()
    };
    let numbered =
        (2_usize..).map(|number| format!("{} ({number})", hello.name.chars().take(56).collect::<String>()));
    let name = fixed
        .or_else(|| [hello.name.clone()].into_iter().chain(numbered).find(|name| !is_taken(name)))
        .unwrap_or_default();
    Ok(Attendee {
        person: hello.key.person(),
        visit: hello.visit,
        identity,
        name,
        place: hello.place,
        motion_began: None,
        avatar: None,
    })
}

async fn until_removed(server: &Server, room: &str, identity: &Identity) {
    let mut removals = server.gate.removals.subscribe();
    while !server.gate.has_removed(room, identity) && removals.changed().await.is_ok() {}
}

async fn listen(
    server: &Arc<Server>,
    room: &str,
    ticket: &Ticket,
    incoming: &mut Incoming,
    pinged: mpsc::Sender<Seconds>,
) -> Result<Infallible, End> {
    let mut allowance = CONTROLS;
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
    let mut quiet_until = None;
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
                let seats = seats.borrow_and_update();
                quiet_until = Some(Instant::now() + NEWS_PAUSE * seats.len() as u32);
                ticket.holds(&seats).then(|| news_for(ticket.id, &seats, &mut told)).ok_or(End::Superseded)?
            }
        };
        outgoing.send(&news).await?;
    }
}

fn news_for(
    viewer: MemberId,
    seats: &Seats<Peer>,
    told: &mut BTreeMap<MemberId, Arc<Seat<Peer>>>,
) -> Vec<Control> {
    let has_left = |id: &MemberId, _: &mut _| seats.get(*id).is_none_or(|seat| seat.attendee.place.is_none());
    let left: Vec<Control> = told.extract_if(.., has_left).map(|(id, _)| Control::Left(id)).collect();
    let mut news = Vec::new();
    for seat in seats.iter().filter(|seat| seat.id != viewer && seat.attendee.place.is_some()) {
        if told.get(&seat.id).is_none_or(|known| !Arc::ptr_eq(known, seat)) {
            told.insert(seat.id, seat.clone());
            news.extend(
                seat.attendee.member().map(|member| Control::Member(seat.id, seat.attendee.person, member)),
            );
        }
    }
    // Arrivals go first, so that someone who is back under a new id is never seen to leave.
    news.extend(left);
    news
}

async fn forward_datagrams(peer: Peer, room: Room, id: MemberId) -> End {
    let (mut datagrams, mut bytes, mut offences) = (DATAGRAMS, DATAGRAM_BYTES, OFFENCES);
    while let Some(datagram) = peer.receive_datagram().await {
        let now = clock::now();
        // Each record is a delivery to everyone, so each counts, with a little off for repeats.
        let records = (Record::all_in(&datagram).count() as f64 / 2.0).max(1.0);
        if Record::check(&datagram).is_ok()
            && datagrams.take(now, records)
            && bytes.take(now, datagram.len() as f64)
        {
            room.handle_datagram(Origin::Here(id), datagram);
        } else if offences.take(now, 1.0) {
            count_rejected("datagram");
        } else {
            return End::Flood;
        }
    }
    StreamError::Closed.into()
}
