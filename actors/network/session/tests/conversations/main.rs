//! Whole conversations between a session and a room's core, on a simulated clock and network.

mod client;
mod node;
mod random_runs;
mod reconnection;
mod records;
mod traces;
mod world;
