//! A session, a network that can be made to misbehave, and the nodes behind it. The link leads to the first node.

use std::collections::{BTreeMap, VecDeque};

use bodycast_model::ContentHash;
use bodycast_model::clock::Seconds;
use bodycast_protocol::control::Control;
use bodycast_protocol::details::Node;
use bodycast_protocol::record::{Kind, Record, wrap_time};
use bodycast_session::{Action, ConnectionId, Delivery, Event, Session, Transport, Via, Welcome};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::client::{Input, KEY, feed, new_session};
use crate::node::{BO, Sent, SimulatedNode};
use crate::traces::describe_step;

/// Time moves in ticks, and whatever is sent arrives at the next.
const TICKS_PER_SECOND: u32 = 50;
const TICKS_PER_POSE: u32 = 5;
/// As the server's transport has it.
const SILENCE_LIMIT: Seconds = 8.0;

enum Request {
    Details,
    Quic(Node),
    WebSocket,
}

struct Connection {
    node: usize,
    is_quic: bool,
    /// Until it has been answered.
    request: Option<Request>,
    controls_up: VecDeque<Control>,
    datagrams_up: Vec<Vec<u8>>,
    down: VecDeque<Sent>,
    last_heard: Seconds,
    lost: u64,
}

pub struct World {
    pub now: Seconds,
    pub session: Session,
    /// `None` while one is down.
    pub nodes: Vec<Option<SimulatedNode>>,
    pub is_cut_off: bool,
    pub is_udp_blocked: bool,
    pub is_websocket_blocked: bool,
    /// Of QUIC's datagrams.
    pub loss: f64,
    /// Whether Ann and Bo send poses.
    pub are_moving: bool,
    pub events: Vec<(Seconds, Event)>,
    pub actions: Vec<(Seconds, Action)>,
    pub deliveries: Vec<Delivery>,
    pub datagrams_sent: Vec<Vec<u8>>,
    /// When a record of Ann's last reached Bo.
    pub seen_by_bo: Seconds,
    pub trace: Option<Vec<Value>>,
    connections: BTreeMap<ConnectionId, Connection>,
    ticks: u32,
    starts: u32,
    random: StdRng,
}

pub fn record(kind: Kind, layer: u8, sender: u16, sequence: u8, time: Seconds) -> Vec<u8> {
    let loudness = (kind == Kind::Voice).then_some(30);
    let mut bytes = Vec::new();
    Record {
        kind,
        layer,
        sender,
        sequence,
        time: wrap_time(time),
        loudness,
        position: None,
        payload: &[sequence],
    }
    .write(&mut bytes);
    bytes
}

impl World {
    pub fn new(nodes: usize, transport: Transport, seed: u32) -> Self {
        let mut world = Self {
            now: 0.0,
            session: new_session(transport, seed),
            nodes: (0..nodes).map(|_| None).collect(),
            is_cut_off: false,
            is_udp_blocked: false,
            is_websocket_blocked: false,
            loss: 0.0,
            are_moving: true,
            events: Vec::new(),
            actions: Vec::new(),
            deliveries: Vec::new(),
            datagrams_sent: Vec::new(),
            seen_by_bo: f64::MIN,
            trace: None,
            connections: BTreeMap::new(),
            ticks: 0,
            starts: 0,
            random: StdRng::seed_from_u64(seed.into()),
        };
        (0..nodes).for_each(|node| world.start_node(node));
        world
    }

    /// Two seconds after entering.
    pub fn settled(nodes: usize, transport: Transport) -> Self {
        let mut world = Self::new(nodes, transport, 1);
        world.run(2.0);
        assert_eq!(world.welcomes().len(), 1);
        world
    }

    pub fn start_node(&mut self, node: usize) {
        self.starts += 1;
        let udp = (self.nodes.len() > 1).then(|| format!("node{node}:4433"));
        self.nodes[node] = Some(SimulatedNode::start(udp, self.starts));
    }

    /// TCP hears of it at once, and UDP never does.
    pub fn kill_node(&mut self, node: usize) {
        self.nodes[node] = None;
        self.connections.retain(|_, open| open.node != node || open.request.is_some() || !open.is_quic);
        for open in self.connections.values_mut().filter(|open| open.node == node && open.request.is_none()) {
            open.controls_up.clear();
            open.down = [Sent::Close].into();
        }
    }

    pub fn drain_node(&mut self, node: usize) {
        let Some(draining) = &mut self.nodes[node] else { return };
        draining.is_draining = true;
        for (&id, _) in
            self.connections.iter().filter(|(_, open)| open.node == node && open.request.is_none())
        {
            draining.say(id, &Control::Drain);
        }
    }

    /// As if from the node that welcomed Ann last.
    pub fn inject(&mut self, sent: Sent) {
        let id = self.welcome().id;
        if let Some(open) = self.connections.get_mut(&id) {
            open.down.push_back(sent);
        }
    }

    pub fn node(&mut self, node: usize) -> &mut SimulatedNode {
        self.nodes[node].as_mut().unwrap()
    }

    pub fn welcomes(&self) -> Vec<(Seconds, &Welcome)> {
        self.events
            .iter()
            .filter_map(
                |(at, event)| if let Event::Welcomed(welcome) = event { Some((*at, welcome)) } else { None },
            )
            .collect()
    }

    pub fn welcome(&self) -> &Welcome {
        self.welcomes().last().unwrap().1
    }

    pub fn is_on_quic(&self) -> bool {
        self.connections[&self.welcome().id].is_quic
    }

    pub fn open_connections(&self) -> usize {
        self.connections.len()
    }

    pub fn current_node(&self) -> usize {
        self.connections[&self.welcome().id].node
    }

    /// That the room has Ann once, as she first was, and that she and Bo see each other move.
    #[track_caller]
    pub fn assert_back_as_herself(&self) {
        assert!(
            !self.events.iter().any(|(_, event)| matches!(event, Event::Ended(_))),
            "{:?}",
            self.events.last()
        );
        let (entered, first) = self.welcomes()[0];
        let node = self.nodes[self.current_node()].as_ref().unwrap();
        let ann = &node.seats.find(KEY.person()).expect("she has a seat").attendee;
        assert_eq!(node.seats.len(), 2);
        assert_eq!((&ann.name, ann.place), (&first.name, first.place));
        assert_eq!(ann.avatar, Some(ContentHash::of(b"Ann")));
        assert!((ann.motion_began.unwrap() - node.clock_offset - entered).abs() < 0.03);

        let roster: Vec<_> = self.session.roster().iter().collect();
        let [(1, bo)] = roster[..] else { panic!("Bo has changed: {roster:?}") };
        assert!(bo.motion_began.unwrap().abs() < 0.03, "{bo:?}");
        let Some(Delivery::Pose(latest)) = self.deliveries.last() else { panic!("she saw nothing") };
        assert!(
            latest.sender == 1 && self.now - latest.content.time < 0.3 && self.now - self.seen_by_bo < 0.3
        );
        assert_eq!(self.connections.len(), 1, "nothing is left open");
    }

    pub fn run(&mut self, seconds: Seconds) {
        if self.ticks == 0 {
            self.feed(Input::Start);
        }
        for _ in 0..(seconds * f64::from(TICKS_PER_SECOND)).round() as u32 {
            self.ticks += 1;
            let tick = f64::from(self.ticks) / f64::from(TICKS_PER_SECOND);
            while let Some(due) = self.session.poll_timeout().filter(|&due| due <= tick) {
                self.now = self.now.max(due);
                self.feed(Input::Timeout);
            }
            self.now = tick;
            if self.are_moving && self.ticks.is_multiple_of(TICKS_PER_POSE) {
                self.send_poses();
            }
            self.carry();
        }
    }

    pub fn feed(&mut self, input: Input) {
        let stored = self.trace.is_some().then(|| input.clone());
        let outputs = feed(&mut self.session, self.now, input);
        if let Some((trace, input)) = self.trace.as_mut().zip(stored) {
            trace.push(describe_step(self.now, &input, &outputs, &self.session));
        }
        for (id, datagram) in outputs.datagrams {
            self.datagrams_sent.push(datagram.clone());
            if let Some(open) = self.connections.get_mut(&id) {
                open.datagrams_up.push(datagram);
            }
        }
        self.deliveries.extend(outputs.deliveries);
        for action in outputs.actions {
            self.actions.push((self.now, action.clone()));
            self.perform(action);
        }
        for event in outputs.events {
            self.events.push((self.now, event.clone()));
            if let Event::Welcomed(Welcome { generation, .. }) = event {
                self.feed(Input::Wear { generation, avatar: ContentHash::of(b"Ann") });
            }
        }
    }

    fn send_poses(&mut self) {
        let sequence = (self.ticks / TICKS_PER_POSE) as u8;
        let layer = if sequence.is_multiple_of(2) { 0 } else { 2 };
        self.feed(Input::Record {
            bytes: record(Kind::Pose, layer, 0, sequence, self.now - self.session.motion_began()),
        });
        for node in self.nodes.iter_mut().flatten() {
            node.handle_datagram(self.now, BO, &record(Kind::Pose, layer, 0, sequence, self.now));
        }
    }

    fn perform(&mut self, action: Action) {
        let number_of = |node: &Node| node.udp.as_ref().map_or(0, |udp| udp[4..5].parse().unwrap());
        let number_via = |via: &Via| if let Via::Node(node) = via { number_of(node) } else { 0 };
        match action {
            Action::FetchDetails { id, via } => self.request(id, number_via(&via), Request::Details),
            Action::OpenQuic { id, node } => self.request(id, number_of(&node), Request::Quic(node)),
            Action::OpenWebSocket { id, via } => self.request(id, number_via(&via), Request::WebSocket),
            Action::Send { id, control } => {
                if let Some(open) = self.connections.get_mut(&id) {
                    open.controls_up.push_back(control);
                }
            }
            Action::Close { id } => {
                if let Some(node) =
                    self.connections.remove(&id).and_then(|open| self.nodes[open.node].as_mut())
                {
                    node.handle_close(id);
                }
            }
        }
    }

    fn request(&mut self, id: ConnectionId, node: usize, request: Request) {
        let connection = Connection {
            node,
            is_quic: matches!(request, Request::Quic(_)),
            request: Some(request),
            controls_up: VecDeque::new(),
            datagrams_up: Vec::new(),
            down: VecDeque::new(),
            last_heard: self.now,
            lost: 0,
        };
        self.connections.insert(id, connection);
        assert!(self.connections.len() <= 30, "requests are piling up");
    }

    /// Moves everything that was sent before this tick.
    fn carry(&mut self) {
        let mut inputs = Vec::new();
        for id in self.connections.keys().copied().collect::<Vec<_>>() {
            if self.connections[&id].request.is_some() {
                inputs.extend(self.answer(id));
            } else {
                self.carry_on(id, &mut inputs);
            }
        }
        for (id, sent) in self.nodes.iter_mut().flatten().flat_map(SimulatedNode::poll_sent) {
            if id == BO && matches!(sent, Sent::Datagram(_)) {
                self.seen_by_bo = self.now;
            } else if let Some(open) = self.connections.get_mut(&id) {
                open.down.push_back(sent);
            }
        }
        inputs.into_iter().for_each(|input| self.feed(input));
    }

    fn answer(&mut self, id: ConnectionId) -> Option<Input> {
        let open = self.connections.get_mut(&id).unwrap();
        let input = match (open.request.as_ref()?, &self.nodes[open.node]) {
            _ if self.is_cut_off => return None,
            (Request::Quic(_), node) if self.is_udp_blocked || node.is_none() => return None,
            (Request::Quic(pinned), Some(node)) if *pinned != node.details => Input::Unreachable { id },
            (Request::WebSocket, _) if self.is_websocket_blocked => Input::Unreachable { id },
            (_, None) => Input::Unreachable { id },
            (Request::Details, Some(_)) => {
                let own_first = self.nodes[open.node..].iter().chain(&self.nodes[..open.node]).flatten();
                let nodes =
                    own_first.filter(|node| !node.is_draining).map(|node| node.details.clone()).collect();
                self.connections.remove(&id);
                return Some(Input::Details { id, nodes });
            }
            _ => Input::Opened { id },
        };
        open.request = None;
        open.last_heard = self.now;
        Some(input)
    }

    /// Streams wait out an outage, and datagrams are lost in it.
    fn carry_on(&mut self, id: ConnectionId, inputs: &mut Vec<Input>) {
        let open = self.connections.get_mut(&id).unwrap();
        let node = &mut self.nodes[open.node];
        if self.is_cut_off || if open.is_quic { self.is_udp_blocked } else { self.is_websocket_blocked } {
            open.datagrams_up.clear();
            open.down.retain(|sent| !matches!(sent, Sent::Datagram(_)));
            if self.now - open.last_heard > SILENCE_LIMIT {
                inputs.push(Input::Closed { id });
            }
            return;
        }
        open.last_heard = self.now;
        let loss = if open.is_quic { self.loss } else { 0.0 };
        for sent in open.down.drain(..) {
            inputs.push(match sent {
                Sent::Datagram(_) if self.random.random_bool(loss) => continue,
                Sent::Datagram(bytes) => Input::Datagram { id, bytes },
                Sent::Control(bytes) => Input::Control { id, bytes },
                Sent::Close => Input::Closed { id },
            });
        }
        let Some(node) = node else { return };
        open.controls_up.drain(..).for_each(|control| node.handle_control(self.now, id, control));
        for datagram in open.datagrams_up.drain(..) {
            if self.random.random_bool(loss) {
                open.lost += 1;
                inputs.push(Input::Stats { id, received: 0, lost: open.lost });
            } else {
                node.handle_datagram(self.now, id, &datagram);
            }
        }
    }
}
