//! Clients that break the protocol, against a server on loopback.

use std::sync::Arc;
use std::time::Duration;

use bodycast_model::{ContentHash, MAX_AVATAR_BYTES, PackedAvatar, Part, Skeleton, TimedPose};
use bodycast_protocol::control::Control;
use bodycast_protocol::pose::PoseEncoder;
use bodycast_protocol::record::{Kind, Record};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;

use crate::support::*;

const POSE: Record<'_> = Record {
    kind: Kind::Pose,
    layer: 2,
    sender: 0,
    sequence: 1,
    time: 2,
    loudness: None,
    position: None,
    payload: b"pose",
};

fn against_a_server(flags: &str, test: impl AsyncFnOnce(&Server)) {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, flags);
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(test(&server));
    assert_eq!(metric(&server.ops, "bodycast_actor_restarts_total", &[]), Some(0.0));
    server.join(&sandbox, "after", "--seconds 0.1").finish().assert_success();
    assert!(!server.process.printed()[1].contains("panicked"));
}

fn avatar() -> PackedAvatar {
    bodycast_codec::pack(Arc::new(bodycast_figure::PEOPLE[0].avatar())).wire
}

async fn wear(raw: &mut Raw, avatar: &PackedAvatar) {
    for part in avatar.parts.iter().chain([&avatar.manifest]) {
        assert_eq!(raw.upload(part).await, 204);
    }
    raw.send(&Control::Wear(avatar.manifest.hash)).await;
}

#[test]
fn each_breach_of_the_control_stream_is_refused_with_its_reason() {
    against_a_server("", async |server| {
        let hello = Raw::connect(server, "test").await;
        let cases = [
            (b"GET / HTTP/1.1\r\n".to_vec(), "over the limit"),
            (vec![4, 0, 0, 0, 9, 9, 9, 9], "malformed"),
            (Control::Left(1).to_frame(), "out of turn"),
            (hello.hello("two\nlines", true).to_frame(), "control character"),
            (
                [hello.hello("Watcher", false), Control::MotionBegan(0.0)]
                    .iter()
                    .flat_map(Control::to_frame)
                    .collect(),
                "out of turn",
            ),
            (
                [hello.hello("Bare", true), Control::Wear(ContentHash::of(b"none"))]
                    .iter()
                    .flat_map(Control::to_frame)
                    .collect(),
                "has not been uploaded",
            ),
        ];
        for (bytes, reason) in cases {
            let mut raw = Raw::connect(server, "test").await;
            raw.outgoing.write_all(&bytes).await.unwrap();
            raw.assert_refused(reason).await;
        }
    });
}

#[test]
fn clients_that_connect_and_say_nothing_are_dropped() {
    against_a_server("", async |server| {
        let mut raw = Raw::connect(server, "test").await;
        raw.outgoing.write_all(&[1]).await.unwrap();
        let mut streams = Vec::new();
        for opening in [&b""[..], b"GET /r/test/details HTTP/1.1\r\nHost: slow"] {
            streams.push(TcpStream::connect(&server.origin["http://".len()..]).await.unwrap());
            streams.last_mut().unwrap().write_all(opening).await.unwrap();
        }
        raw.assert_refused("no hello").await;
        for mut stream in streams {
            assert!(timeout(PATIENCE, stream.read_to_end(&mut Vec::new())).await.is_ok());
        }
    });
}

#[test]
fn garbage_datagrams_are_dropped_and_nobody_can_send_as_another() {
    against_a_server("", async |server| {
        let (viewer, viewer_id) = Raw::enter(server, "test", true).await;
        let (forger, id) = Raw::enter(server, "test", true).await;
        let (spectator, _) = Raw::enter(server, "test", false).await;
        for sequence in 0..50 {
            let mut datagram = vec![2, 0x0F, 0];
            Record { sender: viewer_id, sequence, ..POSE }.write(&mut datagram);
            spectator.connection.send_datagram(&datagram).unwrap();
            [&[0xFF; 40][..], &[0], &[3, 1, 0], &datagram]
                .into_iter()
                .for_each(|bytes| forger.connection.send_datagram(bytes).unwrap());
            if let Ok(datagram) = timeout(PATIENCE / 100, viewer.connection.receive_datagram()).await {
                return assert!(
                    Record::all_in(&datagram.unwrap())
                        .map(|record| (record.sender, record.payload))
                        .eq([(id, POSE.payload)])
                );
            }
        }
        panic!("the good record never arrived");
    });
}

#[test]
fn floods_are_cut_off() {
    against_a_server("", async |server| {
        let (mut pinger, _) = Raw::enter(server, "test", false).await;
        for _ in 0..500 {
            pinger.send(&Control::Ping { client_time: 0.0 }).await;
        }
        pinger.assert_refused("too fast").await;

        let (mut flooder, _) = Raw::enter(server, "test", true).await;
        let connection = flooder.connection.clone();
        let mut datagram = Vec::new();
        POSE.write(&mut datagram);
        let flooding = tokio::spawn(async move {
            while (0..20).all(|_| connection.send_datagram(&datagram).is_ok()) {
                tokio::time::sleep(Duration::from_millis(2)).await;
            }
        });
        flooder.assert_refused("too fast").await;
        flooding.abort();
    });
}

#[test]
fn oversized_and_malformed_avatars_are_refused() {
    against_a_server("", async |server| {
        let (raw, _) = Raw::enter(server, "test", true).await;
        let route = format!("parts/{}", ContentHash::of(b"one thing"));
        assert_eq!(raw.request("PUT", &route).body("another").send().await.unwrap().status(), 400);
        let request = raw.request("PUT", &route).build().unwrap();
        let head = format!(
            "PUT {} HTTP/1.1\r\nHost: test\r\nAuthorization: {}\r\nContent-Length: {}\r\n\r\n",
            request.url().path(),
            request.headers()["authorization"].to_str().unwrap(),
            MAX_AVATAR_BYTES + 1
        );
        let mut stream = TcpStream::connect(&server.origin["http://".len()..]).await.unwrap();
        let mut status = [0; 12];
        stream.write_all(head.as_bytes()).await.and(stream.read_exact(&mut status).await).unwrap();
        assert_eq!(&status, b"HTTP/1.1 413", "it is refused before any of it is sent");

        let whole = avatar();
        let with_geometry = |bytes: Vec<u8>| {
            // Skippable frames pad it to the length that the manifest states.
            let spare = whole.parts[0].bytes.len() - bytes.len() - 8;
            let part = Part::new(
                [bytes, vec![0x50, 0x2A, 0x4D, 0x18], (spare as u32).to_le_bytes().into(), vec![0; spare]]
                    .concat(),
            );
            let mut manifest = whole.manifest.bytes.to_vec();
            let at = manifest.windows(32).position(|hash| hash == whole.parts[0].hash.0).unwrap();
            manifest[at..][..32].copy_from_slice(&part.hash.0);
            PackedAvatar { manifest: Part::new(manifest), parts: [&[part], &whole.parts[1..]].concat() }
        };
        let cases = [
            (PackedAvatar { manifest: Part::new(&b"no manifest"[..]), parts: Vec::new() }, "malformed"),
            (with_geometry(b"not zstd".to_vec()), "damaged"),
            (with_geometry(zstd::encode_all(&vec![0; 64 << 20][..], 1).unwrap()), "bytes of geometry"),
        ];
        for (avatar, reason) in cases {
            let (mut raw, _) = Raw::enter(server, "test", true).await;
            wear(&mut raw, &avatar).await;
            raw.assert_refused(reason).await;
        }
    });
}

#[test]
fn an_avatar_is_only_for_those_in_its_room_while_it_is_worn() {
    against_a_server("", async |server| {
        let avatar = avatar();
        let (mut wearer, _) = Raw::enter(server, "one", true).await;
        let (mut viewer, _) = Raw::enter(server, "one", false).await;
        let (mut outsider, _) = Raw::enter(server, "two", true).await;
        wear(&mut wearer, &avatar).await;
        while !matches!(viewer.next().await, Control::Member(.., member) if member.avatar.is_some()) {}
        let route = format!("avatars/{}/{}", avatar.manifest.hash, avatar.parts[0].hash);
        let status = async |request: reqwest::RequestBuilder| request.send().await.unwrap().status().as_u16();
        assert_eq!(
            viewer.request("GET", &route).send().await.unwrap().bytes().await.unwrap(),
            avatar.parts[0].bytes
        );
        assert_eq!(status(http_client().get(format!("{}/r/one/{route}", server.origin))).await, 403);
        assert_eq!(status(outsider.request("GET", &format!("../one/{route}"))).await, 403);
        assert_eq!(
            [status(outsider.request("GET", &route)).await, viewer.upload(&avatar.manifest).await],
            [403, 403]
        );
        outsider.send(&Control::Wear(avatar.manifest.hash)).await;
        outsider.assert_refused("has not been uploaded").await;

        wearer.connection.close(0_u32.into(), b"");
        while !matches!(viewer.next().await, Control::Left(_)) {}
        assert_eq!(status(viewer.request("GET", &route)).await, 403);
    });
}

#[test]
fn someone_who_never_sends_an_avatar_is_shown_as_a_stand_in() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let _viewer = server.join(&sandbox, "test", "--joints viewer.csv");
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let (mut raw, _) = runtime.block_on(Raw::enter(&server, "test", true));
    runtime.block_on(raw.send(&Control::MotionBegan(0.0)));
    let skeleton = Skeleton::of_height(1.7);
    let key = PoseEncoder::new(&skeleton)
        .encode(&TimedPose { time: 0.0, pose: skeleton.t_pose() })
        .unwrap()
        .unwrap();
    let mut sequence = 0_u8;
    until("they are shown", || {
        let mut datagram = Vec::new();
        sequence = sequence.wrapping_add(1);
        Record { sequence, ..Record::of_pose(&key) }.write(&mut datagram);
        raw.connection.send_datagram(datagram).unwrap();
        Joints::read(&sandbox.path("viewer.csv")).latest("Raw")
    });
}
