use super::*;

fn samples() -> Vec<Control> {
    let avatar = ContentHash::of(b"avatar");
    let place = Place { x: 1.0, z: -2.0, yaw: 0.5 };
    vec![
        Control::Hello(Hello {
            version: 1,
            name: "Zoë".into(),
            sends: true,
            key: PersonKey([1; 16]),
            visit: 2,
            token: Some(Token("a.b.c".into())),
            place: Some(place),
            records: false,
            resume: None,
            shown_name: None,
            echoes: false,
        }),
        Control::Welcome { version: 1, id: 300, room_time: 2.5, place: Some(place), name: "Zoë (2)".into() },
        Control::Refusal { reason: "full".into(), temporary: true },
        Control::Drain,
        Control::Member(
            7,
            PersonKey([1; 16]).person(),
            Member {
                name: "<b>".into(),
                place,
                motion_began: Some(0.0),
                avatar: Some(avatar),
                is_muted: false,
                has_bad_link: false,
            },
        ),
        Control::Member(
            8,
            PersonId([2; 16]),
            Member {
                name: "new".into(),
                place,
                motion_began: None,
                avatar: None,
                is_muted: false,
                has_bad_link: false,
            },
        ),
        Control::Left(7),
        Control::Wear(avatar),
        Control::MotionBegan(-1.25),
        Control::Ping { client_time: 3.0 },
        Control::Pong { client_time: 3.0, room_time: 4.0 },
        Control::Report(ViewerReport {
            from_browser: true,
            samples: vec![LatencySample { total: 50, transit: 10, playout: 30 }],
            frames: 300,
            frozen_frames: 2,
            corrected_frames: 1,
            datagrams_received: 150,
            sensor_stalled: true,
            frame_ms: Vec::new(),
        }),
        Control::Notice(Notice { is_muted: true, recorders: vec!["Zoë".into()], ..Notice::default() }),
    ]
}

/// Those that the stored vectors do not hold.
fn later_samples() -> Vec<Control> {
    let Control::Hello(hello) = samples().remove(0) else { unreachable!() };
    let Control::Member(id, person, member) = samples().remove(4) else { unreachable!() };
    let notice = |verdict| Notice {
        name: Some("Zoë (2)".into()),
        listeners: vec!["Cy".into()],
        listener_count: 40,
        verdict,
        ..Notice::default()
    };
    let mut later = vec![
        Control::Member(id, person, Member { has_bad_link: true, ..member }),
        Control::Report(ViewerReport { frame_ms: vec![16, 250], ..ViewerReport::default() }),
        Control::Hello(Hello { shown_name: Some("Zoë (2)".into()), echoes: true, ..hello.clone() }),
        Control::Resume(Token("1.ab".into())),
        Control::Hello(Hello { resume: Some(Token("1.ab".into())), ..hello }),
    ];
    later.extend(Verdict::ALL.map(notice).map(Control::Notice));
    later
}

#[test]
fn a_stream_is_read_however_it_is_cut() {
    let stream: Vec<u8> = samples().iter().flat_map(Control::to_frame).collect();
    for size in [1, 3, 64, stream.len()] {
        let mut reader = crate::ControlReader::default();
        let mut read = Vec::new();
        for chunk in stream.chunks(size) {
            reader.handle_bytes(chunk);
            read.extend(std::iter::from_fn(|| reader.poll_control().unwrap()));
        }
        assert_eq!(read, samples());
    }
}

#[test]
fn every_message_round_trips() {
    for control in samples().into_iter().chain(later_samples()) {
        assert_eq!(Control::parse(&control.to_frame()[4..]), Ok(Some(control)));
    }
}

#[test]
fn stored_messages_still_mean_the_same() {
    let stored: serde_json::Value =
        serde_json::from_str(include_str!("../../../../../schemas/vectors/wire-1.json")).unwrap();
    let frames = stored["controls"]
        .as_array()
        .unwrap()
        .iter()
        .map(|vector| hex::decode(vector["frame"].as_str().unwrap()).unwrap());
    assert!(frames.map(|frame| Control::parse(&frame[4..]).unwrap().unwrap()).eq(samples()));
    let datagram = hex::decode(stored["datagram"]["bytes"].as_str().unwrap()).unwrap();
    let record = crate::record::Record::all_in(&datagram).next().unwrap();
    assert_eq!(
        serde_json::json!([record.sender, record.position]),
        serde_json::json!([stored["datagram"]["record"]["sender"], stored["datagram"]["record"]["position"]])
    );
}

#[test]
fn whatever_survives_damage_is_valid_and_can_be_sent_on_unchanged() {
    let mut survivors = 0;
    let mut refusals = 0;
    for control in samples().into_iter().chain(later_samples()) {
        let whole = control.to_frame().split_off(4);
        for (place, flipped) in
            (0..whole.len()).flat_map(|place| [0x01, 0x10, 0xFF].map(|flipped| (place, flipped)))
        {
            let mut body = whole.clone();
            body[place] ^= flipped;
            match Control::parse(&body) {
                Ok(Some(parsed)) => {
                    if let Control::Hello(Hello { name, .. }) | Control::Welcome { name, .. } = &parsed {
                        assert_eq!(check_name(name), Ok(()));
                    }
                    assert_eq!(Control::parse(&parsed.to_frame()[4..]), Ok(Some(parsed)));
                    survivors += 1;
                }
                Ok(None) => {}
                Err(_) => refusals += 1,
            }
        }
    }
    assert!(survivors > 500 && refusals > 500, "{survivors} {refusals}");
}
