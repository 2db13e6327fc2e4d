//! The actor that accepts sessions and keeps house.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::clock;
use bodycast_supervisor::{Actor, Context};
use wtransport::ServerConfig;

use super::{MAX_CONNECTIONS, Server, session};
use crate::traffic::count_rejected;

const HOUSEKEEPING: Duration = Duration::from_secs(2);

pub struct Gateway(pub Arc<Server>);

impl Gateway {
    fn keep_house(&self) {
        let (server, mut worn) = (&self.0, Vec::new());
        for room in server.rooms.lock().values() {
            for seat in room.seats.borrow().iter() {
                seat.peer.tally_quic_bytes();
                worn.extend(seat.member.as_ref().and_then(|member| member.avatar));
            }
        }
        server.store.lock().sweep(clock::now(), &worn);

        let mut certificates = server.certificates.lock();
        if certificates.handle_time(clock::unix_now()) {
            let config = certificates.configure(ServerConfig::builder().with_bind_address(server.address));
            server.endpoint.reload_config(config, false).expect("only rebinding can fail");
        }
    }
}

impl Actor for Gateway {
    const KIND: &'static str = "gateway";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        let server = self.0.clone();
        let accepting = async move {
            loop {
                let incoming = server.endpoint.accept().await;
                if server.endpoint.open_connections() < MAX_CONNECTIONS {
                    server.runtime.spawn(session::run(server.clone(), incoming));
                } else {
                    count_rejected("connection");
                    incoming.refuse();
                }
            }
        };
        context.spawn(accepting, |_, (), _| {});
        context.every(HOUSEKEEPING, |gateway, _| gateway.keep_house());
    }
}
