//! Join a Bodycast room, send poses, and receive everyone else's.
//!
//! This is the whole public interface, and every later release keeps it. Call it inside a tokio runtime.
//!
//! ```no_run
//! use bodycast::{Options, Pose, Room};
//!
//! # async fn example() -> Result<(), bodycast::Error> {
//! let room = Room::join("http://127.0.0.1:4433/r/lobby", Options::sending("Robot")).await?;
//! room.send(&room.t_pose())?;
//! let received = room.receive().await?;
//! println!("{} has their hips at {:?}", received.name, received.pose.hips);
//! room.leave().await;
//! # Ok(()) }
//! ```
#![warn(missing_docs)]

mod pose;
mod room;

pub use pose::Pose;
pub use room::{Error, Options, Received, Room};
