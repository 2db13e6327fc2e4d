use crate::support::*;

fn avatar_bytes(server: &Server, direction: &str) -> f64 {
    metric(&server.ops, "bodycast_network_bytes_total", &["avatar", direction]).unwrap()
}

#[test]
fn after_an_outage_people_are_back_as_themselves_with_no_second_avatar_transfer() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let proxy = Proxy::to(&server);
    let join = |flags: &str| {
        sandbox.start(&format!("join {}/r/lobby --transport quic --no-cache {flags}", proxy.origin), &[])
    };
    let people =
        [join("--name Mover --motion simulated --loop"), join("--joints viewer.csv --save-avatars seen")];
    sandbox.until_moving("viewer", "Mover");
    until("it has all crossed", || {
        (avatar_bytes(&server, "sent") == avatar_bytes(&server, "received")).then_some(())
    });
    let before = avatar_bytes(&server, "sent");

    proxy.block_udp(true);
    until("both notice", || {
        people.iter().all(|person| person.printed()[1].contains("reconnecting")).then_some(())
    });
    proxy.block_udp(false);
    until("both are back", || {
        people.iter().all(|person| person.printed()[1].contains("back after")).then_some(())
    });
    sandbox.until_moving("viewer", "Mover");
    assert_eq!(["sent", "received"].map(|direction| avatar_bytes(&server, direction)), [before; 2]);
    assert_eq!(metric(&server.ops, "bodycast_participants", &[]), Some(2.0));
}

#[cfg(unix)]
#[test]
fn where_udp_is_blocked_a_websocket_takes_over_until_it_is_not() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let proxy = Proxy::to(&server);
    proxy.block_udp(true);
    let join = |flags: &str| sandbox.start(&format!("join {}/r/lobby {flags}", proxy.origin), &[]);
    let _sender = join("--motion simulated --loop");
    let insisting = join("--transport quic");
    let viewer = join("--joints viewer.csv --report viewer.json");
    sandbox.until_moving("viewer", "Guest");
    insisting.finish().assert_error(&["not on UDP", "firewall"]);
    viewer.signal("TERM");
    viewer.finish().assert_success();
    assert_eq!(sandbox.json("viewer.json")["transport"], "websocket");

    proxy.block_udp(false);
    until("the sender moves to QUIC", || {
        metric(&server.ops, "bodycast_quic_bytes_total", &["received"]).filter(|&bytes| bytes > 10_000.0)
    });
}

#[test]
fn a_restarted_server_gets_its_people_back_and_the_cache_spares_a_second_download() {
    let sandbox = Sandbox::new();
    let port = free_port();
    let server = Server::start_on(port, &sandbox, "");
    let _sender = server.join(&sandbox, "lobby", "--motion simulated --loop");
    let _viewer = server.join(&sandbox, "lobby", "--joints viewer.csv");
    sandbox.until_moving("viewer", "Guest");
    until("it has all crossed", || {
        (avatar_bytes(&server, "sent") == avatar_bytes(&server, "received")).then_some(())
    });

    drop(server);
    let server = Server::start_on(port, &sandbox, "");
    server.until_there_are(2);
    let _second = server.join(&sandbox, "lobby", "--joints second.csv");
    ["viewer", "second"].iter().for_each(|viewer| sandbox.until_moving(viewer, "Guest"));
    assert_eq!(avatar_bytes(&server, "sent"), 0.0);
}

#[test]
fn load_counts_what_is_delivered_and_what_is_thinned() {
    let sandbox = Sandbox::new();
    let share = |flags: &str| {
        let server = Server::start(&sandbox, flags);
        sandbox
            .run(&format!("load {} --rooms 2 --size 10 --seconds 2 --report load.json", server.origin), &[])
            .assert_success();
        let report = sandbox.json("load.json");
        assert!(
            report["delay_p99_ms"].as_f64() > Some(0.0)
                && report["deliveries_per_second"].as_f64() > Some(100.0)
        );
        (
            report["delivered_share"].as_f64().unwrap(),
            metric(&server.ops, "bodycast_poses_thinned_total", &["budget"]).unwrap(),
        )
    };
    let whole = share("").0;
    let (thinned, counted) = share("--viewer-budget 1");
    assert!(whole > 0.4 && thinned < 0.2 && counted > 1000.0, "{whole} {thinned}");
}

#[test]
fn a_call_outlasts_its_token_through_an_outage_and_through_a_restart() {
    let sandbox = Sandbox::new();
    let port = free_port();
    let lasting = sandbox.token("--room lobby");
    let server = Server::start_on(port, &sandbox, "--secret-file secret");
    let proxy = Proxy::to(&server);
    let _viewer = server.join(&sandbox, &format!("lobby#token={lasting}"), "--joints viewer.csv");
    server.until_there_are(1);
    // It makes no avatar first, so it is in well before the token expires.
    let brief = sandbox.token("--room lobby --name Ann --expires 4s");
    let link = format!("{}/r/lobby#token={brief}", proxy.origin);
    let mut ann = sandbox.start(&format!("join {link} --transport quic"), &[]);
    ann.link_after("Joined");
    until("the token expires", || {
        sandbox.run(&format!("join {link} --seconds 0.1"), &[]).stderr.contains("has expired").then_some(())
    });
    let returns = || ann.printed()[1].matches("back after").count();

    proxy.block_udp(true);
    until("she notices", || ann.printed()[1].contains("reconnecting").then_some(()));
    proxy.block_udp(false);
    until("she is back", || (returns() >= 1).then_some(()));

    let before = returns();
    drop(server);
    let server = Server::start_on(port, &sandbox, "--secret-file secret");
    until("she is back in a server that never knew her", || (returns() > before).then_some(()));
    server.until_there_are(2);
}
