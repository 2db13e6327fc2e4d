//! The webhooks that wait to be sent, and when each is next tried.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::time::Duration;

/// After each failure. They add up to a little over a day.
const RETRIES: [u64; 11] = [1, 4, 10, 30, 120, 600, 1800, 3600, 3 * 3600, 8 * 3600, 12 * 3600];
const MOST_WAITING: usize = 10_000;
const MOST_AT_ONCE: usize = 16;
/// Those who leave together each find that the room has finished.
const IDS_REMEMBERED: usize = 256;

#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    /// The same in every attempt, and from every node.
    pub id: String,
    pub room: String,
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
    /// Each has one on its way. Its next waits for that, so that they arrive in order.
    busy_rooms: HashSet<String>,
}

impl Queue {
    /// Returns whether one had to be dropped to make room: the one that would have waited longest.
    pub fn handle_message(&mut self, now: Duration, id: String, room: String, body: String) -> bool {
        if self.recent_ids.contains(&id) {
            return false;
        }
        self.recent_ids.truncate(IDS_REMEMBERED - 1);
        self.recent_ids.push_front(id.clone());
        self.insert(now, Message { id, room, body, failures: 0 });
        self.waiting.len() > MOST_WAITING && self.waiting.pop_last().is_some()
    }

    pub fn handle_delivery(&mut self, message: &Message) {
        self.busy_rooms.remove(&message.room);
    }

    /// Returns whether it will be tried again.
    pub fn handle_failure(&mut self, now: Duration, message: Message) -> bool {
        self.busy_rooms.remove(&message.room);
        let Some(&seconds) = RETRIES.get(message.failures) else { return false };
        self.insert(
            now + Duration::from_secs(seconds),
            Message { failures: message.failures + 1, ..message },
        );
        true
    }

    /// Those that were on their way are not coming back.
    pub fn handle_restart(&mut self) {
        self.busy_rooms.clear();
    }

    pub fn poll_message(&mut self, now: Duration) -> Option<Message> {
        let next = self.next().filter(|&(due, _)| due <= now)?;
        let message = self.waiting.remove(&next)?;
        self.busy_rooms.insert(message.room.clone());
        Some(message)
    }

    pub fn poll_timeout(&self) -> Option<Duration> {
        Some(self.next()?.0)
    }

    pub fn is_idle(&self, now: Duration) -> bool {
        self.busy_rooms.is_empty() && self.poll_timeout().is_none_or(|due| due > now)
    }

    pub fn len(&self) -> usize {
        self.waiting.len()
    }

    fn next(&self) -> Option<(Duration, u64)> {
        let mut free = self.waiting.iter().filter(|(_, message)| !self.busy_rooms.contains(&message.room));
        (self.busy_rooms.len() < MOST_AT_ONCE).then(|| Some(*free.next()?.0))?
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
            queue.handle_message(now, id.into(), "hall".into(), String::new());
        }
        let mut message = queue.poll_message(now).unwrap();
        assert!(queue.handle_failure(now, message));
        message = queue.poll_message(now).unwrap();
        assert_eq!(message.id, "second");
        queue.handle_delivery(&message);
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
    fn a_slow_answer_holds_up_only_its_own_room() {
        let mut queue = Queue::default();
        for (id, room) in [("a", "hall"), ("b", "hall"), ("c", "lab")] {
            queue.handle_message(Duration::ZERO, id.into(), room.into(), String::new());
        }
        let sent: Vec<Message> = std::iter::from_fn(|| queue.poll_message(Duration::ZERO)).collect();
        assert_eq!(Vec::from_iter(sent.iter().map(|message| &message.id)), ["a", "c"]);
        queue.handle_delivery(&sent[0]);
        assert_eq!(queue.poll_message(Duration::ZERO).unwrap().id, "b");
    }

    #[test]
    fn it_is_bounded() {
        let mut queue = Queue::default();
        let dropped = (0..MOST_WAITING + 5)
            .filter(|id| queue.handle_message(Duration::ZERO, id.to_string(), "hall".into(), String::new()));
        assert_eq!(dropped.count(), 5);
        assert_eq!(queue.len(), MOST_WAITING);
    }
}
