//! From a room's link to an open connection: the details, QUIC, and a WebSocket beside it.

use std::collections::VecDeque;

use bodycast_model::clock::Seconds;
use bodycast_protocol::details::Node;
use bodycast_schemas::constants::session::{
    HEAD_START, MOST_DIALS_BY_LINK, MOST_DIALS_BY_NODE, REQUEST_CHECKS,
};

use crate::{Action, ConnectionId, Problem, Transport, Via};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    /// Details that no dial waits for.
    Refresh,
    Details,
    Quic,
    WebSocket,
}

/// One try at one address. Its QUIC and its WebSocket may be under way together.
#[derive(Clone)]
struct Dial {
    number: u32,
    via: Via,
    transport: Transport,
    /// Once it is known where its QUIC goes.
    node: Option<Node>,
}

struct Request {
    id: ConnectionId,
    step: Step,
    dial: Dial,
    checks: u32,
    /// When a WebSocket is to be tried beside it.
    fallback_at: Option<Seconds>,
}

pub struct Opened {
    pub is_quic: bool,
    pub via: Via,
    /// Where QUIC went, if that can be reached without the link.
    pub node: Option<Node>,
}

#[derive(Default)]
pub struct Dialler {
    /// As the latest details named them.
    nodes: Vec<Node>,
    requests: Vec<Request>,
    last_id: ConnectionId,
    last_dial: u32,
}

impl Dialler {
    pub fn has_details(&self) -> bool {
        !self.nodes.is_empty()
    }

    /// Those that can be reached without the link.
    pub fn named_nodes(&self) -> impl Iterator<Item = &Node> + Clone {
        self.nodes.iter().filter(|node| node.udp.is_some())
    }

    /// Does nothing if too many are under way.
    pub fn dial(&mut self, now: Seconds, via: Via, transport: Transport, actions: &mut VecDeque<Action>) {
        let is_by_link = via == Via::Link;
        let most = if is_by_link { MOST_DIALS_BY_LINK } else { MOST_DIALS_BY_NODE };
        if self.dials_under_way(is_by_link) >= most {
            return;
        }
        let dial = self.new_dial(via, transport);
        match dial.via.clone() {
            // One request alone, since a balancer that takes turns would send every second one to a dead node.
            _ if transport == Transport::WebSocket => self.open_websocket(dial, actions),
            Via::Link => self.fetch_details(Step::Details, dial, actions),
            // Its TCP may be out of reach, so what is known of it is used at once, and renewed for the next time.
            Via::Node(node) => {
                self.refresh(dial.via.clone(), actions);
                self.open_quic(now, dial, node, actions);
            }
        }
    }

    /// Fetches the details, only to know the nodes.
    pub fn refresh(&mut self, via: Via, actions: &mut VecDeque<Action>) {
        if !self.requests.iter().any(|request| request.step == Step::Refresh && request.dial.via == via) {
            let dial = self.new_dial(via, Transport::Auto);
            self.fetch_details(Step::Refresh, dial, actions);
        }
    }

    /// `nodes` is not empty. Returns whether they differ from those that were known.
    pub fn handle_details(
        &mut self,
        now: Seconds,
        id: ConnectionId,
        nodes: Vec<Node>,
        actions: &mut VecDeque<Action>,
    ) -> bool {
        let Some(request) = self.take(id) else { return false };
        if request.step == Step::Details {
            self.open_quic(now, request.dial, nodes[0].clone(), actions);
        }
        let is_changed = nodes != self.nodes;
        self.nodes = nodes;
        is_changed
    }

    /// `None` if it was no longer wanted.
    pub fn handle_opened(&mut self, id: ConnectionId, actions: &mut VecDeque<Action>) -> Option<Opened> {
        let Request { step, dial, .. } = self.take(id)?;
        self.abandon(|request| request.dial.number == dial.number, actions);
        let is_quic = step == Step::Quic;
        Some(Opened { is_quic, via: dial.via, node: dial.node.filter(|node| is_quic && node.udp.is_some()) })
    }

    /// Returns whether that was the end of a dial by the link. Another's failure is nothing to tell the user.
    pub fn handle_failure(&mut self, id: ConnectionId, actions: &mut VecDeque<Action>) -> bool {
        let Some(Request { step, dial, fallback_at, .. }) = self.take(id) else { return false };
        actions.push_back(Action::Close { id });
        if fallback_at.is_some() {
            self.open_websocket(dial, actions);
            return false;
        }
        let goes_on = self.requests.iter().any(|request| request.dial.number == dial.number);
        step != Step::Refresh && dial.via == Via::Link && !goes_on
    }

    /// Returns the requests that have taken too long, for the caller to fail.
    pub fn handle_check(&mut self) -> Vec<(ConnectionId, Problem)> {
        let mut overdue = Vec::new();
        for request in &mut self.requests {
            request.checks += 1;
            if request.checks >= REQUEST_CHECKS {
                let problem = match request.step {
                    Step::Refresh | Step::Details => Problem::NoServer("timed out".into()),
                    Step::Quic => Problem::NoQuic("timed out".into()),
                    Step::WebSocket => Problem::NoServer("its WebSocket timed out".into()),
                };
                overdue.push((request.id, problem));
            }
        }
        overdue
    }

    pub fn handle_timeout(&mut self, now: Seconds, actions: &mut VecDeque<Action>) {
        for index in 0..self.requests.len() {
            if self.requests[index].fallback_at.take_if(|due| *due <= now).is_some() {
                self.open_websocket(self.requests[index].dial.clone(), actions);
            }
        }
    }

    pub fn poll_timeout(&self) -> Option<Seconds> {
        self.requests.iter().filter_map(|request| request.fallback_at).reduce(f64::min)
    }

    pub fn abandon_all(&mut self, actions: &mut VecDeque<Action>) {
        self.abandon(|_| true, actions);
    }

    fn abandon(&mut self, is_unwanted: impl Fn(&Request) -> bool, actions: &mut VecDeque<Action>) {
        let unwanted = self.requests.extract_if(.., |request| is_unwanted(request));
        actions.extend(unwanted.map(|request| Action::Close { id: request.id }));
    }

    fn dials_under_way(&self, is_by_link: bool) -> usize {
        let counts = |request: &&Request| {
            request.step != Step::Refresh && (request.dial.via == Via::Link) == is_by_link
        };
        let mut numbers: Vec<u32> =
            self.requests.iter().filter(counts).map(|request| request.dial.number).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers.len()
    }

    fn new_dial(&mut self, via: Via, transport: Transport) -> Dial {
        self.last_dial += 1;
        Dial { number: self.last_dial, via, transport, node: None }
    }

    fn fetch_details(&mut self, step: Step, dial: Dial, actions: &mut VecDeque<Action>) {
        let via = dial.via.clone();
        actions.push_back(Action::FetchDetails { id: self.begin(step, dial, None), via });
    }

    fn open_quic(&mut self, now: Seconds, dial: Dial, node: Node, actions: &mut VecDeque<Action>) {
        let fallback_at = (dial.transport == Transport::Auto).then_some(now + HEAD_START);
        let dial = Dial { node: Some(node.clone()), ..dial };
        actions.push_back(Action::OpenQuic { id: self.begin(Step::Quic, dial, fallback_at), node });
    }

    fn open_websocket(&mut self, dial: Dial, actions: &mut VecDeque<Action>) {
        let via = dial.via.clone();
        actions.push_back(Action::OpenWebSocket { id: self.begin(Step::WebSocket, dial, None), via });
    }

    fn begin(&mut self, step: Step, dial: Dial, fallback_at: Option<Seconds>) -> ConnectionId {
        self.last_id += 1;
        self.requests.push(Request { id: self.last_id, step, dial, checks: 0, fallback_at });
        self.last_id
    }

    fn take(&mut self, id: ConnectionId) -> Option<Request> {
        let index = self.requests.iter().position(|request| request.id == id)?;
        Some(self.requests.remove(index))
    }
}
