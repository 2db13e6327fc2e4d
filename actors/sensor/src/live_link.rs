//! The actor that listens to Live Link Face.

use std::convert::Infallible;
use std::net::UdpSocket;
use std::sync::Arc;

use bodycast_formats::live_link::{Packet, parse_packet};
use bodycast_model::FaceFrame;
use bodycast_model::clock::{self, Seconds};
use bodycast_supervisor::{Actor, Context, Outlet};

/// Of two phones that send to one port, the first is followed until it has been silent for this long.
const SILENCE: Seconds = 0.5;
/// A packet is about 320 bytes, and Unreal's own limit is 774.
const LONGEST_PACKET: usize = 2048;

/// The socket outlives the actor. It must be non-blocking.
#[derive(Clone)]
pub struct LiveLinkSensor {
    pub socket: Arc<UdpSocket>,
    pub motion_began: Seconds,
    pub faces: Outlet<FaceFrame>,
}

impl LiveLinkSensor {
    async fn listen(self) {
        let socket =
            self.socket.try_clone().and_then(tokio::net::UdpSocket::from_std).expect("the socket is open");
        let mut packet = [0; LONGEST_PACKET];
        let mut complained = false;
        let mut followed = Vec::new();
        let mut last_heard = f64::MIN;
        loop {
            let Ok((length, from)) = socket.recv_from(&mut packet).await else { continue };
            let time = clock::now() - self.motion_began;
            match parse_packet(time, &packet[..length]) {
                Ok(Packet { device, frame }) if device == followed || time - last_heard > SILENCE => {
                    device.clone_into(&mut followed);
                    last_heard = time;
                    self.faces.send(frame);
                }
                Ok(_) => {}
                Err(error) => {
                    metrics::counter!("bodycast_rejected_total", "what" => "livelink").increment(1);
                    if !std::mem::replace(&mut complained, true) {
                        tracing::warn!("{from}: {error}; skipping such packets");
                    }
                }
            }
        }
    }
}

impl Actor for LiveLinkSensor {
    const KIND: &'static str = "sensor";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.spawn(self.clone().listen(), |_, (), _| {});
    }
}
