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
