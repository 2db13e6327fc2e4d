//! Tests of the whole program, run as a user runs it. Everything stays on loopback.

mod access;
mod bad_input;
mod cluster;
mod demo;
mod drills;
mod hostile;
mod reconnect;
mod room;
mod scan;
mod shared_data;
mod stream;
mod support;
mod trackers;
