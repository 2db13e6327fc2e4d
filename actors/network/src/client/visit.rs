//! One session of a link, from its greeting until the next takes over.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_schemas::PROTOCOL_VERSION;
use tokio::sync::{mpsc, watch};
use tokio::time::{Instant, sleep, sleep_until, timeout};

use super::link::Current;
use super::{Link, Packet, Problem};
use crate::transport::{Incoming, Outgoing, Peer, Session, StreamError};
use crate::wire::WireError;
use crate::wire::control::{Control, Hello};
use crate::{Direction, RoomClock};
use bodycast_model::ViewerReport;

const GREETING_LIMIT: Duration = Duration::from_secs(4);
/// A few quick pings find a good round trip, and slow ones then follow the clocks' drift.
const QUICK_PINGS: u32 = 5;
const QUICK_PING_INTERVAL: Duration = Duration::from_millis(200);
const PING_INTERVAL: Duration = Duration::from_secs(2);
/// Smaller changes of the clock's offset are not worth a message to everyone in the room.
const OFFSET_TOLERANCE: Seconds = 0.002;
/// After an outage QUIC would wait as long again before it noticed the end, so a new session is quicker.
/// Checks are counted rather than timed, since a process that was itself paused has heard nothing either.
const SILENT_CHECKS: u32 = 5;
const CHECK_INTERVAL: Duration = Duration::from_millis(250);
/// Time for other nodes to hear of the new session, so that nobody sees this person leave.
const OVERLAP: Duration = Duration::from_millis(500);

pub struct Visit {
    session: Session,
    current: Current,
    room_clock: RoomClock,
}

impl Visit {
    pub async fn begin(mut session: Session, hello: Hello) -> Result<Self, Problem> {
        let (number, sent) = (hello.visit, clock::now());
        let greeting = async {
            session.outgoing.send(&[Control::Hello(hello)]).await?;
            session.incoming.receive().await
        };
        let problem = match timeout(GREETING_LIMIT, greeting).await {
            Ok(Ok(Some(Control::Welcome {
                version: 1..=PROTOCOL_VERSION, room_time, place, name, ..
            }))) => {
                let current = Current { number, peer: session.peer.clone(), place, name };
                return Ok(Self {
                    session,
                    current,
                    room_clock: RoomClock::new(sent, room_time, clock::now()),
                });
            }
            Ok(Ok(other)) => unexpected(other),
            Ok(Err(error)) => explain(&session.peer, error),
            Err(_) => Problem::Lost("the server never answered".into()),
        };
        session.peer.close("not welcomed");
        Err(problem)
    }

    pub fn current(&self) -> Current {
        self.current.clone()
    }

    /// Serves the link until it has another session. Returns where the reasons to get one will come.
    pub fn attend(self, link: Arc<Link>) -> mpsc::Receiver<Problem> {
        let Self { session: Session { peer, mut outgoing, mut incoming }, current, room_clock } = self;
        let ((trouble, troubles), mut sessions) = (mpsc::channel(1), link.current.subscribe());
        let (forwarding, packets) = (peer.clone(), link.packets.clone());
        // A task of its own, so that a datagram wakes nothing else.
        let forwarding = tokio::spawn(async move {
            while let Some(datagram) = forwarding.receive_datagram().await {
                packets.send(Packet::Arrived { at: clock::now(), datagram });
            }
        });
        tokio::spawn(async move {
            let (offset, report) =
                (watch::Sender::new(room_clock.offset()), |problem: Problem| drop(trouble.try_send(problem)));
            let end = tokio::select! {
                // A refusal says more than the closed stream that comes with it.
                biased;
                _ = sessions.wait_for(|latest| latest.number != current.number) => None,
                Err(end) = listen(&link, &peer, &mut incoming, room_clock, &offset, &report) => Some(end),
                Err(end) = speak(&link, &current, &mut outgoing, offset.subscribe()) => Some(explain(&peer, end)),
                never = notice_silence(&link, &peer, &report) => match never {},
            };
            forwarding.abort();
            match end {
                Some(problem) => report(problem),
                None => sleep(OVERLAP).await,
            }
            peer.close("moving on");
        });
        troubles
    }
}

/// `offset` is the room's clock less ours.
async fn listen(
    link: &Link,
    peer: &Peer,
    incoming: &mut Incoming,
    mut room_clock: RoomClock,
    offset: &watch::Sender<Seconds>,
    report: &(impl Fn(Problem) + Sync),
) -> Result<Infallible, Problem> {
    loop {
        let (control, known) =
            (incoming.receive().await.map_err(|error| explain(peer, error))?, *offset.borrow());
        match control {
            Some(Control::Member(id, person, mut member)) => {
                member.motion_began = member.motion_began.map(|began| began - known);
                link.roster
                    .send_modify(|roster| link.directory.lock().handle_member(roster, id, person, member));
            }
            Some(Control::Left(id)) => {
                link.roster.send_modify(|roster| link.directory.lock().handle_left(roster, id))
            }
            Some(Control::Pong { client_time, room_time }) => {
                room_clock.handle_round_trip(client_time, room_time, clock::now());
                let change = room_clock.offset() - known;
                if change.abs() > OFFSET_TOLERANCE {
                    offset.send_replace(room_clock.offset());
                    link.roster.send_modify(|roster| {
                        roster
                            .values_mut()
                            .filter_map(|member| member.motion_began.as_mut())
                            .for_each(|began| *began -= change);
                    });
                }
            }
            Some(Control::Notice(notice)) => {
                link.notice.send_if_modified(|known| std::mem::replace(known, notice) != *known);
            }
            Some(Control::Drain) => report(Problem::Lost("the server is shutting down".into())),
            None => {}
            other => return Err(unexpected(other)),
        }
    }
}

async fn speak(
    link: &Link,
    current: &Current,
    outgoing: &mut Outgoing,
    mut offset: watch::Receiver<Seconds>,
) -> Result<Infallible, StreamError> {
    let (mut worn, mut pings, mut due) = (link.worn.subscribe(), 0_u32, Instant::now());
    let mut reports = link.report.subscribe();
    offset.mark_changed();
    worn.mark_changed();
    loop {
        let control = tokio::select! {
            _ = offset.changed(), if link.hello.sends => Some(Control::MotionBegan(link.motion_began + *offset.borrow_and_update())),
            _ = worn.changed() => worn.borrow_and_update().filter(|worn| worn.0 == current.number).map(|(_, avatar)| Control::Wear(avatar)),
            _ = reports.changed() => {
                let datagrams_received = current.peer.datagrams(Direction::Received) as u32;
                Some(Control::Report(ViewerReport { datagrams_received, ..reports.borrow_and_update().clone() }))
            }
            () = sleep_until(due) => {
                pings = pings.saturating_add(1);
                due = Instant::now() + if pings < QUICK_PINGS { QUICK_PING_INTERVAL } else { PING_INTERVAL };
                Some(Control::Ping { client_time: clock::now() })
            }
        };
        outgoing.send(control.as_slice()).await?;
    }
}

async fn notice_silence(link: &Link, peer: &Peer, report: &(impl Fn(Problem) + Sync)) -> Infallible {
    let (mut heard, mut silent) = (0, 0_u32);
    loop {
        sleep(CHECK_INTERVAL).await;
        let received = peer.health().packets_received;
        silent =
            if std::mem::replace(&mut heard, received) == received { silent.saturating_add(1) } else { 0 };
        if silent == SILENT_CHECKS {
            report(Problem::Lost("the server has fallen silent".into()));
        } else if silent == 0 {
            link.roster.send_if_modified(|roster| link.directory.lock().handle_time(roster, clock::now()));
        }
    }
}

fn unexpected(control: Option<Control>) -> Problem {
    match control {
        Some(Control::Refusal { reason, temporary }) => Problem::Refused { reason, temporary },
        _ => Problem::Garbage(WireError::OutOfTurn.to_string()),
    }
}

fn explain(peer: &Peer, error: StreamError) -> Problem {
    match error {
        StreamError::Garbage(error) => Problem::Garbage(error.to_string()),
        closed => Problem::Lost(peer.ending().unwrap_or_else(|| closed.to_string())),
    }
}
