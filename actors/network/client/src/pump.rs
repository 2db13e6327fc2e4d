//! The tasks that move one connection's bytes. They decide nothing, and they always say when they end.

use std::net::SocketAddr;

use bodycast_model::clock::{self, Seconds};
use bodycast_protocol::control::Control;
use bodycast_protocol::details::Node;
use bodycast_session::{ConnectionId, Problem};
use bodycast_supervisor::Outlet;
use bodycast_transport::{Connection, Peer, StreamError};
use bytes::Bytes;
use tokio::sync::mpsc;
use tokio::task::JoinSet;

use crate::reflector::Reflector;

/// Far more than a session says in the seconds before it gives a stalled connection up.
const CONTROL_QUEUE: usize = 64;

/// What a request or a connection has to tell. Unlike datagrams, none of it may be dropped.
pub enum IoEvent {
    Details { nodes: Vec<Node>, answered_by: SocketAddr },
    Opened(OpenConnection),
    ControlBytes(Vec<u8>),
    Failed(Problem),
}

pub struct OpenConnection {
    pub peer: Peer,
    pub controls: mpsc::Sender<Control>,
}

pub struct Arrival {
    pub id: ConnectionId,
    pub at: Seconds,
    pub datagram: Bytes,
}

#[derive(Clone)]
pub struct Pump {
    pub id: ConnectionId,
    pub events: mpsc::Sender<(ConnectionId, IoEvent)>,
    pub arrivals: Outlet<Arrival>,
}

impl Pump {
    /// It waits while the actor is behind, or is restarting.
    pub async fn tell(&self, event: IoEvent) {
        drop(self.events.send((self.id, event)).await);
    }

    /// Returns why the connection ended.
    pub async fn run(&self, Connection { peer, mut outgoing, mut incoming }: Connection) -> Problem {
        let (controls, mut to_send) = mpsc::channel(CONTROL_QUEUE);
        self.tell(IoEvent::Opened(OpenConnection { peer: peer.clone(), controls })).await;
        // A task of its own, so that a datagram wakes nothing else.
        let mut forwarding = JoinSet::new();
        let reflector = Reflector::new(peer.clone());
        forwarding.spawn(reflector.time_lag());
        forwarding.spawn(self.clone().forward_datagrams(peer.clone(), reflector));
        let reading = async {
            while let Ok(bytes) = incoming.receive_bytes().await {
                self.tell(IoEvent::ControlBytes(bytes)).await;
            }
        };
        let writing = async {
            while let Some(control) = to_send.recv().await
                && outgoing.send(&[control]).await.is_ok()
            {}
        };
        tokio::select! {
            // A refusal says more than the closed stream that comes with it.
            biased;
            () = reading => {}
            () = writing => {}
            Some(Err(_panic)) = forwarding.join_next() => {}
        }
        Problem::Lost(peer.ending().unwrap_or_else(|| StreamError::Closed.to_string()))
    }

    async fn forward_datagrams(self, peer: Peer, mut reflector: Reflector) {
        while let Some(datagram) = peer.receive_datagram().await {
            let at = clock::now();
            if !reflector.handle_datagram(at, &datagram) {
                self.arrivals.send(Arrival { id: self.id, at, datagram });
            }
        }
    }
}
