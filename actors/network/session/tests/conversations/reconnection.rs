use bodycast_protocol::control::Control;
use bodycast_protocol::{PROTOCOL_VERSION, Token};
use bodycast_session::{Action, Event, Problem, Transport, Via};

use crate::node::Sent;
use crate::world::World;

fn ending(world: &World) -> Option<(f64, &Problem)> {
    world
        .events
        .iter()
        .find_map(|(at, event)| if let Event::Ended(problem) = event { Some((*at, problem)) } else { None })
}

fn was_absent(world: &World) -> bool {
    world.events.iter().any(|(_, event)| matches!(event, Event::Absent(_)))
}

fn refusal(temporary: bool) -> Vec<u8> {
    Control::Refusal { reason: "no".into(), temporary }.to_frame()
}

#[test]
fn an_idle_session_stays_on_its_first_connection() {
    let mut world = World::settled(1, Transport::Auto);
    world.are_moving = false;
    world.run(600.0);
    assert!(world.welcomes().len() == 1 && !was_absent(&world));
}

#[test]
fn a_server_that_starts_a_moment_late_is_waited_for_and_one_that_never_does_is_not() {
    let mut world = World::new(1, Transport::Auto, 1);
    world.kill_node(0);
    world.run(0.6);
    world.start_node(0);
    world.run(2.0);
    world.assert_back_as_herself();

    let mut world = World::new(1, Transport::Auto, 1);
    world.kill_node(0);
    world.run(5.0);
    assert!(matches!(ending(&world), Some((1.0..1.2, Problem::NoServer(_)))));
    assert_eq!(world.session.poll_timeout(), None);
}

#[test]
fn she_is_back_within_half_a_second_of_an_outages_end_with_her_own_credential() {
    let mut world = World::settled(1, Transport::Auto);
    let first = world.welcome().id;
    world.is_cut_off = true;
    world.run(3.0);
    world.is_cut_off = false;
    world.run(2.0);
    assert!(world.welcomes()[1].0 < 5.5);
    assert_eq!(world.node(0).hellos[1].resume, Some(Token(format!("resume-{first}"))));
    world.assert_back_as_herself();
}

#[test]
fn a_websocket_takes_over_where_udp_is_blocked_and_gives_way_unnoticed_when_it_is_not() {
    let mut world = World::new(1, Transport::Auto, 1);
    world.is_udp_blocked = true;
    world.run(20.0);
    assert!((1.5..1.7).contains(&world.welcomes()[0].0) && !world.is_on_quic());
    world.is_udp_blocked = false;
    world.run(15.0);
    assert!(world.is_on_quic() && !was_absent(&world));
    world.assert_back_as_herself();
}

#[test]
fn after_a_fallback_she_does_not_wait_on_udp_again_unless_the_websocket_fails_too() {
    let mut world = World::new(1, Transport::Auto, 1);
    world.is_udp_blocked = true;
    world.run(3.0);
    world.inject(Sent::Close);
    world.run(0.3);
    assert_eq!(world.welcomes().len(), 2);

    world.is_udp_blocked = false;
    world.is_websocket_blocked = true;
    world.run(4.0);
    assert!(world.is_on_quic());
    world.assert_back_as_herself();
}

#[test]
fn with_no_balancer_she_moves_to_the_other_node_and_asks_it_for_avatars() {
    for transport in [Transport::Auto, Transport::Quic, Transport::WebSocket] {
        let mut world = World::settled(2, transport);
        world.kill_node(0);
        world.run(2.2);
        assert_eq!(world.current_node(), 1);
        assert_eq!(world.session.http_routes()[0], Via::Node(world.node(1).details.clone()));
        world.run(1.0);
        world.assert_back_as_herself();
    }
}

#[test]
fn a_drained_node_hands_her_over_and_the_other_is_asked_for_avatars() {
    let mut world = World::settled(2, Transport::Auto);
    world.drain_node(0);
    world.run(0.2);
    assert_eq!(world.current_node(), 1);
    world.kill_node(0);
    world.run(1.0);
    assert_eq!(world.session.http_routes(), [Via::Node(world.node(1).details.clone()), Via::Link]);
    world.assert_back_as_herself();
}

#[test]
fn a_node_whose_certificate_has_changed_is_still_reached() {
    let mut world = World::settled(2, Transport::Quic);
    world.kill_node(1);
    world.start_node(1);
    world.kill_node(0);
    world.run(5.0);
    world.assert_back_as_herself();
}

#[test]
fn garbage_and_messages_out_of_turn_cost_a_connection_and_not_the_call() {
    for bytes in [
        vec![0xFF; 8],
        vec![4, 0, 0, 0, 9, 9, 9, 9],
        Control::Ping { client_time: 0.0 }.to_frame(),
        refusal(true),
    ] {
        let mut world = World::settled(1, Transport::Auto);
        world.inject(Sent::Control(bytes));
        world.run(1.0);
        assert_eq!(world.welcomes().len(), 2);
        world.assert_back_as_herself();
    }
}

#[test]
fn a_welcome_in_a_version_that_was_not_offered_is_refused() {
    for version in [0, PROTOCOL_VERSION + 1] {
        let mut world = World::new(1, Transport::Auto, 1);
        let welcome = Control::Welcome { version, id: 1, room_time: 0.0, place: None, name: "Ann".into() };
        world.node(0).next_answer = Some(welcome.to_frame());
        world.run(1.0);
        assert!(ending(&world).unwrap().1.to_string().contains(&format!("version {version}")));
    }
}

#[test]
fn only_a_final_refusal_ends_the_session_and_not_one_to_an_upgrade() {
    let mut world = World::new(1, Transport::Auto, 1);
    world.is_udp_blocked = true;
    world.run(3.0);
    world.is_udp_blocked = false;
    world.node(0).next_answer = Some(refusal(false));
    world.run(10.0);
    assert!(world.node(0).next_answer.is_none() && ending(&world).is_none());

    world.inject(Sent::Control(refusal(false)));
    world.run(1.0);
    assert!(ending(&world).unwrap().1.is_final());
    assert_eq!(world.open_connections(), 0);
}

#[test]
fn a_server_that_is_gone_is_dialled_eagerly_and_then_patiently() {
    let mut world = World::settled(1, Transport::Auto);
    world.kill_node(0);
    world.run(120.0);
    let dials_in = |window: std::ops::Range<f64>| {
        let dials = world
            .actions
            .iter()
            .filter(|(at, action)| window.contains(at) && matches!(action, Action::FetchDetails { .. }));
        dials.count()
    };
    assert!((18..=22).contains(&dials_in(4.0..9.0)) && (27..=33).contains(&dials_in(60.0..120.0)));
}
