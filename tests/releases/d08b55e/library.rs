//! A program that uses every public item, field and trait of this release's library.

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::time::Duration;

use bodycast::{Error, Options, Pose, Received, Room};

fn is_plain_data<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
fn is_shareable<T: Debug + Send + Sync + Unpin + 'static>() {}
fn is_error<T: std::error::Error + Display>() {}
fn is_comparable<T: PartialEq>() {}

/// Its futures may be spawned on any thread.
fn sendable<F: Future + Send>(future: F) -> F {
    future
}

/// `url` is an empty, open room, and `avatar` a rigged file.
pub async fn run(url: &str, avatar: &Path) {
    is_plain_data::<Error>();
    is_plain_data::<Options>();
    is_plain_data::<Pose>();
    is_plain_data::<Received>();
    is_shareable::<Room>();
    is_error::<Error>();
    is_comparable::<Pose>();

    let sending: Options = Options::sending("Ann").avatar(avatar);
    let watching: Options = Options::watching(String::from("Bob"));
    let ann: Room = sendable(Room::join(url, sending)).await.unwrap();
    let bob: Room = Room::join(url, watching).await.unwrap();

    let arm: usize = Pose::bone("leftUpperArm").unwrap();
    assert_eq!(Pose::bone("tail"), None);
    let order = BONES.split_whitespace().map(Pose::bone);
    assert!(order.eq((0..55).map(Some)), "the bones keep their order");

    let mut pose: Pose = ann.t_pose();
    pose.rotations[arm] = [0.0, 0.0, 0.6, 0.8];
    pose.face[0] = 1.0;
    let keep_sending = async {
        loop {
            let sent: Result<(), Error> = ann.send(&pose);
            sent.unwrap();
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    };
    let received: Result<Received, Error> = tokio::select! {
        received = sendable(bob.receive()) => received,
        () = keep_sending => unreachable!(),
        () = tokio::time::sleep(Duration::from_secs(90)) => panic!("no pose came"),
    };

    let Received { id, name, place, time, pose: seen, .. } = received.unwrap();
    let _: (u64, &String, [f32; 3], f64) = (id, &name, place, time);
    let Pose { hips, rotations, face, .. } = seen;
    let _: ([f32; 3], [[f32; 4]; 55], [f32; 12]) = (hips, rotations, face);
    assert_eq!(name, "Ann");
    assert!(time >= 0.0 && place.iter().all(|value| value.is_finite()));
    assert!(hips[1] > 0.5 && (hips[1] - pose.hips[1]).abs() < 0.01);
    assert!((rotations[arm][2] - 0.6).abs() < 0.01);
    assert!(face[0] > 0.9);

    let people: Vec<(u64, String)> = bob.people();
    assert_eq!(people, [(id, name)]);
    let recorders: Vec<String> = bob.recorders();
    assert!(recorders.is_empty());

    assert!(bob.send(&bob.t_pose()).is_err(), "someone who watches cannot send");
    pose.hips[0] = f32::NAN;
    assert!(ann.send(&pose).is_err());
    let missing = Options::sending("Cy").avatar(PathBuf::from("missing.glb"));
    let error: Box<dyn std::error::Error + Send + Sync> = Room::join(url, missing).await.unwrap_err().into();
    assert!(error.to_string().contains("missing.glb"));

    let (): () = sendable(ann.leave()).await;
    drop(bob);
}

const BONES: &str = "\
    hips spine chest upperChest neck head leftShoulder leftUpperArm leftLowerArm leftHand rightShoulder \
    rightUpperArm rightLowerArm rightHand leftUpperLeg leftLowerLeg leftFoot leftToes rightUpperLeg \
    rightLowerLeg rightFoot rightToes jaw leftEye rightEye leftThumbMetacarpal leftThumbProximal \
    leftThumbDistal leftIndexProximal leftIndexIntermediate leftIndexDistal leftMiddleProximal \
    leftMiddleIntermediate leftMiddleDistal leftRingProximal leftRingIntermediate leftRingDistal \
    leftLittleProximal leftLittleIntermediate leftLittleDistal rightThumbMetacarpal rightThumbProximal \
    rightThumbDistal rightIndexProximal rightIndexIntermediate rightIndexDistal rightMiddleProximal \
    rightMiddleIntermediate rightMiddleDistal rightRingProximal rightRingIntermediate rightRingDistal \
    rightLittleProximal rightLittleIntermediate rightLittleDistal";
