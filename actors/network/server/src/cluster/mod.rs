//! More than one machine: nodes share presence, poses and avatars through NATS.

mod avatar_sync;
mod bridge;
mod connection;
mod message;
mod nodes;
mod objects;
mod room_sync;

use async_nats::{Client, ServerAddr, Subject};
use bodycast_model::ContentHash;
use bodycast_supervisor::{Address, Mailbox, mailbox};
use bytes::{BufMut, BytesMut};
use parking_lot::Mutex;
use tokio::sync::watch;

pub use self::bridge::Bridge;
pub use self::connection::{explain, raise_replicas};
use self::message::ClusterMessage;
use self::nodes::Nodes;
use self::objects::Objects;
use super::seats::{NodeId, RemoteSeat};
use super::{ServeError, Server, Settings};
use crate::random;
use bodycast_protocol::details::Node;

const RING: usize = 4096;

/// What outlives the bridge.
pub struct Cluster {
    id: NodeId,
    servers: Vec<ServerAddr>,
    pub replicas: usize,
    /// The bridge's, once it has one.
    pub client: watch::Sender<Option<Client>>,
    nodes: Mutex<Nodes>,
    pub objects: Objects,
    /// From the connection to NATS.
    last_error: Mutex<String>,
    bridge: Address<Bridge>,
}

impl Cluster {
    /// `None` for a lone server.
    pub fn new(settings: &Settings) -> Result<Option<(Self, Mailbox<Bridge>)>, ServeError> {
        let Some(nats) = &settings.nats else { return Ok(None) };
        if settings.udp_address.is_none() && settings.listen.ip().is_unspecified() {
            return Err(ServeError::NoUdpAddress);
        }
        let servers = connection::servers_in(nats)?;
        connection::options_for(nats, &servers)?;
        let id = NodeId::from_be_bytes(random());
        let (bridge, mailbox) = mailbox(RING);
        Ok(Some((
            Self {
                id,
                servers,
                replicas: nats.replicas,
                client: watch::Sender::new(None),
                nodes: Mutex::new(Nodes::new(id)),
                objects: Objects::new(settings.limits),
                last_error: Mutex::new("no answer".into()),
                bridge,
            },
            mailbox,
        )))
    }

    /// Those that take newcomers.
    pub fn other_nodes(&self) -> Vec<Node> {
        self.nodes.lock().open()
    }

    pub fn others_in(&self, room: &str) -> Vec<RemoteSeat> {
        self.nodes.lock().people_in(room)
    }

    pub fn other_rooms(&self) -> Vec<String> {
        self.nodes.lock().rooms()
    }

    /// For nodes of the first release. The others learn of it from the record.
    pub fn tell_of_mute(&self, room: String, sub: String, is_muted: bool) {
        let news = serde_json::to_vec(&ClusterMessage::Mute { room, sub, is_muted, is_recorded: true })
            .expect("it is plain data");
        self.bridge.push((Subject::from_static(message::SUBJECT), news.into()));
    }

    pub fn publisher(&self, room: &str) -> ClusterPublisher {
        ClusterPublisher {
            id: self.id,
            subject: poses_subject(room).into(),
            batch: BytesMut::new(),
            bridge: self.bridge.clone(),
        }
    }
}

impl Server {
    /// How clients reach this node.
    pub(super) fn describe(&self) -> Node {
        let udp = self
            .settings
            .udp_address
            .clone()
            .or_else(|| self.cluster.as_ref().map(|_| self.address().to_string()));
        let fingerprint = self.tls.as_ref().filter(|_| self.cluster.is_some()).map(|tls| tls.key_hash());
        Node { udp, certificate_hashes: self.certificates.lock().hashes(), fingerprint }
    }
}

fn cluster_of(server: &Server) -> &Cluster {
    server.cluster.as_ref().expect("a lone server has no bridge")
}

/// A room's name may hold what a subject cannot.
fn poses_subject(room: &str) -> String {
    format!("bodycast.1.poses.{}", hex::encode(&ContentHash::of(room.as_bytes()).0[..16]))
}

/// Where one room's poses leave for the other nodes: this node's id, and then records.
pub struct ClusterPublisher {
    id: NodeId,
    subject: Subject,
    batch: BytesMut,
    bridge: Address<Bridge>,
}

impl ClusterPublisher {
    pub fn add(&mut self, record: &[u8]) {
        if self.batch.is_empty() {
            self.batch.put_u64(self.id);
        }
        self.batch.extend_from_slice(record);
    }

    pub fn flush(&mut self) {
        if !self.batch.is_empty() {
            self.bridge.push((self.subject.clone(), self.batch.split().freeze()));
        }
    }
}
