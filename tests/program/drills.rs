use std::sync::Arc;
use std::sync::mpsc;

use bodycast_codec::AvatarPacker;
use bodycast_mesh::{MeshActor, Picks, ScanEvent, Scanner};
use bodycast_sensor::{FrameSensor, FrameSource};
use bodycast_supervisor::{Mailbox, Outlet, Spec, Supervisor, mailbox};
use serde_json::Value;

use crate::support::*;

fn restarts(ops: &str) -> Vec<(String, u64)> {
    let actors: Vec<Value> = serde_json::from_str(&http("GET", &format!("{ops}/actors")).1).unwrap();
    actors
        .iter()
        .map(|actor| (actor["name"].as_str().unwrap().to_owned(), actor["restarts"].as_u64().unwrap()))
        .collect()
}

#[test]
fn motion_reaches_the_viewer_again_after_each_actor_panics() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "--drills");
    let mut sender =
        server.join(&sandbox, "lobby", "--name Mover --motion simulated --loop --ops 127.0.0.1:0 --drills");
    let mut viewer =
        server.join(&sandbox, "lobby", "--joints shown.csv --save-avatars seen --ops 127.0.0.1:0 --drills");
    let all_ops = [server.ops.clone(), sender.origin_after("Metrics:"), viewer.origin_after("Metrics:")];
    let shown = |name: &str| Joints::read(&sandbox.path("shown.csv")).latest(name);
    until("motion is shown", || shown("Mover"));

    let mut crashed = Vec::new();
    for ops in &all_ops {
        for (name, _) in restarts(ops) {
            assert_eq!(http("POST", &format!("{ops}/actors/{name}/crash")).0, 200);
            until(&format!("{name} restarts"), || restarts(ops).contains(&(name.clone(), 1)).then_some(()));
            // Further ahead than any buffer holds, so it must have come through the new actor.
            let before = shown("Mover").unwrap();
            until(&format!("motion passes the new {name}"), || {
                shown("Mover").filter(|&time| time > before + 0.6)
            });
            crashed.push(name);
        }
        assert_eq!(metric(ops, "bodycast_actor_restarts_total", &[]), Some(restarts(ops).len() as f64));
        assert_eq!(
            [http("GET", &format!("{ops}/healthz")).0, http("GET", &format!("{ops}/readyz")).0],
            [200, 200]
        );
    }
    let expected = [
        "gateway",
        "keeper",
        "room-lobby",
        "sensor",
        "motion",
        "encoder",
        "link",
        "courier",
        "unpacker",
        "decoder",
        "skinning",
        "display",
    ];
    assert!(expected.iter().all(|name| crashed.iter().any(|crashed| crashed == name)), "{crashed:?}");

    // Only a newcomer exercises the new gateway, courier and unpacker.
    write_avatar(&sandbox.path("new.glb"), 2);
    let _newcomer = server.join(&sandbox, "lobby", "--name New --avatar new.glb --motion simulated --loop");
    until("a newcomer is shown", || shown("New"));
}

#[test]
fn crashing_the_sessions_actor_drops_nobody_and_it_still_reconnects_afterwards() {
    let sandbox = Sandbox::new();
    let port = free_port();
    let server = Server::start_on(port, &sandbox, "");
    let mut mover =
        server.join(&sandbox, "lobby", "--name Mover --motion simulated --loop --ops 127.0.0.1:0 --drills");
    let _viewer = server.join(&sandbox, "lobby", "--joints viewer.csv");
    let ops = mover.origin_after("Metrics:");
    sandbox.until_moving("viewer", "Mover");
    for crashes in 1..=5 {
        assert_eq!(http("POST", &format!("{ops}/actors/link/crash")).0, 200);
        until("it restarts", || restarts(&ops).contains(&("link".into(), crashes)).then_some(()));
    }
    sandbox.until_moving("viewer", "Mover");
    let log = &server.process.printed()[1];
    assert!(log.matches("name=\"Mover\"").count() == 1 && log.contains("joined"), "{log}");

    drop(server);
    let _server = Server::start_on(port, &sandbox, "");
    until("it is back", || mover.printed()[1].contains("back after").then_some(()));
    sandbox.until_moving("viewer", "Mover");
}

#[test]
fn a_room_that_keeps_crashing_is_replaced_and_its_people_come_back() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "--drills");
    let mut doomed = server.join(&sandbox, "doomed", "--name Unlucky");
    doomed.origin_after("Joined");
    (0..11)
        .for_each(|_| assert_eq!(http("POST", &format!("{}/actors/room-doomed/crash", server.ops)).0, 200));
    until("they are back", || doomed.printed()[1].contains("back after").then_some(()));
    assert!(doomed.printed()[1].contains("the room has failed"), "{:?}", doomed.printed());
    assert!(restarts(&server.ops).contains(&("room-doomed".into(), 0)), "{:?}", restarts(&server.ops));
}

#[test]
fn without_the_flag_there_are_no_drills() {
    let server = Server::start(&Sandbox::new(), "");
    assert_eq!(http("POST", &format!("{}/actors/gateway/crash", server.ops)).0, 403);
}

#[test]
fn a_scan_survives_a_panic_in_each_of_its_actors() {
    let supervisor = Supervisor::start();
    let source = FrameSource::Simulated(Arc::new(camera(1)));
    let (camera, camera_mailbox) = mailbox(0);
    let (mesh, mesh_mailbox) = mailbox(0);
    let (told, events) = mpsc::channel();
    let recording = source.recording();
    let requests = camera.commands();
    let frames = mesh.commands();
    let told = Outlet::new(move |event| drop(told.send(event)));
    supervisor.spawn(Spec::slow("camera"), camera_mailbox, move || FrameSensor {
        source: source.clone(),
        frames: frames.clone(),
        failures: Outlet::new(drop),
    });
    supervisor.spawn(Spec::slow("mesh"), mesh_mailbox, move || {
        MeshActor::new(Scanner::new(recording.clone(), Picks::default()), requests.clone(), told.clone())
    });
    assert!(supervisor.crash("camera") && supervisor.crash("mesh"));
    let scan = until("the scan ends", || {
        events
            .try_iter()
            .find_map(|event| if let ScanEvent::Finished(scan) = event { Some(*scan) } else { None })
    });

    let (show, avatars) = tokio::sync::watch::channel(None);
    let (told, packed) = mpsc::channel();
    let told = Outlet::new(move |packed| drop(told.send(packed)));
    supervisor.spawn(Spec::slow("packer"), Mailbox::unaddressed(), move || AvatarPacker {
        avatars: avatars.clone(),
        packed: told.clone(),
    });
    assert!(supervisor.crash("packer"));
    until("all three have restarted", || {
        supervisor.reports().iter().all(|actor| actor.restarts == 1).then_some(())
    });
    show.send_replace(Some(Arc::new(scan.unwrap().avatar)));
    assert_eq!(open_edges(&packed.recv_timeout(PATIENCE).unwrap().avatar), 0);
}
