use bodycast_session::Transport;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::client::Input;
use crate::node::Sent;
use crate::world::World;

/// Names the run when an assertion fails.
struct Seed(u32);

impl Drop for Seed {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the seed was {}", self.0);
        }
    }
}

/// Faults overlap: each of the network's holds until it is drawn again.
fn misbehave(world: &mut World, random: &mut StdRng) {
    let node = random.random_range(0..world.nodes.len());
    match random.random_range(0..9) {
        0 => world.is_cut_off = !world.is_cut_off,
        1 => world.is_udp_blocked = !world.is_udp_blocked,
        2 => world.is_websocket_blocked = !world.is_websocket_blocked,
        3 => world.loss = random.random_range(0.0..0.9),
        4 | 5 if world.nodes[node].is_none() => world.start_node(node),
        4 => world.kill_node(node),
        5 => world.drain_node(node),
        6 => world.inject(Sent::Control(vec![0xFF; 8])),
        7 => world.inject(Sent::Close),
        _ => world.feed(Input::DriverFault),
    }
}

#[test]
fn after_a_thousand_runs_of_loss_silence_restarts_and_fallback_she_is_always_back_as_herself() {
    let mut returns = 0;
    let mut fallbacks = 0;
    for seed in 0..1000 {
        let _seed = Seed(seed);
        let mut random = StdRng::seed_from_u64(seed.into());
        let transport =
            [Transport::Auto, Transport::Auto, Transport::Quic, Transport::WebSocket][seed as usize % 4];
        let mut world = World::new(random.random_range(1..=3), transport, seed);
        world.run(1.0);
        for _ in 0..random.random_range(1..10) {
            misbehave(&mut world, &mut random);
            world.run(10_f64.powf(random.random_range(-1.7..1.2)));
        }

        world.is_cut_off = false;
        world.loss = 0.0;
        world.is_udp_blocked &= transport != Transport::Quic;
        world.is_websocket_blocked &= transport != Transport::WebSocket && !world.is_udp_blocked;
        for node in 0..world.nodes.len() {
            if world.nodes[node].as_ref().is_none_or(|node| node.is_draining) {
                world.kill_node(node);
                world.run(0.1);
                world.start_node(node);
            }
        }
        world.run(16.0);
        // A try at QUIC may be under way.
        while world.open_connections() > 1 && world.now < 200.0 {
            world.run(1.0);
        }
        world.assert_back_as_herself();
        returns += world.welcomes().len() - 1;
        if transport == Transport::Auto && !world.is_on_quic() {
            fallbacks += 1;
        }
    }
    assert!(
        returns > 1000 && fallbacks > 50,
        "the runs were too gentle: {returns} returns, {fallbacks} fallbacks"
    );
}
