//! What people are called among each other. Namesakes are told apart by a number.

use std::borrow::Cow;
use std::collections::HashSet;

use icu_normalizer::ComposingNormalizerBorrowed;
use icu_properties::props::{BinaryProperty, DefaultIgnorableCodePoint};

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
    if own.shares_name {
        return asked.to_owned();
    }
    let rivals = others.filter(|other| are_strangers(own, other));
    // Someone who only chose a name gives it up to one whose token says so.
    let holds = |other: &&Attendee| {
        other.identity.is_named || !own.identity.is_named || appearance(&other.name) != appearance(asked)
    };
    let taken: HashSet<Cow<'_, str>> = rivals.filter(holds).map(|other| appearance(&other.name)).collect();
    let stem: String = asked.chars().take(STEM).collect();
    let kept = shown.filter(|shown| number_of(shown, &stem).is_some()).map(str::to_owned);
    let numbered = (2_usize..).map(|number| format!("{stem} ({number})"));
    let mut names = kept.into_iter().chain([asked.to_owned()]).chain(numbered);
    names.find(|name| !taken.contains(&appearance(name))).expect("there is no end of numbers")
}

/// Whether another has a better right to the name of `own`. Two nodes may give one away at once, and both then agree on
/// who keeps it.
pub fn must_yield_name<P: Clone + PartialEq>(own: &Attendee, seats: &Seats<P>) -> bool {
    let rank = |attendee: &Attendee| (!attendee.identity.is_named && !attendee.shares_name, attendee.person);
    let mut others = seats.iter().map(|seat| &seat.attendee);
    let name = appearance(&own.name);
    !own.shares_name
        && others.any(|other| {
            rank(other) < rank(own) && are_strangers(own, other) && appearance(&other.name) == name
        })
}

/// The name that `own` takes on yielding.
pub fn next_name<P: Clone + PartialEq>(own: &Attendee, asked: &str, seats: &Seats<P>) -> String {
    let mut unprivileged = own.clone();
    unprivileged.identity.is_named = false;
    distinct_name(&unprivileged, asked, None, seats.iter().map(|seat| &seat.attendee))
}

/// The same for names that differ only in spacing, in characters that draw nothing, or in how a letter is encoded.
fn appearance(name: &str) -> Cow<'_, str> {
    // Everyone compares their name with everyone's whenever a room changes.
    if name.is_ascii() && !name.split(' ').any(str::is_empty) {
        return name.into();
    }
    let is_drawn = |&letter: &char| !DefaultIgnorableCodePoint::for_char(letter);
    let letters: String =
        ComposingNormalizerBorrowed::new_nfkc().normalize_iter(name.chars().filter(is_drawn)).collect();
    letters.split_whitespace().collect::<Vec<_>>().join(" ").into()
}

/// One token may bring several bodies, or be open in two tabs.
fn are_strangers(own: &Attendee, other: &Attendee) -> bool {
    own.person != other.person && (own.identity.sub.is_none() || own.identity.sub != other.identity.sub)
}

fn number_of(name: &str, stem: &str) -> Option<u16> {
    let digits = name.strip_prefix(stem)?.strip_prefix(" (")?.strip_suffix(')')?;
    digits.parse().ok().filter(|&number: &u16| number >= 2 && number.to_string() == digits)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::seats::tests::attendee;

    fn ann(person: u32, shares_name: bool) -> Attendee {
        Attendee { name: "Ann".into(), shares_name, ..attendee(person) }
    }

    #[test]
    fn on_an_open_server_pages_are_numbered_and_programs_are_not() {
        let present = [ann(1, false)];
        assert_eq!(distinct_name(&ann(2, false), "Ann", None, present.iter()), "Ann (2)");
        assert_eq!(distinct_name(&ann(2, true), "Ann", None, present.iter()), "Ann");
    }

    #[test]
    fn a_name_that_only_looks_the_same_is_numbered() {
        let present = [Attendee { name: "Zoë Li".into(), ..attendee(1) }];
        for asked in ["Zoë Li ", " Zoë  Li", "Zoë\u{200B} Li", "Zoe\u{308} Li", "Zoë\u{A0}Li"] {
            assert_eq!(distinct_name(&attendee(2), asked, None, present.iter()), format!("{asked} (2)"));
        }
        assert_eq!(distinct_name(&attendee(2), "Zoe Li", None, present.iter()), "Zoe Li");
    }

    #[test]
    fn a_number_is_kept_and_no_other_name_can_be_claimed() {
        let name = |shown| distinct_name(&ann(1, false), "Ann", Some(shown), [].iter());
        assert_eq!(
            ["Ann (3)", "Bob", "Bob (2)", "Ann (+2)", "Ann (1)"].map(name),
            ["Ann (3)", "Ann", "Ann", "Ann", "Ann"]
        );
    }

    #[test]
    fn of_two_who_were_given_one_name_exactly_one_yields() {
        let mut seats = Seats::default();
        let both =
            [1, 2].map(|person| seats.admit(person, ann(person, false), true, 10).unwrap().attendee.clone());
        assert_eq!(both.each_ref().map(|own| must_yield_name(own, &seats)), [false, true]);
        assert_eq!(next_name(&both[1], "Ann", &seats), "Ann (2)");
    }
}
