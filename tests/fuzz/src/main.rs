//! A fuzz target for each parser and each route. `run` builds this with libFuzzer; as a test, it is the seeded run.
#![cfg_attr(not(test), no_main)]

#[allow(dead_code, reason = "the program uses the rest")]
mod borrowed {
    include!(concat!(env!("OUT_DIR"), "/borrowed.rs"));
}
#[cfg(not(test))]
mod engine;
mod node;
mod samples;
#[cfg(test)]
mod seeded;
mod seeds;
mod targets;

// What the borrowed modules expect to find in the program.
use self::borrowed::looks as cli;
mod site {
    #[derive(Clone, Debug)]
    pub struct RoomFile {
        pub room: Option<String>,
        pub file: std::path::PathBuf,
    }
}
