//! The public client interface.

use bodycast::{Options, Pose, Room};

use crate::support::*;

#[test]
fn a_pose_that_one_program_sends_reaches_another() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let url = format!("{}/r/hall", server.origin);
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let ann = Room::join(&url, Options::sending("Ann")).await.unwrap();
        let bob = Room::join(&url, Options::watching("Bob")).await.unwrap();
        let mut pose = ann.t_pose();
        let arm = Pose::bone("leftUpperArm").unwrap();
        pose.rotations[arm] = [0.0, 0.0, 0.6, 0.8];
        ann.send(&pose).unwrap();
        let received = tokio::time::timeout(PATIENCE, bob.receive()).await.unwrap().unwrap();
        assert!(
            (received.pose.rotations[arm][2] - 0.6).abs() < 0.01
                && (received.pose.hips[1] - pose.hips[1]).abs() < 0.01
        );
        assert_eq!(bob.people(), [(received.id, "Ann".to_owned())]);

        pose.hips[0] = f32::NAN;
        assert!(ann.send(&pose).is_err() && bob.send(&bob.t_pose()).is_err());
        assert!(
            Room::join(&url, Options::sending("Cy").avatar("none.glb"))
                .await
                .unwrap_err()
                .to_string()
                .contains("none.glb")
        );
        ann.leave().await;
    });
    server.until_there_are(0);
}

#[test]
fn a_program_that_sends_downloads_nobodys_avatar() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let avatar_bytes =
        |direction| metric(&server.ops, "bodycast_network_bytes_total", &["avatar", direction]).unwrap();
    write_avatar(&sandbox.path("ann.glb"), 1);
    let _ann = server.join(
        &sandbox,
        "hall",
        "--name Ann --avatar ann.glb --motion simulated --loop --save-avatars seen",
    );
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let robot =
            Room::join(&format!("{}/r/hall", server.origin), Options::sending("Robot")).await.unwrap();
        robot.send(&robot.t_pose()).unwrap();
        // By then both are dressed, and Ann's own download has had time to finish.
        while !sandbox.path("seen/Robot.glb").exists() {
            robot.receive().await.unwrap();
        }
        for _ in 0..60 {
            robot.receive().await.unwrap();
        }
        robot.leave().await;
    });
    let robot = bodycast_codec::pack(AVATARS[0].clone().into()).wire.wire_bytes();
    assert!((1.0..=robot as f64).contains(&avatar_bytes("sent")), "only Ann fetches, and only the robot");
}

#[test]
fn the_library_alone_is_small_and_builds_no_server_viewer_or_scanner() {
    let packages = |features: &str| {
        let arguments = format!(
            "tree --locked --offline --edges normal,build --prefix none --no-default-features --features={features}"
        );
        let mut cargo = std::process::Command::new(env!("CARGO"));
        let output =
            cargo.args(arguments.split(' ')).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let listed = String::from_utf8(output.stdout).unwrap();
        listed.lines().map(|line| line.split(' ').next().unwrap().to_owned()).collect::<Vec<_>>()
    };
    for (features, unwanted) in [
        ("", &["wgpu", "rapier3d", "async-nats", "axum", "rsa", "clap", "bodycast-mesh"][..]),
        ("server", &["wgpu", "winit", "openxr", "rapier3d", "bodycast-mesh"]),
    ] {
        let packages = packages(features);
        assert!(packages.iter().any(|name| name == "bodycast-session"));
        assert_eq!(packages.iter().find(|name| unwanted.contains(&name.as_str())), None);
    }
}
