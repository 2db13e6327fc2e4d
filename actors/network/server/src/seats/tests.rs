use super::*;
use crate::access::Role;

pub fn attendee(person: u32) -> Attendee {
    let identity = Identity { sub: None, role: Role::Participate, is_named: false };
    let person = PersonId(u128::from(person).to_be_bytes());
    Attendee {
        person,
        visit: 0,
        identity,
        name: "someone".into(),
        place: None,
        motion_began: None,
        avatar: None,
        is_muted: false,
        records: false,
        shares_name: false,
        call: None,
        verdict: None,
    }
}

fn remote(node: NodeId, id: MemberId, attendee: Attendee) -> RemoteSeat {
    RemoteSeat { node, id, attendee }
}

#[test]
fn a_leavers_place_is_reused_unless_someone_has_walked_onto_it() {
    let mut seats = Seats::default();
    let [first, second] = [1, 2].map(|person| seats.admit((), attendee(person), true, 10).unwrap());
    seats.remove(first.id);
    let third = seats.admit((), attendee(3), true, 10).unwrap();
    assert!(third.id != first.id && third.attendee.place == first.attendee.place);
    seats.remove(third.id);
    second.spot.set(Vec2::zeros());
    assert_ne!(seats.admit((), attendee(4), true, 10).unwrap().attendee.place, first.attendee.place);
}

#[test]
fn ids_wrap_and_a_full_room_admits_only_those_who_are_coming_back() {
    let mut seats = Seats::default();
    let stayer = seats.admit("old", attendee(0), true, 2).unwrap();
    for person in 1..70_000 {
        let id = seats.admit("passing", attendee(person), false, 2).unwrap().id;
        assert!(id != stayer.id && (1..=LARGEST_NUMBER).contains(&id));
        seats.remove(id);
    }
    seats.admit("last", attendee(1), false, 2).unwrap();
    assert_eq!(seats.admit("late", attendee(2), false, 2).err(), Some(NoSeat::Room(2)));
    let back = seats.admit("new", attendee(0), true, 2).unwrap();
    assert_eq!((back.id, back.attendee.place, back.peer()), (stayer.id, stayer.attendee.place, Some(&"new")));
}

#[test]
fn nodes_agree_on_where_a_person_is_and_who_has_a_place() {
    let mut seats = Seats::default();
    let local = seats.admit((), attendee(5), true, 10).unwrap();
    let rival = remote(9, 1, Attendee { place: local.attendee.place, ..attendee(4) });
    assert!(
        seats.handle_others(std::slice::from_ref(&rival))
            && !seats.handle_others(std::slice::from_ref(&rival))
    );
    assert_ne!(seats.get(local.id).unwrap().attendee.place, rival.attendee.place);

    seats.handle_others(&[remote(9, 2, attendee(5))]);
    assert_eq!((seats.len(), &seats.get(local.id).unwrap().home), (1, &Home::Here(())));
    seats.handle_others(&[remote(8, 3, Attendee { visit: 1, ..attendee(5) }), remote(9, 2, attendee(5))]);
    assert_eq!((seats.len(), &seats.get(local.id).unwrap().home), (1, &Home::Elsewhere(8, 3)));
}
