//! What a session is fed and what it puts out, as data that can be stored.

use bodycast_model::ContentHash;
use bodycast_model::clock::Seconds;
use bodycast_protocol::PersonKey;
use bodycast_protocol::details::Node;
use bodycast_protocol::record::Record;
use bodycast_session::{Action, ConnectionId, Delivery, Event, JoinOptions, Problem, Session, Transport};
use serde::{Deserialize, Serialize};

pub const KEY: PersonKey = PersonKey([7; 16]);

pub fn new_session(transport: Transport, seed: u32) -> Session {
    Session::new(
        0.0,
        JoinOptions { name: "Ann".into(), sends: true, transport, ..JoinOptions::default() },
        KEY,
        seed,
    )
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Input {
    Start,
    Timeout,
    Details {
        id: ConnectionId,
        nodes: Vec<Node>,
    },
    Opened {
        id: ConnectionId,
    },
    Unreachable {
        id: ConnectionId,
    },
    Closed {
        id: ConnectionId,
    },
    Control {
        id: ConnectionId,
        #[serde(with = "hex")]
        bytes: Vec<u8>,
    },
    Datagram {
        id: ConnectionId,
        #[serde(with = "hex")]
        bytes: Vec<u8>,
    },
    Stats {
        id: ConnectionId,
        received: u64,
        lost: u64,
    },
    Record {
        #[serde(with = "hex")]
        bytes: Vec<u8>,
    },
    Wear {
        generation: u32,
        avatar: ContentHash,
    },
    DriverFault,
}

pub struct Outputs {
    pub datagrams: Vec<(ConnectionId, Vec<u8>)>,
    pub events: Vec<Event>,
    pub is_roster_changed: bool,
    pub deliveries: Vec<Delivery>,
    pub actions: Vec<Action>,
}

pub fn feed(session: &mut Session, now: Seconds, input: Input) -> Outputs {
    match input {
        Input::Start => {}
        Input::Timeout => session.handle_timeout(now),
        Input::Details { id, nodes } => session.handle_details(now, id, nodes),
        Input::Opened { id } => session.handle_opened(now, id),
        Input::Unreachable { id } => session.handle_failure(now, id, Problem::NoServer("refused".into())),
        Input::Closed { id } => session.handle_failure(now, id, Problem::Lost("closed".into())),
        Input::Control { id, bytes } => session.handle_control_bytes(now, id, &bytes),
        Input::Datagram { id, bytes } => _ = session.handle_datagram(now, id, &bytes.into()),
        Input::Stats { id, received, lost } => session.handle_stats(now, id, received, lost),
        Input::Record { bytes } => session.send_record(now, &Record::all_in(&bytes).next().unwrap()),
        Input::Wear { generation, avatar } => session.wear(generation, avatar),
        Input::DriverFault => session.handle_driver_fault(now),
    }
    Outputs {
        datagrams: std::iter::from_fn(|| {
            session.poll_transmit().map(|sent| (sent.id, sent.datagram.to_vec()))
        })
        .collect(),
        events: std::iter::from_fn(|| session.poll_event()).collect(),
        is_roster_changed: session.poll_roster_changed(),
        deliveries: std::iter::from_fn(|| session.poll_delivery()).collect(),
        actions: std::iter::from_fn(|| session.poll_action()).collect(),
    }
}
