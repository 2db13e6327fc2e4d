use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use tokio::net::{TcpListener, TcpStream, UdpSocket};

use super::{Server, free_port};

/// Passes TCP to a server on loopback, and UDP too, as late or as lossily as it is told to.
pub struct Proxy {
    pub origin: String,
    path: Arc<Mutex<Path>>,
    _runtime: tokio::runtime::Runtime,
}

impl Proxy {
    pub fn to(server: &Server) -> Self {
        Self::on(free_port(), server)
    }

    pub fn on(port: u16, server: &Server) -> Self {
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
        let target = server.origin["http://".len()..].to_owned();
        let path =
            Arc::new(Mutex::new(Path { loss: 0.0, delay: Duration::ZERO, random: StdRng::seed_from_u64(1) }));
        let tcp = runtime.block_on(TcpListener::bind(("127.0.0.1", port))).unwrap();
        let udp = runtime.block_on(UdpSocket::bind(("127.0.0.1", port))).unwrap();
        runtime.spawn(pass_udp(Arc::new(udp), target.clone(), path.clone()));
        runtime.spawn(async move {
            while let Ok((mut client, _)) = tcp.accept().await {
                let Ok(mut server) = TcpStream::connect(&target).await else { continue };
                tokio::spawn(async move { tokio::io::copy_bidirectional(&mut client, &mut server).await });
            }
        });
        Self { origin: format!("http://127.0.0.1:{port}"), path, _runtime: runtime }
    }

    pub fn block_udp(&self, blocks: bool) {
        self.set_udp(if blocks { 1.0 } else { 0.0 }, Duration::ZERO);
    }

    /// Each way.
    pub fn set_udp(&self, loss: f64, delay: Duration) {
        let mut path = self.path.lock();
        path.loss = loss;
        path.delay = delay;
    }
}

struct Path {
    loss: f64,
    delay: Duration,
    random: StdRng,
}

fn carry(path: &Mutex<Path>, packet: &[u8], socket: &Arc<UdpSocket>, to: std::net::SocketAddr) {
    let Path { loss, delay, random } = &mut *path.lock();
    let packet = packet.to_vec();
    let socket = socket.clone();
    let delay = *delay;
    if !random.random_bool(*loss) {
        tokio::spawn(async move {
            if !delay.is_zero() {
                tokio::time::sleep(delay).await;
            }
            socket.send_to(&packet, to).await
        });
    }
}

async fn pass_udp(front: Arc<UdpSocket>, target: String, path: Arc<Mutex<Path>>) {
    let mut backs = HashMap::new();
    let mut packet = [0; 2048];
    while let Ok((length, client)) = front.recv_from(&mut packet).await {
        let back = backs.entry(client).or_insert_with(|| {
            let back = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
            back.set_nonblocking(true).unwrap();
            let back = Arc::new(UdpSocket::from_std(back).unwrap());
            let from = back.clone();
            let front = front.clone();
            let path = path.clone();
            tokio::spawn(async move {
                // An error only says that the server is down for now.
                loop {
                    if let Ok(length) = from.recv(&mut packet).await {
                        carry(&path, &packet[..length], &front, client);
                    }
                }
            });
            back
        });
        carry(&path, &packet[..length], back, target.parse().unwrap());
    }
}
