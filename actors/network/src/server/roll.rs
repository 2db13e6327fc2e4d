//! What a client is told of the others, and what it is called among them.

use std::collections::BTreeMap;
use std::sync::Arc;

use bodycast_model::{MemberId, Notice};

use super::seats::{Attendee, Seat, Seats};
use crate::transport::Peer;
use crate::wire::control::Control;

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
pub fn must_yield_name(own: &Attendee, seats: &Seats<Peer>) -> bool {
    !own.identity.is_named
        && seats.iter().any(|seat| {
            seat.attendee.identity.is_named
                && seat.attendee.name == own.name
                && seat.attendee.identity.sub != own.identity.sub
        })
}

pub fn notice_for(own: &Attendee, seats: &Seats<Peer>) -> Notice {
    let recorders = seats.iter().filter(|seat| seat.attendee.records).map(|seat| seat.attendee.name.clone());
    Notice { is_muted: own.is_muted, recorders: recorders.take(Notice::MOST_RECORDERS).collect() }
}

pub fn news_for(
    viewer: MemberId,
    seats: &Seats<Peer>,
    told: &mut BTreeMap<MemberId, Arc<Seat<Peer>>>,
) -> Vec<Control> {
    let has_left = |id: &MemberId, _: &mut _| seats.get(*id).is_none_or(|seat| seat.attendee.place.is_none());
    let left: Vec<Control> = told.extract_if(.., has_left).map(|(id, _)| Control::Left(id)).collect();
    let mut news = Vec::new();
    for seat in seats.iter().filter(|seat| seat.id != viewer && seat.attendee.place.is_some()) {
        if told.get(&seat.id).is_none_or(|known| !Arc::ptr_eq(known, seat)) {
            told.insert(seat.id, seat.clone());
            news.extend(
                seat.attendee.member().map(|member| Control::Member(seat.id, seat.attendee.person, member)),
            );
        }
    }
    // Arrivals go first, so that someone who is back under a new id is never seen to leave.
    news.extend(left);
    news
}
