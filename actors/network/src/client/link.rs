//! A participant's session and its view of the room's roster. Both outlive the actors that use them.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{ContentHash, Member, Roster};
use bodycast_schemas::PROTOCOL_VERSION;
use bodycast_supervisor::Outlet;
use tokio::sync::watch;
use tokio::time::{MissedTickBehavior, timeout};
use wtransport::endpoint::endpoint_side::Client;
use wtransport::error::ConnectionError;
use wtransport::{Endpoint, RecvStream, SendStream};

use super::dial::{Dialled, dial};
use super::http::Http;
use super::room_clock::RoomClock;
use super::{LinkError, Packet, Problem};
use crate::peer::{Peer, SILENCE_LIMIT, StreamError};
use crate::wire::WireError;
use crate::wire::control::Control;
use crate::{RoomUrl, Traffic};

const PING_INTERVAL: Duration = Duration::from_secs(1);
/// Smaller changes of the clock's offset are not worth a message to everyone in the room.
const OFFSET_TOLERANCE: Seconds = 0.001;

pub struct Link {
    room: RoomUrl,
    endpoint: Endpoint<Client>,
    pub(super) peer: Peer,
    pub(super) http: Http,
    /// When this participant entered, on this process's clock: the zero of its motion time.
    pub motion_began: Seconds,
    /// The other senders, with their times on this process's clock.
    pub(super) roster: watch::Sender<Roster>,
    /// Set once our avatar is uploaded.
    pub(super) worn: watch::Sender<Option<ContentHash>>,
    /// The room's clock less ours.
    offset: watch::Sender<Seconds>,
    failure: watch::Sender<Option<Problem>>,
}

impl Link {
    /// Enters the room. Datagrams go to `packets` until the link ends. Call it inside tokio.
    pub async fn enter(
        room: &RoomUrl,
        name: &str,
        sends: bool,
        packets: Outlet<Packet>,
    ) -> Result<Arc<Self>, LinkError> {
        let named = |problem: Problem| LinkError { room: room.clone(), problem };
        let traffic = Arc::new(Traffic::new("client"));
        let http = Http::new(room.clone(), traffic.clone());
        let Dialled { endpoint, connection, streams: (mut outgoing, mut incoming) } =
            dial(room, &http).await.map_err(named)?;
        let peer = Peer::new(connection, traffic);
        let hello = Control::Hello { version: PROTOCOL_VERSION, name: name.to_owned(), sends };
        let greeting = timeout(SILENCE_LIMIT, greet(&peer, &hello, &mut outgoing, &mut incoming)).await;
        let room_clock = greeting
            .unwrap_or_else(|_| Err(Problem::Lost("the server never answered".into())))
            .map_err(named)?;

        let link = Arc::new(Self {
            room: room.clone(),
            endpoint,
            peer,
            http,
            motion_began: clock::now(),
            roster: watch::Sender::default(),
            worn: watch::Sender::default(),
            offset: watch::Sender::new(room_clock.offset()),
            failure: watch::Sender::default(),
        });
        let pumping = link.clone();
        tokio::spawn(async move {
            let Err(problem) = tokio::select! {
                // A refusal says more than the closed stream that comes with it.
                biased;
                end = pumping.listen(incoming, room_clock) => end,
                end = pumping.speak(outgoing, sends) => end,
                end = pumping.forward_datagrams(packets) => end,
            };
            pumping.fail(problem);
        });
        Ok(link)
    }

    pub fn roster(&self) -> watch::Receiver<Roster> {
        self.roster.subscribe()
    }

    pub fn traffic(&self) -> &Traffic {
        &self.peer.traffic
    }

    /// UDP payload bytes so far, sent and received, with QUIC's headers and acknowledgements.
    pub fn quic_bytes(&self) -> [u64; 2] {
        self.peer.tally_quic_bytes()
    }

    /// Resolves when the link has ended.
    pub async fn failed(&self) -> LinkError {
        let problem = self
            .failure
            .subscribe()
            .wait_for(Option::is_some)
            .await
            .expect("the link holds the sender")
            .clone();
        LinkError { room: self.room.clone(), problem: problem.expect("it was waited for") }
    }

    /// Tells the server, and waits a moment for that to be sent.
    pub async fn leave(&self) {
        self.peer.close("leaving");
        drop(timeout(Duration::from_millis(300), self.endpoint.wait_idle()).await);
    }

    pub(super) fn fail(&self, problem: Problem) {
        self.failure.send_modify(|first| *first = first.take().or(Some(problem)));
    }

    async fn listen(
        &self,
        mut incoming: RecvStream,
        mut room_clock: RoomClock,
    ) -> Result<Infallible, Problem> {
        let shifted = |member: &mut Member, by: Seconds| {
            member.motion_began = member.motion_began.map(|began| began - by)
        };
        loop {
            let (control, offset) = (self.peer.receive_control(&mut incoming).await, *self.offset.borrow());
            match control.map_err(|error| explain(&self.peer, error))? {
                Control::Member(id, mut member) => {
                    shifted(&mut member, offset);
                    self.roster.send_modify(|roster| drop(roster.insert(id, member)));
                }
                Control::Left(id) => self.roster.send_modify(|roster| drop(roster.remove(&id))),
                Control::Pong { client_time, room_time } => {
                    room_clock.handle_round_trip(client_time, room_time, clock::now());
                    let change = room_clock.offset() - offset;
                    if change.abs() > OFFSET_TOLERANCE {
                        self.offset.send_replace(room_clock.offset());
                        self.roster.send_modify(|roster| {
                            roster.values_mut().for_each(|member| shifted(member, change))
                        });
                    }
                }
                other => return Err(unexpected(other)),
            }
        }
    }

    async fn speak(&self, mut outgoing: SendStream, sends: bool) -> Result<Infallible, Problem> {
        let (mut offset, mut worn, mut pings) =
            (self.offset.subscribe(), self.worn.subscribe(), tokio::time::interval(PING_INTERVAL));
        pings.set_missed_tick_behavior(MissedTickBehavior::Delay);
        offset.mark_changed();
        worn.mark_changed();
        loop {
            let control = tokio::select! {
                _ = offset.changed(), if sends => Some(Control::MotionBegan(self.motion_began + *offset.borrow_and_update())),
                _ = worn.changed() => worn.borrow_and_update().map(Control::Wear),
                _ = pings.tick() => Some(Control::Ping { client_time: clock::now() }),
            };
            if let Some(control) = control {
                self.peer
                    .send_control(&mut outgoing, &control)
                    .await
                    .map_err(|error| explain(&self.peer, error))?;
            }
        }
    }

    async fn forward_datagrams(&self, packets: Outlet<Packet>) -> Result<Infallible, Problem> {
        while let Ok(datagram) = self.peer.connection.receive_datagram().await {
            packets.send(Packet::Arrived { at: clock::now(), datagram: datagram.payload() });
        }
        Err(explain(&self.peer, StreamError::Closed))
    }
}

async fn greet(
    peer: &Peer,
    hello: &Control,
    outgoing: &mut SendStream,
    incoming: &mut RecvStream,
) -> Result<RoomClock, Problem> {
    let sent = clock::now();
    peer.send_control(outgoing, hello).await.map_err(|error| explain(peer, error))?;
    match peer.receive_control(incoming).await.map_err(|error| explain(peer, error))? {
        Control::Welcome { version: 1..=PROTOCOL_VERSION, room_time, .. } => {
            Ok(RoomClock::new(sent, room_time, clock::now()))
        }
        other => Err(unexpected(other)),
    }
}

fn unexpected(control: Control) -> Problem {
    match control {
        Control::Refusal(reason) => Problem::Refused(reason),
        _ => Problem::Garbage(WireError::OutOfTurn.to_string()),
    }
}

fn explain(peer: &Peer, error: StreamError) -> Problem {
    match (error, peer.connection.quic_connection().close_reason().map(ConnectionError::from)) {
        (StreamError::Garbage(error), _) => Problem::Garbage(error.to_string()),
        (_, Some(ConnectionError::ApplicationClosed(close))) => {
            Problem::Closed(String::from_utf8_lossy(close.reason()).into_owned())
        }
        (_, Some(ConnectionError::TimedOut)) => {
            Problem::Lost(format!("the server has been silent for {SILENCE_LIMIT:?}"))
        }
        (_, Some(other)) => Problem::Lost(other.to_string().escape_debug().to_string()),
        (closed, None) => Problem::Lost(closed.to_string()),
    }
}
