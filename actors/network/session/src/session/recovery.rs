//! Noticing that a connection has failed, and getting another.

use bodycast_model::clock::Seconds;
use bodycast_protocol::control::Control;
use bodycast_protocol::details::Node;
use bodycast_schemas::constants::session::{
    ATTEMPTS_PER_QUIC_TRY, CHECKS_PER_REFRESH, EAGER_PAUSE, GREETING_CHECKS, STARTUP_GRACE, STARTUP_PAUSE,
};

use super::{Phase, Session};
use crate::{Action, ConnectionId, Event, Problem, Transport, Via};

impl Session {
    /// The nodes that the room's details name.
    pub fn handle_details(&mut self, now: Seconds, id: ConnectionId, nodes: Vec<Node>) {
        if nodes.is_empty() {
            self.handle_failure(now, id, Problem::Garbage("the room's details list no node".into()));
        } else if self.dialler.handle_details(now, id, nodes, &mut self.actions) {
            self.events.push_back(Event::RoutesChanged);
        }
    }

    /// A request has failed, or a connection has closed.
    pub fn handle_failure(&mut self, now: Seconds, id: ConnectionId, problem: Problem) {
        if self.current.take_if(|current| current.id == id).is_some() {
            self.actions.push_back(Action::Close { id });
            if problem.is_final() {
                self.end(problem);
            } else {
                self.handle_trouble(now, problem);
            }
        } else if self.greeting.take_if(|greeting| greeting.id == id).is_some() {
            self.actions.push_back(Action::Close { id });
            if problem.is_final() && self.phase != Phase::Present {
                self.end(problem);
            } else {
                self.handle_failed_attempt(now, problem);
            }
        } else if self.dialler.handle_failure(id, &mut self.actions) {
            self.handle_failed_attempt(now, problem);
        }
    }

    /// The driver may have lost something on its way here, so the room is asked for everything again.
    pub fn handle_driver_fault(&mut self, now: Seconds) {
        let problem = Problem::Lost("the client had a fault of its own".into());
        if let Some(id) = self.greeting.as_ref().map(|greeting| greeting.id) {
            self.handle_failure(now, id, problem.clone());
        }
        self.handle_trouble(now, problem);
    }

    pub(super) fn handle_trouble(&mut self, now: Seconds, problem: Problem) {
        if self.phase == Phase::Present {
            self.phase = Phase::Absent(Some(problem));
            // A server that drops everyone as soon as it has welcomed them must not be dialled without a pause.
            self.redial.start_at(self.stay.as_ref().map_or(now, |stay| now.max(stay.began + EAGER_PAUSE)));
        }
    }

    /// No dial begins during a greeting: the server closes a connection that the next has replaced, which is no loss.
    pub(super) fn dial_due(&self) -> Option<Seconds> {
        self.redial.due().filter(|_| self.greeting.is_none())
    }

    pub(super) fn dial_again(&mut self, now: Seconds) {
        match &mut self.phase {
            Phase::Entering => {
                self.redial.stop();
                self.dialler.dial(now, Via::Link, self.transport, &mut self.actions);
            }
            Phase::Present => {
                self.redial.handle_upgrade_attempt(now);
                let via = self.http_routes().swap_remove(0);
                self.dialler.dial(now, via, Transport::Quic, &mut self.actions);
            }
            Phase::Absent(untold) => {
                self.events.extend(untold.take().map(Event::Absent));
                self.try_to_get_back(now);
            }
            Phase::Ended => {}
        }
    }

    pub(super) fn check(&mut self, now: Seconds) {
        for (id, problem) in self.dialler.handle_check() {
            self.handle_failure(now, id, problem);
        }
        if let Some(greeting) = &mut self.greeting {
            greeting.checks += 1;
            if greeting.checks >= GREETING_CHECKS {
                let id = greeting.id;
                self.handle_failure(now, id, Problem::Lost("the server never answered".into()));
            }
        }
        let Some(current) = &mut self.current else { return };
        current.handle_check();
        let checks = current.checks;
        let is_silent = current.is_silent();
        if current.is_ping_due() {
            self.send(Control::Ping { client_time: now });
        }
        if is_silent {
            self.handle_trouble(now, Problem::Lost("the server has fallen silent".into()));
        }
        if self.phase == Phase::Present {
            self.members.handle_time(now);
            if checks.is_multiple_of(CHECKS_PER_REFRESH) {
                self.refresh_nodes(checks / CHECKS_PER_REFRESH);
            }
        }
    }

    /// Each route has its turn, since the link may lead to a node that has gone for good.
    fn refresh_nodes(&mut self, turn: u32) {
        let mut routes = self.http_routes();
        if routes.len() > 1 || !self.dialler.has_details() {
            self.dialler.refresh(routes.swap_remove(turn as usize % routes.len()), &mut self.actions);
        }
    }

    /// By the link, and from the second attempt on also by each node that is known, in turn.
    fn try_to_get_back(&mut self, now: Seconds) {
        let attempt = self.redial.handle_attempt(now);
        let was_fallback =
            self.transport == Transport::Auto && self.stay.as_ref().is_some_and(|stay| !stay.is_quic);
        let skips_quic = was_fallback && !(attempt + 1).is_multiple_of(ATTEMPTS_PER_QUIC_TRY);
        let transport = if skips_quic { Transport::WebSocket } else { self.transport };
        self.dialler.dial(now, Via::Link, transport, &mut self.actions);
        let count = self.dialler.named_nodes().count();
        if attempt > 0 && count > 0 {
            // The first that was named is the one that has just failed, so it comes last.
            let node = self.dialler.named_nodes().nth(attempt as usize % count).cloned();
            self.dialler.dial(now, Via::Node(node.expect("it was counted")), transport, &mut self.actions);
        }
    }

    fn handle_failed_attempt(&mut self, now: Seconds, problem: Problem) {
        match &self.phase {
            Phase::Entering
                if matches!(problem, Problem::NoServer(_)) && now - self.created < STARTUP_GRACE =>
            {
                self.redial.start_at(now + STARTUP_PAUSE);
            }
            Phase::Entering => self.end(problem),
            Phase::Absent(None) => self.events.push_back(Event::Absent(problem)),
            Phase::Absent(Some(_)) | Phase::Present | Phase::Ended => {}
        }
    }

    fn end(&mut self, problem: Problem) {
        self.leave();
        self.events.push_back(Event::Ended(problem));
    }
}
