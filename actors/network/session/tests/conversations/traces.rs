//! `schemas/vectors/session-1.json`, which the page's session must reproduce too. BODYCAST_BLESS=1 writes it again.

use bodycast_model::clock::Seconds;
use bodycast_model::{Notice, Verdict};
use bodycast_protocol::control::Control;
use bodycast_protocol::record::Kind;
use bodycast_session::{Action, Delivery, Event, Session, Transport, Via};
use serde_json::{Value, json};

use crate::client::{Input, Outputs, feed, new_session};
use crate::node::Sent;
use crate::records::{news_of_cy, send, send_both};
use crate::world::{World, record};

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../schemas/vectors/session-1.json");
const SEED: u32 = 12_345;

fn micros(time: Seconds) -> i64 {
    (time * 1e6).round() as i64
}

fn describe_via(via: &Via) -> Value {
    if let Via::Node(node) = via { json!(node.udp) } else { json!("link") }
}

fn describe_action(action: &Action) -> Value {
    match action {
        Action::FetchDetails { id, via } => json!(["fetch_details", id, describe_via(via)]),
        Action::OpenQuic { id, node } => json!(["open_quic", id, node.udp, node.certificate_hashes]),
        Action::OpenWebSocket { id, via } => json!(["open_websocket", id, describe_via(via)]),
        Action::Close { id } => json!(["close", id]),
        Action::Send { id, control } => match control {
            Control::Hello(hello) if hello.shown_name.as_ref().is_some_and(|shown| *shown != hello.name) => {
                json!(["hello_renamed", id, hello.visit, hello.shown_name])
            }
            Control::Hello(hello) => json!(["hello", id, hello.visit, hello.place.is_some(), hello.resume]),
            Control::Ping { client_time } => json!(["ping", id, micros(*client_time)]),
            Control::MotionBegan(time) => json!(["motion_began", id, micros(*time)]),
            Control::Wear(avatar) => json!(["wear", id, avatar]),
            other => panic!("no trace holds {other:?}"),
        },
    }
}

fn describe_event(event: &Event, session: &Session) -> Value {
    match event {
        Event::Welcomed(welcome) => json!(["welcomed", welcome.id, welcome.generation, welcome.name]),
        Event::Absent(_) => json!(["absent"]),
        Event::Renamed(name) => json!(["renamed", name]),
        Event::Notice(notice) if notice.listener_count > 0 => {
            json!(["listeners", notice.listeners, notice.listener_count, notice.verdict])
        }
        Event::Notice(notice) => json!(["notice", notice.is_muted, notice.recorders]),
        Event::RoutesChanged => {
            json!(["routes", session.http_routes().iter().map(describe_via).collect::<Value>()])
        }
        Event::DamagedDatagram(_) => json!(["damaged_datagram"]),
        Event::Ended(problem) => json!(["ended", problem.is_final()]),
    }
}

pub fn describe_step(now: Seconds, input: &Input, outputs: &Outputs, session: &Session) -> Value {
    let roster = session.roster();
    let mut described: Vec<Value> =
        outputs.datagrams.iter().map(|(id, bytes)| json!(["datagram", id, hex::encode(bytes)])).collect();
    described.extend(outputs.events.iter().map(|event| describe_event(event, session)));
    if outputs.is_roster_changed {
        let members = roster
            .values()
            .map(|member| json!([*member.name, member.motion_began.map(micros), member.avatar.is_some()]));
        described.push(json!(["roster", members.collect::<Value>()]));
    }
    described.extend(outputs.deliveries.iter().map(|delivery| match delivery {
        Delivery::Pose(pose) => {
            json!(["pose", *roster[&pose.sender].name, pose.content.sequence, micros(pose.arrived)])
        }
        Delivery::Face(face) => {
            json!(["face", *roster[&face.sender].name, face.content.sequence, micros(face.arrived)])
        }
        Delivery::Voice(voice) => {
            json!(["voice", *roster[&voice.sender].name, voice.content.sequence, micros(voice.arrived)])
        }
    }));
    described.extend(outputs.actions.iter().map(describe_action));
    json!({"at_us": micros(now), "in": input, "out": described})
}

fn records_and_the_roster(world: &mut World) {
    world.run(0.5);
    world.inject(Sent::Datagram(record(Kind::Pose, 0, 9, 1, 0.5)));
    world.run(1.0);
    world.inject(Sent::Datagram([record(Kind::Voice, 0, 9, 2, 1.5), vec![50, 1]].concat()));
    world.inject(news_of_cy(9));
    world.inject(Sent::Control(
        Control::Notice(Notice { is_muted: true, recorders: vec!["Cy".into()], ..Notice::default() })
            .to_frame(),
    ));
    for lost in [0, 1] {
        world.feed(Input::Stats { id: world.welcome().id, received: 0, lost });
        for (sequence, layer) in (1..).zip([0, 2, 1, 2]) {
            send(world, Kind::Pose, layer, sequence);
            send(world, Kind::Voice, 0, 100 + sequence);
            world.run(if sequence == 2 { 0.1 } else { 0.02 });
        }
    }
    world.node(0).clock_offset += 0.05;
    world.are_moving = true;
    world.run(0.3);
    world.are_moving = false;
    world.run(1.0);
    world.inject(Sent::Control(vec![0xFF; 8]));
    world.run(5.6);
    world.inject(news_of_cy(4));
    world.inject(Sent::Control(Control::Left(4).to_frame()));
    world.inject(Sent::Control(Control::Ping { client_time: 0.0 }.to_frame()));
    world.run(0.4);
    world.feed(Input::DriverFault);
    world.run(0.4);
    world.inject(Sent::Control(Control::Refusal { reason: "removed".into(), temporary: false }.to_frame()));
    world.run(0.1);
}

fn faces_beside_poses_and_voice(world: &mut World) {
    world.run(0.5);
    world.inject(Sent::Datagram(record(Kind::Face, 0, 9, 1, 0.5)));
    world.inject(news_of_cy(9));
    send_both(world, 0.0);
    world.feed(Input::Stats { id: world.welcome().id, received: 0, lost: 1 });
    send_both(world, 0.02);
    send(world, Kind::Voice, 0, 101);
    send(world, Kind::Face, 0, 55);
    send(world, Kind::Pose, 0, 5);
    world.run(0.02);
    send(world, Kind::Voice, 0, 102);
    send(world, Kind::Face, 2, 56);
    send(world, Kind::Face, 1, 57);
    world.run(0.1);
}

fn fallback_and_upgrade(world: &mut World) {
    world.is_udp_blocked = true;
    world.run(2.0);
    world.is_websocket_blocked = true;
    world.inject(Sent::Close);
    world.run(3.0);
    world.is_websocket_blocked = false;
    world.run(0.5);
    world.is_udp_blocked = false;
    world.run(11.0);
}

fn two_nodes_and_an_outage(world: &mut World) {
    world.run(0.5);
    world.kill_node(0);
    world.run(2.5);
    world.start_node(0);
    world.drain_node(1);
    world.run(1.0);
    world.is_cut_off = true;
    world.run(9.0);
    world.is_cut_off = false;
    world.node(0).next_answer = Some(Vec::new());
    world.run(5.0);
}

fn a_server_that_goes_for_good(world: &mut World) {
    world.run(0.2);
    world.kill_node(0);
    world.run(16.0);
}

fn a_late_server_of_another_version(world: &mut World) {
    world.kill_node(0);
    world.run(0.3);
    world.start_node(0);
    let welcome = Control::Welcome { version: 2, id: 1, room_time: 0.0, place: None, name: "Ann".into() };
    world.node(0).next_answer = Some(welcome.to_frame());
    world.run(0.5);
}

fn a_new_name_listeners_and_verdicts(world: &mut World) {
    world.run(0.5);
    for verdict in Verdict::ALL {
        let notice = Notice {
            name: Some("Ann (2)".into()),
            listeners: vec!["Cy".into()],
            listener_count: 2,
            verdict,
            ..Notice::default()
        };
        world.inject(Sent::Control(Control::Notice(notice).to_frame()));
    }
    world.run(0.1);
    world.inject(Sent::Close);
    world.run(0.5);
}

fn transport_named(name: &str) -> Transport {
    match name {
        "auto" => Transport::Auto,
        "quic" => Transport::Quic,
        _ => Transport::WebSocket,
    }
}

fn bless() {
    let run = |about: &str, nodes: usize, transport: &str, play: fn(&mut World)| {
        let mut world = World::new(nodes, transport_named(transport), SEED);
        world.are_moving = false;
        world.trace = Some(Vec::new());
        play(&mut world);
        let steps: Vec<String> = world.trace.unwrap().iter().map(Value::to_string).collect();
        format!(
            r#"{{"about":"{about}","transport":"{transport}","seed":{SEED},"steps":[{}{}]}}"#,
            '\n',
            steps.join(",\n")
        )
    };
    let runs = [
        run("records and the roster", 1, "auto", records_and_the_roster),
        run("fallback and upgrade", 1, "auto", fallback_and_upgrade),
        run("two nodes and an outage", 2, "auto", two_nodes_and_an_outage),
        run("a server that goes for good", 1, "websocket", a_server_that_goes_for_good),
        run("a late server of another version", 1, "quic", a_late_server_of_another_version),
        run("faces beside poses and voice", 1, "auto", faces_beside_poses_and_voice),
        run("a new name, listeners and verdicts", 1, "auto", a_new_name_listeners_and_verdicts),
    ];
    std::fs::write(FILE, format!("{{\"version\":1,\"runs\":[\n{}]}}\n", runs.join(",\n"))).unwrap();
}

#[test]
fn the_stored_conversations_are_reproduced() {
    if std::env::var_os("BODYCAST_BLESS").is_some() {
        bless();
    }
    let stored: Value = serde_json::from_slice(&std::fs::read(FILE).unwrap()).unwrap();
    let runs = stored["runs"].as_array().unwrap();
    assert_eq!(runs.len(), 7);
    for run in runs {
        let mut session = new_session(transport_named(run["transport"].as_str().unwrap()), SEED);
        let mut now: Seconds = 0.0;
        for step in run["steps"].as_array().unwrap() {
            let input: Input = serde_json::from_value(step["in"].clone()).unwrap();
            now = match input {
                Input::Timeout => now.max(session.poll_timeout().unwrap()),
                _ => step["at_us"].as_f64().unwrap() / 1e6,
            };
            let outputs = feed(&mut session, now, input.clone());
            assert_eq!(describe_step(now, &input, &outputs, &session), *step, "{}", run["about"]);
        }
    }
}
