//! Copies each sender's records into packets for everyone else, without decoding them.

use bodycast_model::clock::Seconds;
use bodycast_model::{MemberId, Vec2};

use super::budget::{Budget, Claim, FULL, Plan, REDUNDANT, Service};
use super::feed::{Feed, Written};
use super::packet::Packet;
use super::voices::Hearing;
use bodycast_protocol::record::Contents;
use bodycast_protocol::record::{Kind, Record};
use bodycast_protocol::redundancy::LossDetector;
pub use bodycast_transport::LinkStats;

/// How often each viewer's link is looked at, and their budget shared out again.
const PLAN_INTERVAL: Seconds = 0.25;
/// The most that a newcomer is sent at once. The rest of a crowd follows with its next keys.
const OPENING_BYTES: usize = 8 * 1024;

/// A viewer's link.
pub trait DatagramSink: Clone + PartialEq {
    fn send(&self, datagram: &[u8], contents: Contents);
    fn stats(&self) -> LinkStats;
}

/// Someone in the room.
pub struct Present<'a, P> {
    pub id: MemberId,
    pub sends: bool,
    /// `None` for someone on another node.
    pub sink: Option<&'a P>,
    pub spot: Vec2,
}

struct Viewer<P> {
    id: MemberId,
    sink: P,
    spot: Vec2,
    budget: Budget,
    losses: LossDetector,
    is_lossy: bool,
    hearing: Hearing,
    /// By the senders' slots.
    services: Vec<Service>,
    /// `None` until the first plan.
    plan_due: Option<Seconds>,
}

/// A record in the batch.
struct Waiting {
    kind: Kind,
    slot: usize,
    sender: MemberId,
    written: Written,
}

/// Deliveries that were left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Thinned {
    pub poses: ThinnedCounts,
    pub faces: ThinnedCounts,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ThinnedCounts {
    /// Or for distance.
    pub for_budget: u64,
    pub for_overload: u64,
}

pub struct Fanout<P> {
    bits_per_second: u32,
    /// A sender keeps one slot for as long as they stay.
    feeds: Vec<Option<Feed>>,
    /// In order of id, as the viewers are.
    slots: Vec<(MemberId, usize)>,
    viewers: Vec<Viewer<P>>,
    batch: Vec<u8>,
    /// Poses and faces.
    layered: Vec<Waiting>,
    voices: Vec<Waiting>,
    measured: Option<Seconds>,
    claims: Vec<Claim>,
    packet: Packet,
}

impl<P: DatagramSink> Fanout<P> {
    /// `bits_per_second` is each viewer's budget.
    pub fn new(bits_per_second: u32) -> Self {
        Self {
            bits_per_second,
            feeds: Vec::new(),
            slots: Vec::new(),
            viewers: Vec::new(),
            batch: Vec::new(),
            layered: Vec::new(),
            voices: Vec::new(),
            measured: None,
            claims: Vec::new(),
            packet: Packet::default(),
        }
    }

    /// Everyone in the room, in order of id.
    pub fn handle_people(&mut self, people: &[Present<'_, P>]) {
        let sends = |id: MemberId| {
            people.binary_search_by_key(&id, |person| person.id).is_ok_and(|at| people[at].sends)
        };
        self.feeds.iter_mut().for_each(|feed| drop(feed.take_if(|feed| !sends(feed.id))));
        self.slots.retain(|&(id, _)| sends(id));
        let mut before = std::mem::take(&mut self.viewers).into_iter().peekable();
        for &Present { id, sink, spot, .. } in people {
            while before.next_if(|viewer| viewer.id < id).is_some() {}
            let Some(sink) = sink else { continue };
            self.viewers.push(
                before.next_if(|viewer| viewer.id == id && viewer.sink == *sink).unwrap_or_else(|| Viewer {
                    id,
                    sink: sink.clone(),
                    spot,
                    budget: Budget::new(self.bits_per_second),
                    losses: LossDetector::default(),
                    is_lossy: false,
                    hearing: Hearing::default(),
                    services: Vec::new(),
                    plan_due: None,
                }),
            );
        }
        for &Present { id, spot, .. } in people.iter().filter(|person| person.sends) {
            let Err(at) = self.slots.binary_search_by_key(&id, |&(id, _)| id) else { continue };
            let slot = self.feeds.iter().position(Option::is_none).unwrap_or(self.feeds.len());
            self.feeds.resize_with(self.feeds.len().max(slot + 1), || None);
            self.feeds[slot] = Some(Feed::new(id, spot));
            self.slots.insert(at, (id, slot));
        }
        self.viewers.iter_mut().for_each(|viewer| viewer.services.resize(self.feeds.len(), Service::FULL));
    }

    pub fn handle_move(&mut self, id: MemberId, spot: Vec2) {
        if let Some(feed) = self.slot_of(id).and_then(|slot| self.feeds[slot].as_mut()) {
            feed.spot = spot;
        }
        if let Ok(at) = self.viewers.binary_search_by_key(&id, |viewer| viewer.id) {
            self.viewers[at].spot = spot;
        }
    }

    /// Returns the record as it will be sent, unless it is a repeat or `sender` may not send.
    pub fn handle_record(&mut self, now: Seconds, sender: MemberId, record: &Record<'_>) -> Option<&[u8]> {
        let slot = self.slot_of(sender)?;
        let feed = self.feeds[slot].as_mut()?;
        let (written, waiting) = match record.kind {
            Kind::Pose => {
                (feed.poses.handle_record(now, sender, record, &mut self.batch)?, &mut self.layered)
            }
            Kind::Face => {
                (feed.faces.handle_record(now, sender, record, &mut self.batch)?, &mut self.layered)
            }
            Kind::Voice => {
                (feed.voice.handle_record(now, sender, record, &mut self.batch)?, &mut self.voices)
            }
        };
        let bytes = &self.batch[written.record.clone()];
        waiting.push(Waiting { kind: record.kind, slot, sender, written });
        Some(bytes)
    }

    /// Sends what has been handled. `overload` is how many of the poses' highest layers nobody gets.
    pub fn flush(&mut self, now: Seconds, overload: u8) -> Thinned {
        let elapsed = now - *self.measured.get_or_insert(now);
        if elapsed >= PLAN_INTERVAL {
            for feed in self.feeds.iter_mut().flatten() {
                feed.poses.measure(elapsed);
                feed.faces.measure(elapsed);
            }
            self.measured = Some(now);
        }
        let mut thinned = Thinned::default();
        let highest = FULL.saturating_sub(overload);
        // Faces lose a layer more.
        let highest_face = if overload == 0 { Some(FULL) } else { highest.checked_sub(1) };
        for viewer in &mut self.viewers {
            if viewer.plan_due.is_none() {
                viewer.send_openings(now, &self.feeds, &mut self.packet);
            }
            if viewer.plan_due <= Some(now) {
                viewer.plan(now, &self.feeds, highest, &mut self.claims);
            }
            for Waiting { slot, sender, written: Written { references, record, .. }, .. } in
                self.voices.iter().filter(|voice| voice.sender != viewer.id)
            {
                let level = self.feeds[*slot]
                    .as_ref()
                    .map(|feed| feed.voice.level_at((feed.spot - viewer.spot).norm()));
                if level.is_some_and(|level| viewer.hearing.handle_voice(now, *sender, level)) {
                    let is_redundant = viewer.is_lossy && viewer.hearing.has_room_for_redundancy(now);
                    self.packet.add(
                        &viewer.sink,
                        Kind::Voice,
                        &self.batch[if is_redundant { *references } else { record.start }..record.end],
                    );
                }
            }
            for Waiting { kind, slot, written: Written { layer, references, record }, .. } in
                self.layered.iter().filter(|waiting| waiting.sender != viewer.id)
            {
                let Service { pose, face } = viewer.services[*slot];
                let (service, highest, counts) = match kind {
                    Kind::Face => (face, highest_face, &mut thinned.faces),
                    _ => (Some(pose), Some(highest), &mut thinned.poses),
                };
                match service {
                    _ if Some(*layer) > highest => counts.for_overload += 1,
                    _ if Some(*layer) > service => counts.for_budget += 1,
                    Some(REDUNDANT) => {
                        self.packet.add(&viewer.sink, *kind, &self.batch[*references..record.end])
                    }
                    _ => self.packet.add(&viewer.sink, *kind, &self.batch[record.clone()]),
                }
            }
            self.packet.send(&viewer.sink);
        }
        self.batch.clear();
        self.layered.clear();
        self.voices.clear();
        thinned
    }

    /// For each viewer who has someone to see.
    pub(crate) fn plans(&self, overload: u8) -> impl Iterator<Item = (MemberId, Plan)> {
        self.viewers.iter().filter_map(move |viewer| {
            let others = self.slots.iter().filter(|&&(id, _)| id != viewer.id);
            let lowest = others.map(|&(_, slot)| viewer.services[slot].pose).min()?;
            Some((viewer.id, viewer.budget.explain(lowest, FULL.saturating_sub(overload))))
        })
    }

    /// Since the last call.
    pub fn poll_bytes_sent(&mut self) -> usize {
        std::mem::take(&mut self.packet.bytes_sent)
    }

    fn slot_of(&self, id: MemberId) -> Option<usize> {
        Some(self.slots[self.slots.binary_search_by_key(&id, |&(id, _)| id).ok()?].1)
    }
}

impl<P: DatagramSink> Viewer<P> {
    /// What a newcomer needs to show the others at once: their poses, and then their faces if there is room.
    fn send_openings(&self, now: Seconds, feeds: &[Option<Feed>], packet: &mut Packet) {
        let others = || feeds.iter().flatten().filter(|feed| feed.id != self.id);
        let poses = others().map(|feed| (Kind::Pose, feed.poses.opening(now)));
        let faces = others().map(|feed| (Kind::Face, feed.faces.opening(now)));
        let mut left = OPENING_BYTES;
        for (kind, opening) in poses.chain(faces).filter(|(_, opening)| !opening.is_empty()) {
            let Some(rest) = left.checked_sub(opening.len()) else { break };
            packet.add(&self.sink, kind, opening);
            left = rest;
        }
    }

    fn plan(&mut self, now: Seconds, feeds: &[Option<Feed>], highest: u8, claims: &mut Vec<Claim>) {
        let stats = self.sink.stats();
        self.is_lossy = self.losses.handle_lost(now, stats.packets_lost);
        let is_redundant = self.is_lossy && highest == FULL;
        let others = feeds
            .iter()
            .enumerate()
            .filter_map(|(slot, feed)| Some((slot, feed.as_ref().filter(|feed| feed.id != self.id)?)));
        claims.clear();
        claims.extend(others.map(|(slot, feed)| Claim {
            slot,
            distance: (feed.spot - self.spot).norm(),
            costs: feed.poses.costs,
            face_costs: feed.faces.costs,
            service: Service::default(),
        }));
        self.budget.handle_backlog(stats.backlog);
        self.budget.share_out(
            claims,
            self.hearing.bytes_per_second(now),
            if is_redundant { REDUNDANT } else { highest },
        );
        claims.iter().for_each(|claim| self.services[claim.slot] = claim.service);
        // Each viewer has a phase of their own, so that a crowd is not planned all in one flush.
        let phase = f64::from(self.id % 16) / 16.0;
        self.plan_due = Some(((now / PLAN_INTERVAL - phase).floor() + 1.0 + phase) * PLAN_INTERVAL);
    }
}

#[cfg(test)]
mod tests;
