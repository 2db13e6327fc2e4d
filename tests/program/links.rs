//! Verdicts and notices where the browser tests do not reach: across nodes, and for clients that do not echo.

use std::process::Command;
use std::time::Duration;

use bodycast_protocol::control::{Control, Hello, MAX_CONTROL_BYTES};
use bodycast_protocol::record::{Kind, Record};
use serde_json::Value;

use crate::support::*;

/// As `/status` lists them, or null.
fn listed(server: &Server, name: &str) -> Value {
    let status: Value = serde_json::from_str(&http("GET", &format!("{}/status", server.ops)).1).unwrap();
    let people = status["rooms"][0]["people"].as_array().into_iter().flatten();
    people.into_iter().find(|person| person["name"] == name).cloned().unwrap_or_default()
}

fn until_said(program: &Running, words: &str) {
    until(words, || program.printed()[1].contains(words).then_some(()));
}

#[test]
fn a_verdict_and_a_listener_are_known_on_another_node() {
    let Some(nats) = provided("BODYCAST_NATS_SERVER") else { return };
    let sandbox = Sandbox::new();
    let [nats_port, udp_port] = [(); 2].map(|()| free_port());
    let flags = ["-a", "127.0.0.1", "-p", &nats_port.to_string(), "-js", "-sd"];
    let _nats = Running::start(Command::new(nats).args(flags).arg(sandbox.path("nats")));
    until("NATS listens", || std::net::TcpStream::connect(("127.0.0.1", nats_port)).ok());
    let cluster = format!("--nats nats://127.0.0.1:{nats_port}");
    let his = Server::start(&sandbox, &format!("{cluster} --data one --udp-address 127.0.0.1:{udp_port}"));
    let hers = Server::start(&sandbox, &format!("{cluster} --data two"));
    let proxy = Proxy::on(udp_port, &his);
    let gus = his.join(&sandbox, "hall", "--name Gus --motion simulated --loop --transport quic");
    let wes = hers.join(&sandbox, "hall", "--name Wes --transport websocket");
    until_said(&gus, "Listening unseen: Wes");

    proxy.set_udp(0.2, Duration::from_millis(20));
    until_said(&wes, r#"The connection of "Gus" is poor"#);
    let from_afar = until("her node blames him alone", || {
        Some(listed(&hers, "Gus")).filter(|gus| {
            gus["verdict"] == "uplink_and_downlink" && listed(&hers, "Wes")["verdict"] == "fine"
        })
    });
    assert!(from_afar["link"].is_null(), "{from_afar}");
    until("his own node has the figures", || {
        let link = listed(&his, "Gus")["link"].take();
        let is_lossy = |way: &str| link[way].as_f64().is_some_and(|loss| (0.1..0.35).contains(&loss));
        (is_lossy("uplink_loss") && is_lossy("downlink_loss") && link["rtt_ms"].as_f64()? >= 35.0)
            .then_some(())
    });
    let watcher = listed(&hers, "Wes")["link"].take();
    assert!(watcher["rtt_ms"].as_f64() > Some(0.0) && watcher["downlink_poses_s"] == 30, "{watcher}");

    wes.signal("INT");
    until_said(&gus, "Nobody is listening unseen any more");
}

#[test]
fn a_client_that_does_not_echo_is_never_probed_and_is_judged_by_the_gaps_in_its_poses() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let (raw, _) = runtime.block_on(Raw::enter(&server, "hall", true));
    let mut sequences = (0..=u8::MAX).cycle().filter(|sequence| sequence % 4 != 3);
    let listed = until("its uplink is blamed", || {
        for sequence in sequences.by_ref().take(3) {
            let pose = Record {
                kind: Kind::Pose,
                layer: 2,
                sender: 0,
                sequence,
                time: 0,
                loudness: None,
                position: None,
                payload: &[0],
            };
            let mut datagram = Vec::new();
            pose.write(&mut datagram);
            raw.connection.send_datagram(datagram).unwrap();
        }
        std::thread::sleep(Duration::from_millis(50));
        Some(listed(&server, "Raw")).filter(|raw| raw["verdict"] == "uplink")
    });
    let link = &listed["link"];
    assert!((link["uplink_loss"].as_f64().unwrap() - 0.25).abs() < 0.05, "{link}");
    assert!(link["rtt_ms"].is_number() && link["uplink_jitter_ms"].is_null(), "{link}");
    let probe =
        async { tokio::time::timeout(Duration::from_millis(100), raw.connection.receive_datagram()).await };
    assert!(runtime.block_on(probe).is_err());
}

#[test]
fn a_notice_of_many_long_names_still_fits_in_a_message() {
    const CROWD: u32 = 33;
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let mut crowd = Vec::new();
        for number in 0..CROWD {
            let mut raw = Raw::connect(&server, "hall").await;
            let name = char::from_u32(0x1F600 + number).unwrap().to_string().repeat(64);
            let Control::Hello(hello) = raw.hello(&name, false) else { unreachable!() };
            raw.send(&Control::Hello(Hello { records: true, ..hello })).await;
            assert!(matches!(raw.next().await, Control::Welcome { .. }));
            crowd.push(raw);
        }
        let (mut ann, _) = Raw::enter(&server, "hall", true).await;
        let Control::Notice(notice) = ann.next().await else { panic!("no notice came") };
        assert_eq!((notice.recorders.len(), notice.listener_count), (32, CROWD));
        assert!(notice.listeners.len() >= 16 && notice.name.as_deref() == Some("Raw"));
        assert!(Control::Notice(notice).to_frame().len() <= MAX_CONTROL_BYTES);
    });
}
