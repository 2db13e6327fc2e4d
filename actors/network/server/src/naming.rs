//! What people are called among each other. No two in a room share a name, unless they share a token.

use std::collections::HashSet;

use crate::seats::{Attendee, Seats};

/// Leaves room in a name's 64 characters for a number.
const STEM: usize = 56;

/// `asked` if it is free, and otherwise with a number after it. `shown` is what they were called before, which they
/// keep if it is one of those, so that a restart swaps nobody's name whoever comes back first.
pub fn distinct_name<'a>(
    own: &Attendee,
    asked: &str,
    shown: Option<&str>,
    others: impl Iterator<Item = &'a Attendee>,
) -> String {
    let rivals = others.filter(|other| are_strangers(own, other));
    // Someone who only chose a name gives it up to one whose token says so.
    let holds = |other: &&Attendee| other.identity.is_named || !own.identity.is_named || other.name != asked;
    let taken: HashSet<&str> = rivals.filter(holds).map(|other| other.name.as_str()).collect();
    let stem: String = asked.chars().take(STEM).collect();
    let kept = shown.filter(|shown| number_of(shown, &stem).is_some()).map(str::to_owned);
    let numbered = (2_usize..).map(|number| format!("{stem} ({number})"));
    let mut names = kept.into_iter().chain([asked.to_owned()]).chain(numbered);
    names.find(|name| !taken.contains(name.as_str())).expect("there is no end of numbers")
}

/// Whether another has a better right to the name of `own`. Two nodes may give one away at once, and both then agree on
/// who keeps it.
pub fn must_yield_name<P: Clone + PartialEq>(own: &Attendee, seats: &Seats<P>) -> bool {
    let rank = |attendee: &Attendee| (!attendee.identity.is_named, attendee.person);
    let mut others = seats.iter().map(|seat| &seat.attendee);
    others.any(|other| other.name == own.name && are_strangers(own, other) && rank(other) < rank(own))
}

/// The name that `own` takes on yielding.
pub fn next_name<P: Clone + PartialEq>(own: &Attendee, asked: &str, seats: &Seats<P>) -> String {
    let mut unprivileged = own.clone();
    unprivileged.identity.is_named = false;
    distinct_name(&unprivileged, asked, None, seats.iter().map(|seat| &seat.attendee))
}

/// One token may bring several bodies, or be open in two tabs.
fn are_strangers(own: &Attendee, other: &Attendee) -> bool {
    own.person != other.person && (own.identity.sub.is_none() || own.identity.sub != other.identity.sub)
}

fn number_of(name: &str, stem: &str) -> Option<u16> {
    let digits = name.strip_prefix(stem)?.strip_prefix(" (")?.strip_suffix(')')?;
    digits.parse().ok().filter(|&number: &u16| number >= 2 && number.to_string() == digits)
}
