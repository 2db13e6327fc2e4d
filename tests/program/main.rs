//! Tests of the whole program, run as a user runs it. Everything stays on loopback.

mod bad_input;
mod demo;
mod drills;
mod room;
mod scan;
mod shared_data;
mod support;
mod trackers;
