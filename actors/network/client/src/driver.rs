//! Carries out what a session asks for, and publishes what it learns. It outlives the link's actor.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedFace, CodedPose, CodedVoice, Received};
use bodycast_session::{Action, ConnectionId, Delivery, Event, Problem, Session, Welcome};
use bodycast_supervisor::{Outlet, stage_latency};
use bodycast_transport::{Direction, count_rejected};
use bytes::Bytes;
use futures_util::FutureExt;
use tokio::sync::mpsc;
use tokio::task::AbortHandle;

use crate::link::{Absence, Current, Published};
use crate::pump::{Arrival, IoEvent, OpenConnection, Pump};
use crate::{Connector, RoomApi};

/// Where the others' records go.
#[derive(Clone)]
pub enum Deliveries {
    Records {
        poses: Outlet<Received<CodedPose>>,
        faces: Outlet<Received<CodedFace>>,
        voices: Outlet<Received<CodedVoice>>,
    },
    /// Each datagram as it comes, with the time, past the session: a load test cannot afford more.
    Datagrams(Outlet<(Seconds, Bytes)>),
}

/// A request or a connection. Dropping it ends that.
struct Task {
    handle: AbortHandle,
    open: Option<OpenConnection>,
}

impl Drop for Task {
    fn drop(&mut self) {
        self.handle.abort();
        if let Some(open) = &self.open {
            open.peer.close("leaving");
        }
    }
}

pub struct DriverWiring {
    pub connector: Connector,
    pub api: RoomApi,
    pub published: Arc<Published>,
    pub deliveries: Deliveries,
    pub events: mpsc::Sender<(ConnectionId, IoEvent)>,
    pub arrivals: Outlet<Arrival>,
    /// Where sockets are read and written.
    pub runtime: tokio::runtime::Handle,
}

pub struct Driver {
    pub session: Session,
    wiring: DriverWiring,
    tasks: HashMap<ConnectionId, Task>,
    /// The address that last served the room's details.
    answered_by: Option<SocketAddr>,
    has_complained: bool,
    transit: metrics::Histogram,
}

impl Driver {
    pub fn new(session: Session, wiring: DriverWiring) -> Self {
        Self {
            session,
            wiring,
            tasks: HashMap::new(),
            answered_by: None,
            has_complained: false,
            transit: stage_latency("transit"),
        }
    }

    pub fn handle_io(&mut self, id: ConnectionId, event: IoEvent) {
        let now = clock::now();
        match event {
            IoEvent::Details { nodes, answered_by } => {
                self.tasks.remove(&id);
                self.answered_by = Some(answered_by);
                self.session.handle_details(now, id, nodes);
            }
            IoEvent::Opened(open) => match self.tasks.get_mut(&id) {
                Some(task) => {
                    task.open = Some(open);
                    self.session.handle_opened(now, id);
                }
                None => open.peer.close("moving on"),
            },
            IoEvent::ControlBytes(bytes) => self.session.handle_control_bytes(now, id, &bytes),
            IoEvent::Failed(problem) => self.session.handle_failure(now, id, problem),
        }
    }

    pub fn handle_arrival(&mut self, Arrival { id, at, datagram }: Arrival) {
        let contents = self.session.handle_datagram(at, id, &datagram);
        self.wiring.api.traffic.count_datagram(Direction::Received, contents, datagram.len());
    }

    pub fn handle_timeout(&mut self) {
        let now = clock::now();
        for (&id, task) in &self.tasks {
            if let Some(stats) = task.open.as_ref().map(|open| open.peer.stats()) {
                self.session.handle_stats(now, id, stats.packets_received, stats.packets_lost);
            }
        }
        self.session.handle_timeout(now);
    }

    /// Drains the session. The roster goes before the records that need it.
    pub fn flush(&mut self) {
        while let Some(transmit) = self.session.poll_transmit() {
            if let Some(open) = self.tasks.get(&transmit.id).and_then(|task| task.open.as_ref()) {
                open.peer.send_datagram(transmit.datagram, transmit.contents);
            }
        }
        while let Some(event) = self.session.poll_event() {
            self.publish(event);
        }
        if self.session.poll_roster_changed() {
            self.wiring.published.roster.publish(self.session.roster().clone());
            self.wiring.published.aliases.publish_if_changed(self.session.aliases());
        }
        while let Some(delivery) = self.session.poll_delivery() {
            self.deliver(delivery);
        }
        while let Some(action) = self.session.poll_action() {
            self.perform(action);
        }
    }

    fn deliver(&self, delivery: Delivery) {
        let Deliveries::Records { poses, faces, voices } = &self.wiring.deliveries else { return };
        match delivery {
            Delivery::Voice(voice) => voices.send(voice),
            Delivery::Face(face) => faces.send(face),
            Delivery::Pose(pose) => {
                if let Some(began) =
                    self.session.roster().get(&pose.sender).and_then(|member| member.motion_began)
                {
                    self.transit.record((pose.arrived - began - pose.content.time).max(0.0));
                }
                poses.send(pose);
            }
        }
    }

    fn perform(&mut self, action: Action) {
        match action {
            Action::FetchDetails { id, via } => self.spawn(id, async move |api, pump| {
                let (details, answered_by) = api.details(&via).await?;
                pump.tell(IoEvent::Details { nodes: details.nodes, answered_by }).await;
                Ok(())
            }),
            Action::OpenQuic { id, node } => {
                let connector = self.wiring.connector.clone();
                let answered_by = self.answered_by.expect("a node is known only from the details");
                self.spawn(id, async move |api, pump| {
                    let opened = connector.open_quic(&api, &node, answered_by).await;
                    let connection = opened.map_err(|cause| Problem::NoQuic(cause.to_string()))?;
                    Err(pump.run(connection).await)
                });
            }
            Action::OpenWebSocket { id, via } => self.spawn(id, async move |api, pump| {
                let connection = api.link.via(&via)?.open_websocket(api.traffic.clone()).await?;
                Err(pump.run(connection).await)
            }),
            Action::Send { id, control } => {
                let open = self.tasks.get(&id).and_then(|task| task.open.as_ref());
                if open.is_some_and(|open| open.controls.try_send(control).is_err_and(is_full)) {
                    self.session.handle_failure(
                        clock::now(),
                        id,
                        Problem::Lost("the server has stopped reading".into()),
                    );
                }
            }
            Action::Close { id } => drop(self.tasks.remove(&id)),
        }
    }

    /// However the work fails, the session hears of it.
    fn spawn<F>(&mut self, id: ConnectionId, work: impl FnOnce(RoomApi, Pump) -> F)
    where
        F: Future<Output = Result<(), Problem>> + Send + 'static,
    {
        let pump = Pump { id, events: self.wiring.events.clone(), arrivals: self.wiring.arrivals.clone() };
        let work = AssertUnwindSafe(work(self.wiring.api.clone(), pump.clone())).catch_unwind();
        let task = self.wiring.runtime.spawn(async move {
            if let Err(problem) = work.await.unwrap_or_else(|_| Err(Problem::Lost("its task failed".into())))
            {
                pump.tell(IoEvent::Failed(problem)).await;
            }
        });
        self.tasks.insert(id, Task { handle: task.abort_handle(), open: None });
    }

    fn publish(&mut self, event: Event) {
        let published = &self.wiring.published;
        let room = self.wiring.api.room();
        match event {
            Event::Welcomed(welcome) => self.publish_welcome(welcome),
            Event::Absent(problem) => {
                let since = Option::as_ref(&published.absence.load()).map(|absence| absence.since);
                if since.is_none() {
                    tracing::warn!("{room}: {problem}; reconnecting");
                }
                published.absence.publish(Some(Absence { since: since.unwrap_or_else(clock::now), problem }));
            }
            Event::Notice(notice) => published.notice.publish_if_changed(&notice),
            Event::Renamed(name) => {
                let current = Option::clone(&published.current.load());
                published.current.publish(current.map(|current| Current { name, ..current }));
            }
            Event::RoutesChanged => self.wiring.api.set_routes(self.session.http_routes()),
            Event::DamagedDatagram(error) => {
                count_rejected("datagram");
                if !std::mem::replace(&mut self.has_complained, true) {
                    tracing::warn!("{room}: {error}; skipping such records");
                }
            }
            Event::Ended(problem) => published.finish(Err(problem)),
        }
    }

    fn publish_welcome(&self, Welcome { id, generation, name, place }: Welcome) {
        let published = &self.wiring.published;
        if let Some(absence) = &*published.absence.load() {
            metrics::counter!("bodycast_reconnections_total").increment(1);
            tracing::warn!("{}: back after {:.1} s", self.wiring.api.room(), clock::now() - absence.since);
            published.absence.publish(None);
        }
        let open = self.tasks.get(&id).and_then(|task| task.open.as_ref());
        let peer = open.expect("events are drained before a connection is closed").peer.clone();
        let motion_began = self.session.motion_began();
        published.current.publish(Some(Current { generation, peer, name, place, motion_began }));
    }
}

fn is_full<T>(error: mpsc::error::TrySendError<T>) -> bool {
    matches!(error, mpsc::error::TrySendError::Full(_))
}
