use bodycast_formats::gltf;
use bodycast_model::{Bone, Side};

use crate::support::*;

#[test]
fn a_scanned_person_waves_in_another_process_as_convert_says_they_should() {
    let sandbox = Sandbox::new();
    write_capture(&sandbox.path("capture"), &camera(0), |_| {});
    std::fs::write(sandbox.path("wave.csv"), waving_csv(150)).unwrap();
    sandbox.run("scan capture -o me.glb --report scan.json", &[]).assert_success();
    sandbox.run("convert wave.csv -o true.csv --avatar me.glb", &[]).assert_success();

    let server = Server::start(&sandbox, "");
    let mut viewer =
        server.join(&sandbox, "lobby", "--joints shown.csv --save-avatars seen --ops 127.0.0.1:0");
    let viewer_ops = viewer.origin_after("Metrics:");
    server
        .join(&sandbox, "lobby", "--name Waver --avatar me.glb --motion wave.csv --report sent.json")
        .finish()
        .assert_success();

    let shown = Joints::read(&sandbox.path("shown.csv"));
    let truth = Joints::read(&sandbox.path("true.csv"));
    let [left, right] = Side::BOTH.map(Side::hand);
    let mut errors: Vec<f32> = shown
        .0
        .iter()
        .filter_map(|row| Some((row.at(right) - truth.interpolate(right, row.time)?).norm()))
        .collect();
    assert!(errors.len() > 60 && bodycast_model::math::quantile(&mut errors, 0.5).unwrap() < 0.004);
    assert!(shown.0.iter().all(|row| row.name == "Waver"
        && row.at(right).y > row.at(Bone::CHEST).y
        && row.at(left).y < row.at(Bone::SPINE).y));
    assert!(
        shown.0.iter().all(|row| (0.0..0.06).contains(&row.at(Side::Left.toes()).y) && row.at(right).x < 0.0)
    );

    let scan = sandbox.json("scan.json");
    let sent = sandbox.json("sent.json");
    let wire_bytes = sent["avatar_wire_bytes"].as_f64().unwrap();
    assert!(wire_bytes <= 300_000.0 && sent["pose_bytes_mean"].as_f64().unwrap() <= 40.0);
    assert!((wire_bytes / scan["wire_bytes"].as_f64().unwrap() - 1.0).abs() < 0.02);
    for direction in ["received", "sent"] {
        assert_eq!(
            metric(&server.ops, "bodycast_network_bytes_total", &["avatar", direction]),
            Some(wire_bytes),
            "it crosses once"
        );
    }
    let received = gltf::read(&sandbox.path("seen/Waver.glb")).unwrap();
    assert!(open_edges(&received) == 0 && received.triangle_count() > 15_000);
    assert_valid_gltf(&sandbox.path("seen/Waver.glb"));

    for stage in ["link", "transit", "decoder", "playout", "physics", "display"] {
        assert!(metric(&viewer_ops, "bodycast_stage_latency_seconds_count", &[stage]) > Some(0.0), "{stage}");
    }
    for ops in [&viewer_ops, &server.ops] {
        assert!(metric(ops, "bodycast_pose_latency_seconds_count", &[]) > Some(30.0));
        assert_eq!(metric(ops, "bodycast_actor_restarts_total", &[]), Some(0.0));
        assert!(
            ["bodycast_mailbox_depth", "bodycast_mailbox_drops_total"].iter().all(|name| metric(
                ops,
                name,
                &[]
            )
            .is_some())
        );
        #[cfg(target_os = "linux")]
        assert!(
            metric(ops, "process_resident_memory_bytes", &[]) > Some(1e6)
                && metric(ops, "process_cpu_seconds_total", &[]).is_some()
        );
    }
}

#[test]
fn senders_see_each_other_a_late_joiner_sees_all_and_rooms_are_separate() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let send = |room: &str, name: &str, person: usize| {
        write_avatar(&sandbox.path(&format!("{name}.glb")), person);
        server.join(
            &sandbox,
            room,
            &format!("--name {name} --avatar {name}.glb --motion simulated --loop --joints {name}.csv"),
        )
    };
    let senders = [send("one", "A", 0), send("one", "B", 1), send("two", "C", 2)];
    let sees = |viewer: &str, name: &str| Joints::read(&sandbox.path(&format!("{viewer}.csv"))).latest(name);
    until("the senders see each other", || sees("A", "B").and(sees("B", "A")));

    let late = server.join(&sandbox, "one", "--joints late.csv");
    until("the late joiner sees both", || sees("late", "A").and(sees("late", "B")));
    until("all four are counted", || {
        (metric(&server.ops, "bodycast_participants", &[]) == Some(4.0)).then_some(())
    });
    assert_eq!([sees("late", "C"), sees("A", "A"), sees("C", "A")], [None; 3]);

    drop((senders, late));
    until("killed clients time out and their rooms close", || {
        (metric(&server.ops, "bodycast_rooms", &[]) == Some(0.0)).then_some(())
    });
    until("the rooms' actors stop", || {
        (!http("GET", &format!("{}/actors", server.ops)).1.contains("room-")).then_some(())
    });
}

#[test]
fn someone_whose_clip_has_ended_is_still_seen_and_namesakes_keep_their_files() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("short.csv"), waving_csv(3)).unwrap();
    (0..2).for_each(|person| write_avatar(&sandbox.path(&format!("{person}.glb")), person));
    let server = Server::start(&sandbox, "");
    let first = server.join(&sandbox, "lobby", "--avatar 0.glb --motion short.csv --seconds 80");
    until("the clip has been sent", || {
        metric(&server.ops, "bodycast_poses_total", &["received"]).filter(|&poses| poses >= 3.0)
    });

    let _viewer = server.join(&sandbox, "lobby", "--joints late.csv --save-avatars seen");
    until("the late joiner sees them", || Joints::read(&sandbox.path("late.csv")).latest("Guest"));
    drop(first);
    let _second = server.join(&sandbox, "lobby", "--avatar 1.glb --motion short.csv --seconds 80");
    until("both are saved", || {
        ["Guest.glb", "Guest-2.glb"].iter().all(|file| sandbox.path("seen").join(file).exists()).then_some(())
    });
}

#[cfg(unix)]
#[test]
fn signals_end_clients_and_the_server_in_good_order() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let _sender = server.join(&sandbox, "lobby", "--motion simulated --loop");
    let watch = |name: &str| {
        let viewer = server.join(
            &sandbox,
            "lobby",
            &format!("--joints {name}.csv --snapshot {name}.png --report {name}.json"),
        );
        until("it sees the sender", || Joints::read(&sandbox.path(&format!("{name}.csv"))).latest("Guest"));
        viewer
    };
    for signal in ["INT", "TERM"] {
        let viewer = watch(signal);
        viewer.signal(signal);
        viewer.finish().assert_success();
        assert_eq!(sandbox.json(&format!("{signal}.json"))["people"][0]["name"], "Guest");
    }

    let stranded = watch("stranded");
    server.process.signal("TERM");
    server.process.finish().assert_success();
    until("it notices", || stranded.printed()[1].contains("shutting down; reconnecting").then_some(()));
    std::thread::sleep(std::time::Duration::from_secs(6));
    stranded.signal("INT");
    stranded.finish().assert_error(&[&server.origin, "no server answers", "cut off"]);
    assert!(image::open(sandbox.path("stranded.png")).is_ok());
}
