//! One client's session, from its handshake until it leaves.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{Member, Received, Roster};
use bodycast_schemas::PROTOCOL_VERSION;
use tokio::sync::mpsc;
use tokio::time::timeout;
use wtransport::endpoint::IncomingSession;
use wtransport::{RecvStream, SendStream};

use super::Server;
use super::room::Ticket;
use super::seats::MAX_PEOPLE;
use super::store::StoreError;
use crate::names::room_of_path;
use crate::peer::{Peer, StreamError};
use crate::traffic::count_rejected;
use crate::wire::WireError;
use crate::wire::control::Control;
use crate::wire::record::Record;

const HANDSHAKE_LIMIT: Duration = Duration::from_secs(5);
/// How long a refusal is given to reach the client.
const FAREWELL_LIMIT: Duration = Duration::from_secs(1);

#[derive(Debug, thiserror::Error)]
enum SessionEnd {
    #[error("{0}")]
    Stream(#[from] StreamError),
    #[error("{0}")]
    Avatar(#[from] StoreError),
    #[error("no hello came within {HANDSHAKE_LIMIT:?}")]
    Silent,
    #[error("the room is full: it holds {MAX_PEOPLE}")]
    Full,
    #[error("there is no protocol version 0")]
    Version,
}

pub async fn run(server: Arc<Server>, incoming: IncomingSession) {
    let address = incoming.remote_address();
    let Ok(Some((room, peer, (mut outgoing, mut incoming)))) =
        timeout(HANDSHAKE_LIMIT, open(&server, incoming)).await
    else {
        count_rejected("connection");
        return tracing::warn!("{address}: opened no session in a room; dropping it");
    };
    let Err(end) = attend(&server, &room, &peer, &mut outgoing, &mut incoming).await;
    if !matches!(end, SessionEnd::Stream(StreamError::Closed)) {
        count_rejected("session");
        tracing::warn!("{address}: {end}; dropping it");
        let farewell = async {
            peer.send_control(&mut outgoing, &Control::Refusal(end.to_string())).await.ok()?;
            outgoing.finish().await.ok()
        };
        drop(timeout(FAREWELL_LIMIT, farewell).await);
    }
    peer.close(&end.to_string());
    peer.tally_quic_bytes();
}

async fn open(
    server: &Server,
    incoming: IncomingSession,
) -> Option<(String, Peer, (SendStream, RecvStream))> {
    let request = incoming.await.ok()?;
    let Ok(room) = room_of_path(request.path()) else {
        request.not_found().await;
        return None;
    };
    let connection = request.accept().await.ok()?;
    let streams = connection.accept_bi().await.ok()?;
    Some((room, Peer::new(connection, server.traffic.clone()), streams))
}

async fn attend(
    server: &Arc<Server>,
    room: &str,
    peer: &Peer,
    outgoing: &mut SendStream,
    incoming: &mut RecvStream,
) -> Result<Infallible, SessionEnd> {
    let hello =
        timeout(HANDSHAKE_LIMIT, peer.receive_control(incoming)).await.map_err(|_| SessionEnd::Silent)??;
    let Control::Hello { version, name, sends } = hello else {
        return Err(StreamError::from(WireError::OutOfTurn).into());
    };
    let version =
        Some(version.min(PROTOCOL_VERSION)).filter(|&version| version > 0).ok_or(SessionEnd::Version)?;
    let ticket = Ticket::take(server, room, peer, &name, sends).ok_or(SessionEnd::Full)?;
    peer.send_control(outgoing, &Control::Welcome { version, id: ticket.id, room_time: clock::now() })
        .await?;
    tracing::info!(room, name, id = ticket.id, "joined");

    let (pinged, pings) = mpsc::channel(4);
    let end = tokio::select! {
        end = listen(server, peer, &ticket, incoming, pinged) => end,
        end = inform(peer, &ticket, outgoing, pings) => end.map_err(SessionEnd::from),
        () = forward_datagrams(peer, &ticket) => Err(StreamError::Closed.into()),
    };
    tracing::info!(room, name, id = ticket.id, "left");
    end
}

async fn listen(
    server: &Server,
    peer: &Peer,
    ticket: &Ticket,
    incoming: &mut RecvStream,
    pinged: mpsc::Sender<Seconds>,
) -> Result<Infallible, SessionEnd> {
    let change = |change: &dyn Fn(&mut Member)| {
        ticket.room.seats.send_if_modified(|seats| seats.member_mut(ticket.id).map(change).is_some())
    };
    loop {
        let is_in_turn = match peer.receive_control(incoming).await? {
            Control::Ping { client_time } => pinged.send(client_time).await.is_ok(),
            Control::MotionBegan(time) => change(&|member| member.motion_began = Some(time)),
            Control::Wear(avatar) => {
                server.store.lock().keep_avatar(clock::now(), avatar)?;
                change(&|member| member.avatar = Some(avatar))
            }
            _ => false,
        };
        if !is_in_turn {
            return Err(StreamError::from(WireError::OutOfTurn).into());
        }
    }
}

/// Sends the difference between the room and what the client has been told, so nothing queues up for
/// a slow client and a late joiner needs nothing special.
async fn inform(
    peer: &Peer,
    ticket: &Ticket,
    outgoing: &mut SendStream,
    mut pings: mpsc::Receiver<Seconds>,
) -> Result<Infallible, StreamError> {
    let (mut seats, mut told) = (ticket.room.seats.subscribe(), Roster::new());
    seats.mark_changed();
    loop {
        let news: Vec<Control> = tokio::select! {
            Some(client_time) = pings.recv() => vec![Control::Pong { client_time, room_time: clock::now() }],
            _ = seats.changed() => {
                let before = std::mem::replace(&mut told, seats.borrow_and_update().roster_for(ticket.id));
                let left = before.keys().filter(|id| !told.contains_key(id)).map(|&id| Control::Left(id));
                let changed = told.iter().filter(|(id, member)| before.get(id) != Some(member));
                left.chain(changed.map(|(&id, member)| Control::Member(id, member.clone()))).collect()
            }
        };
        for control in &news {
            peer.send_control(outgoing, control).await?;
        }
    }
}

async fn forward_datagrams(peer: &Peer, ticket: &Ticket) {
    let mut complained = false;
    while let Ok(datagram) = peer.connection.receive_datagram().await {
        match Record::check(&datagram) {
            Ok(()) => ticket.room.relay.push(Received {
                sender: ticket.id,
                arrived: clock::now(),
                content: datagram.payload(),
            }),
            Err(error) => {
                count_rejected("datagram");
                if !std::mem::replace(&mut complained, true) {
                    tracing::warn!("{}: {error}; skipping such datagrams", peer.connection.remote_address());
                }
            }
        }
    }
}
