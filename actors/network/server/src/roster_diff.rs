//! What a client is told of the others.

use std::collections::BTreeMap;
use std::sync::Arc;

use bodycast_model::{MemberId, Notice};
use bodycast_protocol::control::Control;

use crate::seats::{Attendee, Seat, Seats};

/// With the recorders' names, which may take half of a control message, these must still fit in one.
const LISTENER_BYTES: usize = 6 * 1024;

/// What one connection has been told. Only differences are sent, so nothing queues up for a slow client, and a late
/// joiner needs nothing special.
pub struct RosterDiff<P> {
    told: BTreeMap<MemberId, Arc<Seat<P>>>,
    /// `None` after a reconnection, when the client may hold one that is out of date.
    notice: Option<Notice>,
}

impl<P: Clone + PartialEq> RosterDiff<P> {
    pub fn new(own: &Attendee) -> Self {
        let as_welcomed = || Notice { name: Some(own.name.clone()), ..Notice::default() };
        Self { told: BTreeMap::new(), notice: (own.visit == 0).then(as_welcomed) }
    }

    /// The messages that bring the client in the seat `own` up to date.
    pub fn poll_changes(&mut self, own: &Seat<P>, seats: &Seats<P>) -> Vec<Control> {
        let has_left =
            |id: &MemberId, _: &mut _| seats.get(*id).is_none_or(|seat| seat.attendee.place.is_none());
        let left: Vec<Control> =
            self.told.extract_if(.., has_left).map(|(id, _)| Control::Left(id)).collect();
        let mut changes = Vec::new();
        for seat in seats.iter().filter(|seat| seat.id != own.id) {
            if self.told.get(&seat.id).is_none_or(|known| !Arc::ptr_eq(known, seat))
                && let Some(member) = seat.attendee.member()
            {
                self.told.insert(seat.id, seat.clone());
                changes.push(Control::Member(seat.id, seat.attendee.person, member));
            }
        }
        // Arrivals go first, so that someone who is back under a new id is never seen to leave.
        changes.extend(left);
        let notice = notice_for(&own.attendee, seats);
        if self.notice.as_ref() != Some(&notice) {
            self.notice = Some(notice.clone());
            changes.push(Control::Notice(notice));
        }
        changes
    }
}

fn notice_for<P: Clone + PartialEq>(own: &Attendee, seats: &Seats<P>) -> Notice {
    let recorders = seats.iter().filter(|seat| seat.attendee.records).map(|seat| seat.attendee.name.clone());
    let others = seats.iter().map(|seat| &seat.attendee).filter(|other| other.person != own.person);
    let listeners = others.filter(|other| other.place.is_none());
    let names = listeners.clone().take(Notice::MAX_LISTENERS).scan(LISTENER_BYTES, |left, listener| {
        *left = left.checked_sub(listener.name.len())?;
        Some(listener.name.clone())
    });
    Notice {
        is_muted: own.is_muted,
        recorders: recorders.take(Notice::MAX_RECORDERS).collect(),
        name: Some(own.name.clone()),
        listeners: names.collect(),
        listener_count: listeners.count() as u32,
        verdict: own.verdict.unwrap_or_default(),
    }
}
