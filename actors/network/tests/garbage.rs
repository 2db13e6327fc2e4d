//! A client that breaks the protocol, against a server on loopback.

use std::sync::Arc;
use std::time::Duration;

use bodycast_model::{ContentHash, Part};
use bodycast_network::client::{Link, Packet};
use bodycast_network::server::{Gateway, Server};
use bodycast_network::wire::control::Control;
use bodycast_network::wire::details::RoomDetails;
use bodycast_network::wire::record::{Kind, Record};
use bodycast_supervisor::{Outlet, Spec, Supervisor, mailbox};
use tokio::io::AsyncReadExt;
use tokio::time::timeout;
use wtransport::tls::Sha256Digest;
use wtransport::{ClientConfig, Connection, Endpoint, RecvStream, SendStream};

const WAIT: Duration = Duration::from_secs(20);

fn serve() -> (Arc<Server>, Supervisor) {
    let supervisor = Supervisor::start();
    let server = Server::bind("127.0.0.1:0".parse().unwrap(), supervisor.clone()).unwrap();
    let served = server.clone();
    supervisor.spawn(Spec::quick("gateway"), mailbox(0).1, move || Gateway(served.clone()));
    (server, supervisor)
}

fn http() -> reqwest::Client {
    reqwest::Client::builder().no_proxy().build().unwrap()
}

async fn connect(server: &Server) -> (Connection, SendStream, RecvStream) {
    let details = http()
        .get(format!("http://{}/r/test/details", server.address()))
        .send()
        .await
        .unwrap()
        .bytes()
        .await
        .unwrap();
    let details: RoomDetails = serde_json::from_slice(&details).unwrap();
    let ContentHash(pin) = details.nodes[0].certificate_hashes[0].parse().unwrap();
    let config = ClientConfig::builder()
        .with_bind_address("127.0.0.1:0".parse().unwrap())
        .with_server_certificate_hashes([Sha256Digest::new(pin)]);
    let connection = Endpoint::client(config.build())
        .unwrap()
        .connect(format!("https://{}/r/test", server.address()))
        .await
        .unwrap();
    let (outgoing, incoming) = connection.open_bi().await.unwrap().await.unwrap();
    (connection, outgoing, incoming)
}

async fn next_control(incoming: &mut RecvStream) -> Control {
    let mut body = vec![0; timeout(WAIT, incoming.read_u32_le()).await.unwrap().unwrap() as usize];
    incoming.read_exact(&mut body).await.unwrap();
    Control::parse(&body).unwrap().unwrap()
}

fn hello(name: &str) -> Vec<u8> {
    Control::Hello { version: 9, name: name.into(), sends: true }.to_frame()
}

#[tokio::test]
async fn each_breach_of_the_control_stream_is_refused_with_its_reason() {
    let (server, supervisor) = serve();
    let cases = [
        (b"GET / HTTP/1.1\r\n".to_vec(), "over the limit"),
        (vec![4, 0, 0, 0, 9, 9, 9, 9], "malformed"),
        (Control::Left(1).to_frame(), "out of turn"),
        (hello("two\nlines"), "control character"),
        (
            [hello("Bare"), Control::Wear(ContentHash::of(b"never sent")).to_frame()].concat(),
            "has not been uploaded",
        ),
    ];
    for (bytes, reason) in cases {
        let (_connection, mut outgoing, mut incoming) = connect(&server).await;
        outgoing.write_all(&bytes).await.unwrap();
        let mut answer = next_control(&mut incoming).await;
        if let Control::Welcome { version, .. } = answer {
            assert_eq!(version, 1, "a newer client is answered in the server's version");
            answer = next_control(&mut incoming).await;
        }
        assert!(matches!(&answer, Control::Refusal(given) if given.contains(reason)), "{answer:?}");
    }
    assert!(supervisor.reports().iter().all(|actor| actor.restarts == 0));
}

#[tokio::test]
async fn garbage_datagrams_are_dropped_and_a_forged_sender_is_overwritten() {
    let (server, _supervisor) = serve();
    let (arrived, mut arrivals) = tokio::sync::mpsc::unbounded_channel();
    let room = format!("http://{}/r/test", server.address()).parse().unwrap();
    let _viewer = Link::enter(&room, "Viewer", false, Outlet::new(move |packet| drop(arrived.send(packet))))
        .await
        .unwrap();
    let (connection, mut outgoing, mut incoming) = connect(&server).await;
    outgoing.write_all(&hello("Forger")).await.unwrap();
    let Control::Welcome { id, .. } = next_control(&mut incoming).await else {
        panic!("it was not welcomed")
    };

    let forged = Record {
        kind: Kind::Pose,
        layer: 0,
        sender: id + 7,
        sequence: 1,
        time: 2,
        loudness: None,
        position: None,
        payload: b"pose",
    };
    let mut datagram = vec![2, 0x0F, 0];
    forged.write(&mut datagram);
    for _ in 0..50 {
        [&[0xFF; 40][..], &[0], &[3, 1, 0], &datagram]
            .into_iter()
            .for_each(|bytes| connection.send_datagram(bytes).unwrap());
        if let Ok(Some(Packet::Arrived { datagram, .. })) = timeout(WAIT / 50, arrivals.recv()).await {
            return assert_eq!(
                Record::take_from(&mut &datagram[..]),
                Ok(Some(Record { sender: id, ..forged }))
            );
        }
    }
    panic!("the good record never arrived");
}

#[tokio::test]
async fn a_part_is_stored_only_under_its_own_hash() {
    let ((server, _supervisor), part) = (serve(), Part::new(&b"triangles"[..]));
    let url = format!("http://{}/r/test/parts/{}", server.address(), part.hash);
    assert_eq!(http().put(&url).body("other").send().await.unwrap().status(), 400);
    assert_eq!(http().get(&url).send().await.unwrap().status(), 404);
    assert_eq!(http().put(&url).body(part.bytes.clone()).send().await.unwrap().status(), 204);
    assert_eq!(http().get(&url).send().await.unwrap().bytes().await.unwrap(), part.bytes);
}
