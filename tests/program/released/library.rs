//! Programs written against each release's library. That they compile is half of the test.

#[path = "../../releases/d08b55e/library.rs"]
mod d08b55e;

use super::program::{Program, room_url};
use super::release::Release;

#[test]
fn programs_written_against_the_library_still_run() {
    assert_eq!(Release::all().len(), 1, "each release's program must be named in this file");
    let release = Release::all().remove(0);
    let program = Program::new();
    let server = program.serve("");
    let runtime = tokio::runtime::Runtime::new().unwrap();
    runtime.block_on(d08b55e::run(&room_url(&server), &release.path("avatar.glb")));
    server.until_there_are(0);
}
