use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tokio::net::{TcpListener, TcpStream, UdpSocket};

use super::{Server, free_port};

/// Passes TCP to a server on loopback, and UDP too until it is told not to.
pub struct Proxy {
    pub origin: String,
    blocks_udp: Arc<AtomicBool>,
    _runtime: tokio::runtime::Runtime,
}

impl Proxy {
    pub fn to(server: &Server) -> Self {
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
        let (port, target, blocks_udp) =
            (free_port(), server.origin["http://".len()..].to_owned(), Arc::<AtomicBool>::default());
        let tcp = runtime.block_on(TcpListener::bind(("127.0.0.1", port))).unwrap();
        let udp = runtime.block_on(UdpSocket::bind(("127.0.0.1", port))).unwrap();
        runtime.spawn(pass_udp(Arc::new(udp), target.clone(), blocks_udp.clone()));
        runtime.spawn(async move {
            while let Ok((mut client, _)) = tcp.accept().await {
                let mut server = TcpStream::connect(&target).await.unwrap();
                tokio::spawn(async move { tokio::io::copy_bidirectional(&mut client, &mut server).await });
            }
        });
        Self { origin: format!("http://127.0.0.1:{port}"), blocks_udp, _runtime: runtime }
    }

    pub fn block_udp(&self, blocks: bool) {
        self.blocks_udp.store(blocks, Ordering::Relaxed);
    }
}

async fn pass_udp(front: Arc<UdpSocket>, target: String, blocks: Arc<AtomicBool>) {
    let (mut backs, mut packet) = (HashMap::new(), [0; 2048]);
    while let Ok((length, client)) = front.recv_from(&mut packet).await {
        let back = backs.entry(client).or_insert_with(|| {
            let back = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
            back.connect(&target).and(back.set_nonblocking(true)).unwrap();
            let back = Arc::new(UdpSocket::from_std(back).unwrap());
            let (from, front, blocks) = (back.clone(), front.clone(), blocks.clone());
            tokio::spawn(async move {
                while let Ok(length) = from.recv(&mut packet).await {
                    if !blocks.load(Ordering::Relaxed) {
                        drop(front.send_to(&packet[..length], client).await);
                    }
                }
            });
            back
        });
        if !blocks.load(Ordering::Relaxed) {
            drop(back.send(&packet[..length]).await);
        }
    }
}
