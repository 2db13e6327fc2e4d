//! Waves for ten seconds, and greets whoever it sees: `cargo run --example wave -- ROOM_URL`

use std::collections::HashSet;
use std::time::{Duration, Instant};

use bodycast::{Options, Pose, Room};

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let url = std::env::args().nth(1).ok_or("give a room's link")?;
    let room = Room::join(&url, Options::sending("Robot")).await?;
    let [left, right] = ["leftUpperArm", "rightUpperArm"].map(|name| Pose::bone(name).expect("VRM has it"));
    let about_z = |radians: f32| [0.0, 0.0, (radians / 2.0).sin(), (radians / 2.0).cos()];

    let began = Instant::now();
    let mut pose = room.t_pose();
    let mut seen = HashSet::new();
    let mut ticks = tokio::time::interval(Duration::from_millis(33));
    while began.elapsed() < Duration::from_secs(10) {
        tokio::select! {
            _ = ticks.tick() => {
                pose.rotations[left] = about_z(-1.3);
                pose.rotations[right] = about_z(-0.9 - 0.3 * (6.0 * began.elapsed().as_secs_f32()).sin());
                room.send(&pose)?;
            }
            received = room.receive() => {
                let received = received?;
                if seen.insert(received.id) {
                    println!("Hello, {}", received.name);
                }
            }
        }
    }
    room.leave().await;
    Ok(())
}
