//! What a client is told of the others, and what it is called among them.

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

/// A name of one's own choosing gives way to anyone else's, with a number after it.
pub fn distinct_name<'a>(own: &Attendee, others: impl Iterator<Item = &'a Attendee> + Clone) -> String {
    let is_free = |name: &String| {
        own.identity.is_named
            || others.clone().all(|other| other.name != *name || other.identity.sub == own.identity.sub)
    };
    let numbered =
        (2_usize..).map(|number| format!("{} ({number})", own.name.chars().take(56).collect::<String>()));
    [own.name.clone()].into_iter().chain(numbered).find(is_free).unwrap_or_default()
}

/// Whether someone has come whose token gives them the name that `own` only chose.
pub fn must_yield_name<P: Clone + PartialEq>(own: &Attendee, seats: &Seats<P>) -> bool {
    !own.identity.is_named
        && seats.iter().any(|seat| {
            seat.attendee.identity.is_named
                && seat.attendee.name == own.name
                && seat.attendee.identity.sub != own.identity.sub
        })
}
