//! A gateway, under which the server opens one actor for each room.

use std::net::SocketAddr;
use std::sync::Arc;

use bodycast_network::server::{Gateway, ServeError, Server};
use bodycast_supervisor::{Spec, Supervisor, mailbox};

pub fn serve(address: SocketAddr, supervisor: &Supervisor) -> Result<Arc<Server>, ServeError> {
    let server = Server::bind(address, supervisor.clone())?;
    let served = server.clone();
    supervisor.spawn(Spec::quick("gateway"), mailbox(0).1, move || Gateway(served.clone()));
    Ok(server)
}
