//! Passes one participant on, as VMC, to other software.

use std::net::{SocketAddr, UdpSocket};

use bodycast_formats::vmc;
use bodycast_model::Shown;

use crate::ShownRoom;

pub struct VmcOut {
    socket: UdpSocket,
    target: SocketAddr,
    /// With none, it is whoever has been in the room longest.
    name: Option<String>,
}

impl VmcOut {
    pub fn open(target: SocketAddr, name: Option<String>) -> std::io::Result<Self> {
        let any = if target.is_ipv4() {
            std::net::Ipv4Addr::UNSPECIFIED.into()
        } else {
            std::net::Ipv6Addr::UNSPECIFIED.into()
        };
        Ok(Self {
            socket: UdpSocket::bind((if target.ip().is_loopback() { target.ip() } else { any }, 0))?,
            target,
            name,
        })
    }

    pub(crate) fn handle_shown(&self, shown: &Shown, room: &ShownRoom) {
        let chosen = room
            .people()
            .map(|seen| &seen.shown)
            .find(|other| self.name.as_deref().is_none_or(|name| *other.name == *name));
        if chosen.is_some_and(|chosen| chosen.id == shown.id) {
            // The other program may start later, or restart; until then its packets are simply lost.
            drop(self.socket.send_to(
                &vmc::encode(&shown.avatar.rig.skeleton, &shown.pose, shown.time as f32),
                self.target,
            ));
        }
    }
}
