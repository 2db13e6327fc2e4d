//! Passes one participant on, as VMC, to other software.

use std::net::{SocketAddr, UdpSocket};

use bodycast_formats::vmc;
use bodycast_model::{Blendshape, Face, FaceRegion, FaceRegions, Pose, Shown, Side};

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
            let face = perfect_sync(&shown.face, shown.tracked_regions, &shown.pose);
            let pose = vmc::encode(&shown.avatar.rig.skeleton, &shown.pose, shown.time as f32);
            for packet in vmc::encode_face(&face).chain([pose]) {
                // The other program may start later, or restart; until then its packets are simply lost.
                drop(self.socket.send_to(&packet, self.target));
            }
        }
    }
}

/// The face, less what it may have from the pose's expressions and eye bones. Those are passed on too, and a model
/// that has both would move twice as far.
fn perfect_sync(face: &Face, tracked: FaceRegions, pose: &Pose) -> Face {
    let has_expressions = pose.face.iter().any(|&value| value > 0.0);
    let has_turned_eyes = Side::BOTH.iter().any(|side| pose.rotations[side.eye()].angle() > 0.0);
    let mut passed = *face;
    for shape in Blendshape::all().filter(|shape| !tracked.contains(shape.region())) {
        let is_posed = if shape.region() == FaceRegion::Gaze { has_turned_eyes } else { has_expressions };
        if is_posed {
            passed[shape] = 0.0;
        }
    }
    passed
}

#[cfg(test)]
mod tests {
    use bodycast_model::Vec3;

    use super::*;

    #[test]
    fn what_a_vrm_expression_moves_is_not_passed_on_a_second_time() {
        let face = Face::with(&[(Blendshape::JAW_OPEN, 0.5), (Blendshape::EYE_LOOK_UP_LEFT, 0.25)]);
        let mut pose = Pose::relaxed(Vec3::y());
        assert_eq!(perfect_sync(&face, FaceRegions::NONE, &pose), face);
        pose.face[0] = 1.0;
        assert_eq!(perfect_sync(&face, FaceRegions::ALL, &pose), face);
        assert_eq!(
            perfect_sync(&face, FaceRegions::NONE, &pose),
            Face::with(&[(Blendshape::EYE_LOOK_UP_LEFT, 0.25)])
        );
    }
}
