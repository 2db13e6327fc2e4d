//! The avatar store when it is crowded, cannot be written, or loses what it held: on one node, and in NATS.

use std::net::TcpStream;
use std::path::PathBuf;
use std::process::Command;

use bodycast_model::Part;
use bodycast_protocol::Token;
use bodycast_protocol::control::Control;
use futures_util::StreamExt;

use crate::support::*;

const SENDER: &str = "--motion simulated --loop";

async fn enter_with(server: &Server, room: &str, token: &str) -> Raw {
    let mut raw = Raw::connect(server, room).await;
    let Control::Hello(mut hello) = raw.hello("Raw", true) else { unreachable!() };
    hello.token = Some(Token(token.into()));
    raw.send(&Control::Hello(hello)).await;
    assert!(matches!(raw.next().await, Control::Welcome { .. }));
    raw
}

fn until_logged(server: &Server, words: &str) {
    until(words, || server.process.printed()[1].contains(words).then_some(()));
}

/// Waits until a newcomer has all of Ann's avatar.
fn until_newcomer_sees_ann(sandbox: &Sandbox, server: &Server, folder: &str) {
    let _viewer = server.join(sandbox, "hall", &format!("--no-cache --save-avatars {folder}"));
    until("a newcomer has the avatar", || sandbox.path(folder).join("Ann.glb").exists().then_some(()));
}

fn stored_parts(sandbox: &Sandbox) -> Vec<PathBuf> {
    let files = sandbox.path("data/avatars-1").read_dir().unwrap().flatten();
    files.filter(|file| file.file_name().len() == 64).map(|file| file.path()).collect()
}

#[tokio::test]
async fn one_token_has_one_share_under_all_its_keys_and_its_unworn_uploads_give_way() {
    let sandbox = Sandbox::new();
    let [greedy, other] = ["--room one", "--room two"].map(|flags| sandbox.token(flags));
    let server = Server::start(&sandbox, "--secret-file secret --max-avatar-store 100");
    let part = |filler: u8, megabytes: usize| Part::new(vec![filler; megabytes << 20]);
    for key in 0..3 {
        assert_eq!(enter_with(&server, "one", &greedy).await.upload(&part(key, 31)).await, 204);
    }
    let fourth = part(3, 4);
    let raw = enter_with(&server, "one", &greedy).await;
    let refusal =
        raw.request("PUT", &format!("parts/{}", fourth.hash)).body(fourth.bytes).send().await.unwrap();
    assert_eq!(refusal.status(), 507);
    assert!(refusal.text().await.unwrap().contains("you have uploaded 96 MB"));

    assert_eq!(enter_with(&server, "two", &other).await.upload(&part(4, 20)).await, 204);
}

#[test]
fn a_data_folder_that_cannot_be_written_is_told_to_the_operator_alone_and_recovers() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "--data data");
    let folder = sandbox.path("data/avatars-1");
    // No user can write in a file as in a folder. The server makes the folder again if it is quicker.
    until("it is blocked", || std::fs::remove_dir(&folder).and_then(|()| std::fs::write(&folder, "")).ok());
    let readiness = || http("GET", &format!("{}/readyz", server.ops));
    let (_, problem) = until("it is not ready", || Some(readiness()).filter(|(status, _)| *status == 503));
    assert!(problem.contains("the data folder cannot be written"), "{problem}");
    until_logged(&server, "the data folder cannot be written");

    let _ann = server.join(&sandbox, "hall", &format!("--name Ann {SENDER}"));
    until_newcomer_sees_ann(&sandbox, &server, "seen");
    let refusal = tokio::runtime::Runtime::new().unwrap().block_on(async {
        let (raw, _) = Raw::enter(&server, "other", true).await;
        let [first, second] = [1, 2].map(|filler| Part::new(vec![filler; 32 << 20]));
        assert_eq!(raw.upload(&first).await, 204);
        let answer = raw.request("PUT", &format!("parts/{}", second.hash)).body(second.bytes).send().await;
        answer.unwrap().text().await.unwrap()
    });
    assert!(refusal.contains("cannot store avatars") && !refusal.contains("data"), "{refusal}");

    std::fs::remove_file(&folder).unwrap();
    until("it is ready again", || (readiness().0 == 200).then_some(()));
    until_logged(&server, "can be written again");
    assert!(stored_parts(&sandbox).len() > 2);
}

#[test]
fn a_wearer_uploads_again_the_parts_that_vanish_or_are_damaged() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "--data data");
    let _ann = server.join(&sandbox, "hall", &format!("--name Ann {SENDER}"));
    until_newcomer_sees_ann(&sandbox, &server, "before");

    let mut parts = stored_parts(&sandbox);
    // The manifest is the smallest, and stays.
    parts.sort_by_key(|part| part.metadata().unwrap().len());
    let damaged = parts.pop().unwrap();
    let whole = std::fs::read(&damaged).unwrap();
    std::fs::write(&damaged, vec![0; whole.len()]).unwrap();
    std::fs::remove_file(&parts[1]).unwrap();
    until("it is back", || parts[1].exists().then_some(()));
    until_newcomer_sees_ann(&sandbox, &server, "after");
    until("it is mended", || std::fs::read(&damaged).ok().filter(|bytes| *bytes == whole));
}

struct Nats {
    url: String,
    _process: Running,
}

impl Nats {
    fn start(sandbox: &Sandbox, port: u16, config: &str) -> Option<Self> {
        let mut command = Command::new(provided("BODYCAST_NATS_SERVER")?);
        std::fs::write(sandbox.path("nats.conf"), format!("listen: 127.0.0.1:{port}\n{config}\n")).unwrap();
        let _process = Running::start(command.args(["-c", "nats.conf"]).current_dir(sandbox.path("")));
        until("NATS listens", || TcpStream::connect(("127.0.0.1", port)).ok());
        Some(Self { url: format!("nats://127.0.0.1:{port}"), _process })
    }
}

const STREAM: &str = "OBJ_bodycast-avatars-1";

#[test]
fn the_log_says_why_nats_has_no_bucket_for_avatars() {
    let sandbox = Sandbox::new();
    let port = free_port();
    let Some(nats) = Nats::start(&sandbox, port, "jetstream { store_dir: nats, max_file_store: 500MB }")
    else {
        return;
    };
    let server = Server::start(&sandbox, &format!("--nats {}", nats.url));
    until_logged(&server, "NATS cannot reserve 1024 MB for avatars");
    let log = &server.process.printed()[1];
    assert!(log.contains("--max-avatar-store") && !log.contains("no object store for avatars"), "{log}");

    drop(nats);
    let _nats = Nats::start(&sandbox, port, "");
    until_logged(&server, "no object store for avatars");
}

#[test]
fn a_full_bucket_is_logged_and_sent_nothing_and_avatars_cross_again_after_it_is_emptied_or_lost() {
    let sandbox = Sandbox::new();
    let Some(nats) = Nats::start(&sandbox, free_port(), "jetstream { store_dir: nats }") else { return };
    let [one, two] =
        [(); 2].map(|()| Server::start(&sandbox, &format!("--nats {} --max-avatar-store 64", nats.url)));
    until_logged(&one, "connected to NATS");
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let client = runtime.block_on(async_nats::connect(&nats.url)).unwrap();
    let jetstream = runtime.block_on(async { async_nats::jetstream::new(client.clone()) });
    let resize = |max_bytes: i64| {
        runtime.block_on(async {
            let config = jetstream.get_stream(STREAM).await.unwrap().cached_info().config.clone();
            jetstream
                .update_stream(async_nats::jetstream::stream::Config { max_bytes, ..config })
                .await
                .unwrap();
        });
    };
    resize(1000);
    let mut chunks = runtime.block_on(client.subscribe("$O.bodycast-avatars-1.C.>")).unwrap();
    let _ann = one.join(&sandbox, "hall", &format!("--name Ann {SENDER}"));
    until_logged(&one, "NATS's bucket for avatars is full");
    until_newcomer_sees_ann(&sandbox, &one, "same-node");
    assert_eq!(one.process.printed()[1].matches("is full").count(), 1);
    runtime.block_on(chunks.drain()).unwrap();
    assert_eq!(runtime.block_on(chunks.count()), 0, "parts were sent that could not fit");

    resize(64 << 20);
    until_newcomer_sees_ann(&sandbox, &two, "other-node");

    runtime.block_on(jetstream.delete_stream(STREAM)).unwrap();
    let three = Server::start(&sandbox, &format!("--nats {} --max-avatar-store 64", nats.url));
    until_newcomer_sees_ann(&sandbox, &three, "new-node");
}
