//! The messages of `schemas/control.fbs`, as plain values.

use bodycast_model::clock::Seconds;
use bodycast_model::{ContentHash, Member, MemberId, Place};
use bodycast_schemas::wire::{self, Message};
use flatbuffers::{FlatBufferBuilder, UnionWIPOffset, WIPOffset};

use super::WireError;
use crate::check_name;

pub const MAX_CONTROL_BYTES: usize = 16 * 1024;

/// Times are on the room's clock, except `client_time`.
#[derive(Clone, Debug, PartialEq)]
pub enum Control {
    Hello { version: u16, name: String, sends: bool },
    Welcome { version: u16, id: MemberId, room_time: Seconds },
    Refusal(String),
    Member(MemberId, Member),
    Left(MemberId),
    Wear(ContentHash),
    MotionBegan(Seconds),
    Ping { client_time: Seconds },
    Pong { client_time: Seconds, room_time: Seconds },
}

impl Control {
    /// The message, after its length.
    pub fn to_frame(&self) -> Vec<u8> {
        let mut builder = FlatBufferBuilder::new();
        let (message_type, message) = self.write(&mut builder);
        let control =
            wire::Control::create(&mut builder, &wire::ControlArgs { message_type, message: Some(message) });
        builder.finish_minimal(control);
        [&(builder.finished_data().len() as u32).to_le_bytes(), builder.finished_data()].concat()
    }

    /// `None` for a message from a newer protocol.
    pub fn parse(body: &[u8]) -> Result<Option<Self>, WireError> {
        let control = flatbuffers::root::<wire::Control>(body).map_err(|_| WireError::ControlMalformed)?;
        let parsed = if let Some(hello) = control.message_as_hello() {
            check_name(hello.name())?;
            Self::Hello { version: hello.version(), name: hello.name().to_owned(), sends: hello.sends() }
        } else if let Some(welcome) = control.message_as_welcome() {
            Self::Welcome {
                version: welcome.version(),
                id: welcome.id(),
                room_time: seconds(welcome.room_time_us()),
            }
        } else if let Some(refusal) = control.message_as_refusal() {
            Self::Refusal(refusal.reason().to_owned())
        } else if let Some(member) = control.message_as_member() {
            Self::Member(member.id(), parse_member(&member)?)
        } else if let Some(left) = control.message_as_left() {
            Self::Left(left.id())
        } else if let Some(wear) = control.message_as_wear() {
            Self::Wear(ContentHash(wear.avatar().0))
        } else if let Some(began) = control.message_as_motion_began() {
            Self::MotionBegan(seconds(began.room_time_us()))
        } else if let Some(ping) = control.message_as_ping() {
            Self::Ping { client_time: seconds(ping.client_time_us()) }
        } else if let Some(pong) = control.message_as_pong() {
            Self::Pong {
                client_time: seconds(pong.client_time_us()),
                room_time: seconds(pong.room_time_us()),
            }
        } else {
            return Ok(None);
        };
        Ok(Some(parsed))
    }

    fn write(&self, builder: &mut FlatBufferBuilder<'_>) -> (Message, WIPOffset<UnionWIPOffset>) {
        macro_rules! message {
            ($table:ident, $args:expr) => {{
                let args = &$args;
                (Message::$table, wire::$table::create(builder, args).as_union_value())
            }};
        }
        match *self {
            Self::Hello { version, ref name, sends } => {
                message!(Hello, wire::HelloArgs { version, name: Some(builder.create_string(name)), sends })
            }
            Self::Welcome { version, id, room_time } => {
                message!(Welcome, wire::WelcomeArgs { version, id, room_time_us: micros(room_time) })
            }
            Self::Refusal(ref reason) => {
                message!(Refusal, wire::RefusalArgs { reason: Some(builder.create_string(reason)) })
            }
            Self::Member(id, Member { ref name, place, motion_began, avatar }) => {
                let (place, avatar) = (
                    wire::Place::new(place.x, place.z, place.yaw),
                    avatar.map(|hash| wire::Hash::new(&hash.0)),
                );
                let (name, motion_began_us) = (Some(builder.create_string(name)), motion_began.map(micros));
                message!(
                    Member,
                    wire::MemberArgs {
                        id,
                        name,
                        place: Some(&place),
                        motion_began_us,
                        avatar: avatar.as_ref()
                    }
                )
            }
            Self::Left(id) => message!(Left, wire::LeftArgs { id }),
            Self::Wear(hash) => {
                let hash = wire::Hash::new(&hash.0);
                message!(Wear, wire::WearArgs { avatar: Some(&hash) })
            }
            Self::MotionBegan(time) => {
                message!(MotionBegan, wire::MotionBeganArgs { room_time_us: micros(time) })
            }
            Self::Ping { client_time } => {
                message!(Ping, wire::PingArgs { client_time_us: micros(client_time) })
            }
            Self::Pong { client_time, room_time } => {
                message!(
                    Pong,
                    wire::PongArgs { client_time_us: micros(client_time), room_time_us: micros(room_time) }
                )
            }
        }
    }
}

fn parse_member(member: &wire::Member<'_>) -> Result<Member, WireError> {
    check_name(member.name())?;
    let place = Place { x: member.place().x(), z: member.place().z(), yaw: member.place().yaw() };
    if ![place.x, place.z, place.yaw].iter().all(|value| value.abs() < 1e4) {
        return Err(WireError::ControlMalformed);
    }
    let (motion_began, avatar) =
        (member.motion_began_us().map(seconds), member.avatar().map(|hash| ContentHash(hash.0)));
    Ok(Member { name: member.name().into(), place, motion_began, avatar })
}

fn micros(time: Seconds) -> i64 {
    (time * 1e6).round() as i64
}

fn seconds(micros: i64) -> Seconds {
    micros as f64 / 1e6
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn samples() -> Vec<Control> {
        let avatar = ContentHash::of(b"avatar");
        let place = Place { x: 1.0, z: -2.0, yaw: 0.5 };
        vec![
            Control::Hello { version: 1, name: "Zoë".into(), sends: true },
            Control::Welcome { version: 1, id: 300, room_time: 2.5 },
            Control::Refusal("full".into()),
            Control::Member(
                7,
                Member { name: "<b>".into(), place, motion_began: Some(0.0), avatar: Some(avatar) },
            ),
            Control::Member(8, Member { name: "new".into(), place, motion_began: None, avatar: None }),
            Control::Left(7),
            Control::Wear(avatar),
            Control::MotionBegan(-1.25),
            Control::Ping { client_time: 3.0 },
            Control::Pong { client_time: 3.0, room_time: 4.0 },
        ]
    }

    #[test]
    fn every_message_round_trips() {
        for control in samples() {
            assert_eq!(Control::parse(&control.to_frame()[4..]), Ok(Some(control)));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..Default::default() })]

        #[test]
        fn whatever_survives_damage_can_be_sent_on(control in prop::sample::select(samples()), place: prop::sample::Index, byte: u8) {
            let mut body = control.to_frame().split_off(4);
            *place.get_mut(&mut body) = byte;
            if let Ok(Some(parsed)) = Control::parse(&body) {
                prop_assert!(Control::parse(&parsed.to_frame()[4..]).is_ok());
            }
        }
    }
}
