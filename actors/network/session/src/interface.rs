//! What a session is given, and what it asks of its driver.

use bodycast_model::{CodedFace, CodedPose, CodedVoice, Notice, Place, Received};
use bodycast_protocol::control::Control;
use bodycast_protocol::details::Node;
use bodycast_protocol::record::Contents;
use bodycast_protocol::{Token, WireError};

use crate::Problem;

/// Names a connection, or a request for the room's details. None is used twice.
pub type ConnectionId = u32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Transport {
    /// QUIC, or else a WebSocket.
    #[default]
    Auto,
    Quic,
    WebSocket,
}

#[derive(Clone, Debug, Default)]
pub struct JoinOptions {
    pub name: String,
    pub sends: bool,
    /// Everyone in the room is told.
    pub records: bool,
    /// Where they would like to stand.
    pub place: Option<Place>,
    pub transport: Transport,
    /// An invitation must have been exchanged for it already.
    pub token: Option<Token>,
}

/// Where an HTTP request goes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Via {
    /// To the address in the room's link, which may be a load balancer's.
    Link,
    Node(Node),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// Answer with `handle_details` or `handle_failure`.
    FetchDetails {
        id: ConnectionId,
        via: Via,
    },
    /// Answer this and the next with `handle_opened` or `handle_failure`.
    OpenQuic {
        id: ConnectionId,
        node: Node,
    },
    OpenWebSocket {
        id: ConnectionId,
        via: Via,
    },
    Send {
        id: ConnectionId,
        control: Control,
    },
    /// Close the connection, or give the request up.
    Close {
        id: ConnectionId,
    },
}

/// A datagram to send.
pub struct Transmit<'a> {
    pub id: ConnectionId,
    pub datagram: &'a [u8],
    pub contents: Contents,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Welcome {
    pub id: ConnectionId,
    /// How many welcomes came before it. The server must be told what is worn after each.
    pub generation: u32,
    /// As the server has it, which may not be as it was asked for.
    pub name: String,
    /// `None` for someone who only watches.
    pub place: Option<Place>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// On entering, on each return, and on moving from a WebSocket to QUIC.
    Welcomed(Welcome),
    /// The session is trying to get back, and this is what last went wrong.
    Absent(Problem),
    Notice(Notice),
    /// The others now see us called this, and not what the welcome said.
    Renamed(String),
    /// `http_routes` has a new answer.
    RoutesChanged,
    /// The records before the damage have been delivered.
    DamagedDatagram(WireError),
    /// Nothing more will happen.
    Ended(Problem),
}

/// Someone else's record, with its time counted from their `motion_began`.
#[derive(Clone, Debug)]
pub enum Delivery {
    Pose(Received<CodedPose>),
    Voice(Received<CodedVoice>),
    Face(Received<CodedFace>),
}
