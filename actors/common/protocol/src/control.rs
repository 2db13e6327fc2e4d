//! The messages of `schemas/control.fbs`, as plain values.

use bodycast_model::clock::Seconds;
use bodycast_model::{ContentHash, LatencySample, Member, MemberId, Notice, Place, Verdict, ViewerReport};
use bodycast_schemas::constants::wire::FURTHEST_PLACE;
pub use bodycast_schemas::constants::wire::MAX_CONTROL_BYTES;
use bodycast_schemas::wire::{self, Message};
use flatbuffers::{FlatBufferBuilder, UnionWIPOffset, WIPOffset};

use crate::WireError;
use crate::{PersonId, PersonKey, Token, check_name};

#[derive(Clone, Debug, PartialEq)]
pub struct Hello {
    pub version: u16,
    pub name: String,
    pub sends: bool,
    pub key: PersonKey,
    pub visit: u32,
    pub token: Option<Token>,
    pub place: Option<Place>,
    pub records: bool,
    pub resume: Option<Token>,
    /// On coming back, what the server last said that the others see them called.
    pub shown_name: Option<String>,
    /// It answers probes.
    pub echoes: bool,
}

/// Times are on the room's clock, except `client_time`.
#[derive(Clone, Debug, PartialEq)]
pub enum Control {
    Hello(Hello),
    Welcome { version: u16, id: MemberId, room_time: Seconds, place: Option<Place>, name: String },
    Refusal { reason: String, temporary: bool },
    Drain,
    Member(MemberId, PersonId, Member),
    Left(MemberId),
    Wear(ContentHash),
    MotionBegan(Seconds),
    Ping { client_time: Seconds },
    Pong { client_time: Seconds, room_time: Seconds },
    Report(ViewerReport),
    Notice(Notice),
    Resume(Token),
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
            Self::Hello(Hello {
                version: hello.version(),
                name: hello.name().to_owned(),
                sends: hello.sends(),
                key: PersonKey(hello.key().0),
                visit: hello.visit(),
                token: hello.token().map(|token| Token(token.to_owned())),
                place: hello.place().map(parse_place).transpose()?,
                records: hello.records(),
                resume: hello.resume().map(|credential| Token(credential.to_owned())),
                shown_name: hello.shown_name().map(parse_name).transpose()?,
                echoes: hello.echoes(),
            })
        } else if let Some(welcome) = control.message_as_welcome() {
            check_name(welcome.name())?;
            Self::Welcome {
                version: welcome.version(),
                name: welcome.name().to_owned(),
                id: welcome.id(),
                room_time: seconds(welcome.room_time_us()),
                place: welcome.place().map(parse_place).transpose()?,
            }
        } else if let Some(refusal) = control.message_as_refusal() {
            Self::Refusal { reason: refusal.reason().to_owned(), temporary: refusal.temporary() }
        } else if control.message_as_drain().is_some() {
            Self::Drain
        } else if let Some(member) = control.message_as_member() {
            Self::Member(member.id(), PersonId(member.person().0), parse_member(&member)?)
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
        } else if let Some(report) = control.message_as_report() {
            Self::Report(parse_report(&report))
        } else if let Some(notice) = control.message_as_notice() {
            Self::Notice(parse_notice(&notice)?)
        } else if let Some(resume) = control.message_as_resume() {
            Self::Resume(Token(resume.credential().to_owned()))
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
            Self::Hello(Hello {
                version,
                ref name,
                sends,
                key,
                visit,
                ref token,
                place,
                records,
                ref resume,
                ref shown_name,
                echoes,
            }) => {
                let shown_name = shown_name.as_ref().map(|name| builder.create_string(name));
                let resume = resume.as_ref().map(|credential| builder.create_string(&credential.0));
                let name = Some(builder.create_string(name));
                let token = token.as_ref().map(|token| builder.create_string(&token.0));
                let key = wire::Id::new(&key.0);
                let place = place.map(write_place);
                message!(
                    Hello,
                    wire::HelloArgs {
                        version,
                        name,
                        sends,
                        key: Some(&key),
                        visit,
                        token,
                        records,
                        resume,
                        shown_name,
                        echoes,
                        place: place.as_ref()
                    }
                )
            }
            Self::Welcome { version, id, room_time, place, ref name } => {
                let place = place.map(write_place);
                let name = Some(builder.create_string(name));
                message!(
                    Welcome,
                    wire::WelcomeArgs {
                        version,
                        id,
                        room_time_us: micros(room_time),
                        place: place.as_ref(),
                        name
                    }
                )
            }
            Self::Refusal { ref reason, temporary } => {
                message!(
                    Refusal,
                    wire::RefusalArgs { reason: Some(builder.create_string(reason)), temporary }
                )
            }
            Self::Report(ViewerReport {
                from_browser,
                ref samples,
                frames,
                frozen_frames,
                corrected_frames,
                datagrams_received,
                sensor_stalled,
                ref frame_ms,
            }) => {
                let frame_ms = (!frame_ms.is_empty()).then(|| builder.create_vector(frame_ms));
                let mut column = |of: fn(&LatencySample) -> u16| {
                    Some(builder.create_vector_from_iter(samples.iter().map(of)))
                };
                let latency_ms = column(|sample| sample.total);
                let transit_ms = column(|sample| sample.transit);
                let playout_ms = column(|sample| sample.playout);
                message!(
                    Report,
                    wire::ReportArgs {
                        from_browser,
                        latency_ms,
                        transit_ms,
                        playout_ms,
                        frames,
                        frozen_frames,
                        corrected_frames,
                        datagrams_received,
                        sensor_stalled,
                        frame_ms
                    }
                )
            }
            Self::Notice(Notice {
                is_muted,
                ref recorders,
                ref name,
                ref listeners,
                listener_count,
                verdict,
            }) => {
                let mut list = |names: &[String]| {
                    let names: Vec<_> = names.iter().map(|name| builder.create_string(name)).collect();
                    builder.create_vector(&names)
                };
                let recorders = Some(list(recorders));
                let listeners = (!listeners.is_empty()).then(|| list(listeners));
                let name = name.as_ref().map(|name| builder.create_string(name));
                let verdict = write_verdict(verdict);
                message!(
                    Notice,
                    wire::NoticeArgs { muted: is_muted, recorders, name, listeners, listener_count, verdict }
                )
            }
            Self::Resume(ref credential) => {
                message!(Resume, wire::ResumeArgs { credential: Some(builder.create_string(&credential.0)) })
            }
            Self::Drain => message!(Drain, wire::DrainArgs {}),
            Self::Member(
                id,
                person,
                Member { ref name, place, motion_began, avatar, is_muted, has_bad_link },
            ) => {
                let person = wire::Id::new(&person.0);
                let place = write_place(place);
                let avatar = avatar.map(|hash| wire::Hash::new(&hash.0));
                let name = Some(builder.create_string(name));
                let motion_began_us = motion_began.map(micros);
                message!(
                    Member,
                    wire::MemberArgs {
                        id,
                        name,
                        place: Some(&place),
                        motion_began_us,
                        muted: is_muted,
                        bad_link: has_bad_link,
                        person: Some(&person),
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
    let place = parse_place(member.place())?;
    let motion_began = member.motion_began_us().map(seconds);
    let avatar = member.avatar().map(|hash| ContentHash(hash.0));
    Ok(Member {
        name: member.name().into(),
        place,
        motion_began,
        avatar,
        is_muted: member.muted(),
        has_bad_link: member.bad_link(),
    })
}

fn parse_name(name: &str) -> Result<String, WireError> {
    check_name(name)?;
    Ok(name.to_owned())
}

fn parse_notice(notice: &wire::Notice<'_>) -> Result<Notice, WireError> {
    let recorders = notice.recorders().into_iter().flatten().take(Notice::MAX_RECORDERS);
    let listeners = notice.listeners().into_iter().flatten().take(Notice::MAX_LISTENERS);
    let verdict = Verdict::ALL.into_iter().find(|&verdict| write_verdict(verdict) == notice.verdict());
    Ok(Notice {
        is_muted: notice.muted(),
        recorders: recorders.map(parse_name).collect::<Result<_, _>>()?,
        name: notice.name().map(parse_name).transpose()?,
        listeners: listeners.map(parse_name).collect::<Result<_, _>>()?,
        listener_count: notice.listener_count(),
        verdict: verdict.unwrap_or_default(),
    })
}

fn write_verdict(verdict: Verdict) -> wire::Verdict {
    match verdict {
        Verdict::Uplink => wire::Verdict::Uplink,
        Verdict::Downlink => wire::Verdict::Downlink,
        Verdict::UplinkAndDownlink => wire::Verdict::UplinkAndDownlink,
        Verdict::Machine => wire::Verdict::Machine,
        Verdict::Tracker => wire::Verdict::Tracker,
        Verdict::Server => wire::Verdict::Server,
        Verdict::Fine => wire::Verdict::Fine,
    }
}

fn parse_report(report: &wire::Report<'_>) -> ViewerReport {
    let [totals, transits, playouts] = [report.latency_ms(), report.transit_ms(), report.playout_ms()]
        .map(|column| column.into_iter().flatten());
    let samples = totals.zip(transits).zip(playouts).take(ViewerReport::MAX_SAMPLES);
    ViewerReport {
        from_browser: report.from_browser(),
        samples: samples
            .map(|((total, transit), playout)| LatencySample { total, transit, playout })
            .collect(),
        frames: report.frames(),
        frozen_frames: report.frozen_frames(),
        corrected_frames: report.corrected_frames(),
        datagrams_received: report.datagrams_received(),
        sensor_stalled: report.sensor_stalled(),
        frame_ms: report.frame_ms().into_iter().flatten().take(ViewerReport::MAX_SAMPLES).collect(),
    }
}

fn parse_place(place: &wire::Place) -> Result<Place, WireError> {
    let values = [place.x(), place.z(), place.yaw()];
    let [x, z, yaw] = values;
    values
        .iter()
        .all(|value| value.abs() < FURTHEST_PLACE)
        .then_some(Place { x, z, yaw })
        .ok_or(WireError::ControlMalformed)
}

fn write_place(place: Place) -> wire::Place {
    wire::Place::new(place.x, place.z, place.yaw)
}

fn micros(time: Seconds) -> i64 {
    (time * 1e6).round() as i64
}

fn seconds(micros: i64) -> Seconds {
    micros as f64 / 1e6
}

#[cfg(test)]
mod tests;
