//! The load through `moq-relay`: moq-lite over raw QUIC, with one track a person and one datagram a pose.
//!
//! Datagrams spare the relay what groups would cost it: a stream a subscriber, a cache, and retransmission.

use std::fs;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Context;
use bytes::Bytes;
use futures_util::future::try_join_all;
use rcgen::{CertifiedKey, KeyPair};
use rustls::RootCertStore;
use socket2::{Domain, Socket, Type};
use tempfile::TempDir;
use tokio::task::JoinSet;
use tokio::time::timeout;
use wtransport::quinn::crypto::rustls::QuicClientConfig;
use wtransport::quinn::{ClientConfig, Connection, Endpoint, EndpointConfig, TokioRuntime, TransportConfig};

use crate::moq_lite::{self, Stream};
use crate::relay::{Pinned, free_port};
use crate::traffic::{Figures, JOIN_LIMIT, ROOM_SIZE, Tally, room_mates};

const ENDPOINTS: usize = 4;
const SOCKET_BUFFER_BYTES: usize = 4 << 20;

struct Person {
    connection: Connection,
    /// The relay's subscription to this person's track.
    subscription: u64,
    sent: u64,
    _requests: Vec<Stream>,
}

pub async fn run(program: &Path, people: usize, seconds: u64) -> anyhow::Result<Figures> {
    let identity: CertifiedKey<KeyPair> = rcgen::generate_simple_self_signed(["localhost".to_owned()])?;
    let folder: TempDir = tempfile::tempdir()?;
    let [cert, key]: [String; 2] =
        ["cert", "key"].map(|name| format!("{}/{name}.pem", folder.path().display()));
    fs::write(&cert, identity.cert.pem())?;
    fs::write(&key, identity.signing_key.serialize_pem())?;
    let address: SocketAddr = (Ipv4Addr::LOCALHOST, free_port()).into();
    let args: [[&str; 2]; 7] = [
        ["--listen", &address.to_string()],
        // Its socket for dialling other relays would otherwise be open on every interface.
        ["--connect-bind", "127.0.0.1:0"],
        ["--listen-tls-cert", &cert],
        ["--listen-tls-key", &key],
        ["--auth-public", "**"],
        // Under load, a dedicated QUIC worker spends less a delivery than the default shared runtime.
        ["--runtime-workers", "1"],
        ["--log-level", "error"],
    ];
    let relay: Pinned = Pinned::start(program, args.as_flattened())?;

    let config: ClientConfig = client_config(&identity)?;
    let endpoints: Vec<Endpoint> = (0..ENDPOINTS).map(|_| endpoint()).collect::<anyhow::Result<_>>()?;
    let joining = async {
        let mut everyone: Vec<Person> = Vec::new();
        // A room at a time, so that handshakes do not swamp the relay. QUIC's retries cover its start-up.
        for first in (0..people).step_by(ROOM_SIZE) {
            let room = (first..people.min(first + ROOM_SIZE)).map(async |person| {
                let endpoint: &Endpoint = &endpoints[person % ENDPOINTS];
                join(endpoint.connect_with(config.clone(), address, "localhost")?.await?, person, people)
                    .await
            });
            everyone.extend(try_join_all(room).await?);
        }
        anyhow::Ok(everyone)
    };
    let mut everyone: Vec<Person> = timeout(JOIN_LIMIT, joining)
        .await
        .unwrap_or_else(|late| Err(late.into()))
        .with_context(|| format!("{} did not start, or did not admit everyone", program.display()))?;

    let tally: Tally = Tally::default();
    let _receivers: JoinSet<anyhow::Result<()>> =
        everyone.iter().map(|person| receive(person.connection.clone(), tally.clone())).collect();
    let start: Instant = Instant::now();
    let send = async |person: usize, message: Bytes| {
        let Person { connection, subscription, sent, .. } = &mut everyone[person];
        let now_ms: u64 = start.elapsed().as_millis() as u64;
        // A failure shows in the delivered share.
        let _ = connection.send_datagram(moq_lite::datagram(*subscription, *sent, now_ms, &message));
        *sent += 1;
    };
    tally.measure(&relay, people, seconds, send).await
}

/// Publishes this person's track and subscribes to their room mates'.
async fn join(connection: Connection, person: usize, people: usize) -> anyhow::Result<Person> {
    let room: String = format!("room{}", person / ROOM_SIZE);
    let following = async {
        let mates: Vec<usize> = room_mates(person, people).collect();
        let mut requests: Vec<Stream> =
            vec![moq_lite::await_broadcasts(&connection, &room, mates.len()).await?];
        for (id, mate) in (0..).zip(mates) {
            requests.push(moq_lite::subscribe(&connection, id, &format!("{room}/{mate}")).await?);
        }
        Ok(requests)
    };
    let (path, hop): (String, u64) = (format!("{room}/{person}"), person as u64 + 1);
    moq_lite::set_up(&connection, hop).await?;
    let ((subscription, mut requests), followed) =
        tokio::try_join!(moq_lite::publish(&connection, &path, hop), following)?;
    requests.extend(followed);
    Ok(Person { connection, subscription, sent: 0, _requests: requests })
}

async fn receive(connection: Connection, tally: Tally) -> anyhow::Result<()> {
    loop {
        tally.record(&moq_lite::payload(connection.read_datagram().await?)?);
    }
}

fn client_config(relay: &CertifiedKey<KeyPair>) -> anyhow::Result<ClientConfig> {
    let mut roots: RootCertStore = RootCertStore::empty();
    roots.add(relay.cert.der().clone())?;
    let mut tls: rustls::ClientConfig = wtransport::tls::client::build_default_tls_config(roots.into(), None);
    tls.alpn_protocols = vec![moq_lite::ALPN.into()];
    let mut transport: TransportConfig = TransportConfig::default();
    // The default guess of 333 ms would put a second between the first retries.
    transport.initial_rtt(Duration::from_millis(50));
    let mut config: ClientConfig = ClientConfig::new(Arc::new(QuicClientConfig::try_from(tls)?));
    config.transport_config(Arc::new(transport));
    Ok(config)
}

fn endpoint() -> anyhow::Result<Endpoint> {
    let socket: Socket = Socket::new(Domain::IPV4, Type::DGRAM, None)?;
    socket.set_recv_buffer_size(SOCKET_BUFFER_BYTES)?;
    socket.set_send_buffer_size(SOCKET_BUFFER_BYTES)?;
    socket.bind(&SocketAddr::from((Ipv4Addr::LOCALHOST, 0)).into())?;
    Ok(Endpoint::new(EndpointConfig::default(), None, socket.into(), Arc::new(TokioRuntime))?)
}
