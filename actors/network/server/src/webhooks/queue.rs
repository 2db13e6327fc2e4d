//! The webhooks that wait to be sent, and when each is next tried.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

/// After each failure. They add up to a little over a day.
const RETRIES: [u64; 11] = [1, 4, 10, 30, 120, 600, 1800, 3600, 3 * 3600, 8 * 3600, 12 * 3600];
const MOST_WAITING: usize = 10_000;
/// Those who leave together each find that the room has finished.
const IDS_REMEMBERED: usize = 256;

#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    /// The same in every attempt, and from every node.
    pub id: String,
    pub body: String,
    pub failures: usize,
}

/// Times are since any one moment.
#[derive(Default)]
pub struct Queue {
    /// By when each is due, and then by arrival.
    waiting: BTreeMap<(Duration, u64), Message>,
    arrivals: u64,
    recent_ids: VecDeque<String>,
}

impl Queue {
    /// Returns whether one had to be dropped to make room: the one that would have waited longest.
    pub fn handle_message(&mut self, now: Duration, id: String, body: String) -> bool {
        if self.recent_ids.contains(&id) {
            return false;
        }
        self.recent_ids.truncate(IDS_REMEMBERED - 1);
        self.recent_ids.push_front(id.clone());
        self.insert(now, Message { id, body, failures: 0 });
        self.waiting.len() > MOST_WAITING && self.waiting.pop_last().is_some()
    }

    /// Returns whether it will be tried again.
    pub fn handle_failure(&mut self, now: Duration, message: Message) -> bool {
        let Some(&seconds) = RETRIES.get(message.failures) else { return false };
        self.insert(
            now + Duration::from_secs(seconds),
            Message { failures: message.failures + 1, ..message },
        );
        true
    }

    pub fn poll_message(&mut self, now: Duration) -> Option<Message> {
        Some(self.waiting.first_entry().filter(|first| first.key().0 <= now)?.remove())
    }

    pub fn poll_timeout(&self) -> Option<Duration> {
        Some(self.waiting.first_key_value()?.0.0)
    }

    pub fn len(&self) -> usize {
        self.waiting.len()
    }

    fn insert(&mut self, due: Duration, message: Message) {
        self.arrivals += 1;
        self.waiting.insert((due, self.arrivals), message);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_that_keeps_failing_holds_up_no_other_and_is_given_up_after_a_day() {
        let mut queue = Queue::default();
        let mut now = Duration::ZERO;
        for id in ["first", "second", "first"] {
            queue.handle_message(now, id.into(), String::new());
        }
        let mut message = queue.poll_message(now).unwrap();
        assert!(queue.handle_failure(now, message));
        assert_eq!(queue.poll_message(now).unwrap().id, "second");
        assert_eq!(queue.poll_message(now), None);
        while let Some(due) = queue.poll_timeout() {
            now = due;
            message = queue.poll_message(now).unwrap();
            assert_eq!(message.id, "first");
            queue.handle_failure(now, message);
        }
        assert_eq!(now.as_secs() / 3600, 24);
    }

    #[test]
    fn it_is_bounded() {
        let mut queue = Queue::default();
        let dropped = (0..MOST_WAITING + 5)
            .filter(|id| queue.handle_message(Duration::ZERO, id.to_string(), String::new()));
        assert_eq!(dropped.count(), 5);
        assert_eq!(queue.len(), MOST_WAITING);
    }
}
