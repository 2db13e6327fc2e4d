//! Whose pictures are scanned next: first come, first served.

use std::sync::atomic::{AtomicU64, Ordering};

use metrics::gauge;
use tokio::sync::watch;

#[derive(Clone)]
struct Line {
    at_once: usize,
    /// In order of arrival. The first `at_once` are being scanned.
    tickets: watch::Sender<Vec<u64>>,
}

impl Line {
    fn change(&self, change: impl FnOnce(&mut Vec<u64>)) {
        self.tickets.send_modify(|tickets| {
            change(tickets);
            let running = tickets.len().min(self.at_once);
            gauge!("bodycast_make_me_running").set(running as f64);
            gauge!("bodycast_make_me_waiting").set((tickets.len() - running) as f64);
        });
    }
}

pub struct Queue {
    line: Line,
    issued: AtomicU64,
}

/// Holds a place, and then a turn, until it is dropped.
pub struct Ticket {
    line: Line,
    number: u64,
}

impl Queue {
    pub fn new(at_once: usize) -> Self {
        let line = Line { at_once, tickets: watch::Sender::default() };
        // The gauges are there before the first guest is.
        line.change(|_| {});
        Self { line, issued: AtomicU64::new(0) }
    }

    pub fn join(&self) -> Ticket {
        let number = self.issued.fetch_add(1, Ordering::Relaxed);
        self.line.change(|tickets| tickets.push(number));
        Ticket { line: self.line.clone(), number }
    }
}

impl Ticket {
    /// 1 for whoever is next, and 0 once it is their turn.
    fn place(&self) -> usize {
        let ahead = self.line.tickets.borrow().iter().take_while(|&&number| number != self.number).count();
        (ahead + 1).saturating_sub(self.line.at_once)
    }

    /// `tell` hears of each new place on the way.
    pub async fn turn(&self, tell: impl Fn(usize)) {
        let mut changes = self.line.tickets.subscribe();
        let mut told = 0;
        while let place @ 1.. = self.place() {
            if std::mem::replace(&mut told, place) != place {
                tell(place);
            }
            changes.changed().await.expect("this ticket holds the sender");
        }
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.line.change(|tickets| tickets.retain(|&number| number != self.number));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn those_behind_move_up_whoever_leaves() {
        let queue = Queue::new(2);
        let mut tickets: Vec<_> = (0..5).map(|_| queue.join()).collect();
        let places = |tickets: &[Ticket]| tickets.iter().map(Ticket::place).collect::<Vec<_>>();
        assert_eq!(places(&tickets), [0, 0, 1, 2, 3]);
        tickets.remove(3);
        assert_eq!(places(&tickets), [0, 0, 1, 2]);
        tickets.remove(1);
        tickets.push(queue.join());
        assert_eq!(places(&tickets), [0, 0, 1, 2]);
    }
}
