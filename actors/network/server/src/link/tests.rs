use bodycast_model::Verdict::{self, *};
use bodycast_model::clock::Seconds;
use bodycast_protocol::probe::Echo;
use proptest::prelude::*;

use super::judge::{Judge, Reading};
use super::simulation::{Call, Path};
use crate::budget::{Plan, Thinning};

const fn path(delay_ms: f64, deviation_ms: f64, loss: f64) -> Path {
    Path { delay_ms, deviation_ms, loss, service_ms: 0.0 }
}

const CLEAN: Path = path(1.0, 0.0, 0.0);
const WIFI: Path = path(5.0, 2.0, 0.01);
const LOSSY: Path = path(15.0, 10.0, 0.05);
const CELLULAR: Path = path(50.0, 15.0, 0.02);
const CONGESTED: Path = path(80.0, 40.0, 0.1);
const SEEDS: u64 = 40;

/// It has been fine for a while, and what comes next falls at any point between its probes and its reports.
fn settled(seed: u64, echoes: bool) -> Call {
    let mut call = Call::new(seed, echoes, Fine);
    call.paths = [CLEAN; 2];
    call.run(20.0 + 0.37 * seed as f64);
    assert_eq!(call.verdicts, [(0.0, Fine)]);
    call
}

/// The verdict comes in time and holds for a minute, with no other on the way but for half of it.
fn assert_found(call: &mut Call, wanted: Verdict, within: Seconds, about: &str) {
    let began = call.now;
    call.run(60.0);
    let about = format!("{about}, from {began:.1}: {:.1?}", call.verdicts);
    let (&(at, last), on_the_way) = call.verdicts[1..].split_last().expect(&about);
    assert!(last == wanted && at - began < within, "{about}");
    let is_half = |&(_, verdict): &(Seconds, Verdict)| wanted == UplinkAndDownlink && verdict.is_bad_link();
    assert!(on_the_way.len() <= 1 && on_the_way.iter().all(is_half), "{about}");
}

#[test]
fn a_bad_link_is_named_in_its_direction_without_flicker_and_is_cleared_when_it_mends() {
    for bad in [LOSSY, CELLULAR, CONGESTED] {
        for (paths, wanted) in
            [([bad; 2], UplinkAndDownlink), ([bad, CLEAN], Uplink), ([CLEAN, bad], Downlink)]
        {
            for seed in 0..SEEDS {
                let mut call = settled(seed, true);
                call.paths = paths;
                assert_found(&mut call, wanted, 9.0, &format!("{paths:?}, seed {seed}"));
                call.paths = [CLEAN; 2];
                call.run(12.0);
                assert_eq!(call.judge.verdict(), Fine, "{paths:?}, seed {seed}");
            }
        }
    }
}

#[test]
fn someone_who_sends_and_is_sent_next_to_nothing_is_judged_by_the_probes() {
    for seed in 0..SEEDS {
        let mut call = settled(seed, true);
        call.poses_per_second = 2.0;
        call.paths = [CLEAN, CELLULAR];
        assert_found(&mut call, Downlink, 9.0, "still");
    }
}

#[test]
fn ordinary_wifi_and_a_distant_clean_link_are_fine_and_are_seldom_probed() {
    for paths in [[WIFI; 2], [path(120.0, 0.5, 0.0); 2]] {
        let mut bad_seconds = 0.0;
        for seed in 0..SEEDS {
            let mut call = Call::new(seed, true, Fine);
            call.paths = paths;
            call.run(600.0);
            let summary = call.tally.summary();
            bad_seconds += summary.bad_uplink_seconds.unwrap() + summary.bad_downlink_seconds.unwrap();
            assert!(summary.verdict == Some(Fine) && call.probes < 1200, "{summary:?} {}", call.probes);
        }
        // Now and then Wi-Fi does lose half a second of poses in a row.
        assert!(bad_seconds < 0.01 * 600.0 * SEEDS as f32, "{bad_seconds}");
    }
}

#[test]
fn the_figures_are_those_of_the_link() {
    let mut call = Call::new(1, true, Fine);
    call.paths = [LOSSY, CONGESTED];
    call.run(600.0);
    let summary = call.tally.summary();
    let [uplink_loss, downlink_loss] = call.judge.losses();
    let figures = call.judge.figures();
    // The median difference between two normal samples is 0.95 of their deviation.
    let pairs = [
        (summary.rtt_ms, 95.0),
        (uplink_loss, 0.05),
        (downlink_loss, 0.1),
        (summary.uplink_jitter_ms, 9.5),
        (summary.downlink_jitter_ms, 38.0),
        (summary.frame_ms, 16.0),
        (summary.bad_uplink_seconds, 600.0),
        (figures.uplink_poses_s, 28.5),
        (figures.downlink_kbit_s, 28.0),
    ];
    for (measured, truth) in pairs {
        assert!((measured.unwrap() / truth - 1.0).abs() < 0.12, "{measured:?} is not {truth}");
    }
    assert_eq!(summary.verdict, Some(UplinkAndDownlink));
}

#[test]
fn loss_alone_is_found_also_for_a_client_that_does_not_echo() {
    let dropping = path(1.0, 0.0, 0.15);
    for echoes in [true, false] {
        for (paths, wanted) in [([dropping, CLEAN], Uplink), ([CLEAN, dropping], Downlink)] {
            for seed in 0..SEEDS {
                let mut call = settled(seed, echoes);
                call.paths = paths;
                assert_found(&mut call, wanted, 15.0, &format!("{echoes} {paths:?}"));
                assert!(echoes || (call.probes == 0 && call.judge.figures().uplink_jitter_ms.is_none()));
            }
        }
    }
}

#[test]
fn a_queue_is_blamed_on_its_own_direction_though_the_round_trip_grows() {
    let slow = Path { service_ms: 38.0, ..CLEAN };
    for (paths, wanted) in [([slow, CLEAN], Uplink), ([CLEAN, slow], Downlink)] {
        for seed in 0..SEEDS {
            let mut call = settled(seed, true);
            call.paths = paths;
            call.run(9.0);
            assert_eq!(Vec::from_iter(call.verdicts.iter().map(|&(_, verdict)| verdict)), [Fine, wanted]);
        }
    }
}

#[test]
fn a_link_that_was_always_very_long_or_that_falls_silent_is_bad_both_ways() {
    for echoes in [true, false] {
        let mut long = Call::new(1, echoes, Fine);
        long.paths = [path(300.0, 0.0, 0.0); 2];
        assert_found(&mut long, UplinkAndDownlink, 5.0, "long");
        let mut silent = settled(1, echoes);
        silent.paths = [path(1.0, 0.0, 1.0); 2];
        assert_found(&mut silent, UplinkAndDownlink, 6.0, "silent");
    }
}

#[test]
fn a_slow_machine_is_not_taken_for_a_bad_link() {
    for (busy_ms, idle_ms) in [(280.0, 30.0), (900.0, 10.0), (85.0, 10.0), (5.0, 200.0)] {
        for seed in 0..SEEDS {
            let mut call = settled(seed, true);
            (call.busy_ms, call.idle_ms) = (busy_ms, idle_ms);
            assert_found(&mut call, Machine, 9.0, &format!("{busy_ms} ms, seed {seed}"));
        }
    }
    for seed in 0..SEEDS {
        let mut call = settled(seed, true);
        (call.busy_ms, call.idle_ms) = (28.0, 5.0);
        call.run(120.0);
        assert_eq!(call.verdicts, [(0.0, Fine)], "busy, but keeping up");
    }
}

#[test]
fn a_slow_machine_does_not_hide_a_bad_uplink() {
    let mut call = settled(1, true);
    call.busy_ms = 250.0;
    call.paths = [CELLULAR, CLEAN];
    call.run(20.0);
    assert_eq!(call.judge.verdict(), Uplink);
}

#[test]
fn a_clock_that_drifts_for_hours_or_jumps_is_no_queue() {
    for drift in [1e-4, -1e-4] {
        let mut call = settled(1, true);
        call.clock_drift = drift;
        call.run(7200.0);
        for jump in [3.0, -9.0] {
            call.clock_offset += jump;
            call.run(30.0);
        }
        assert_eq!(call.verdicts, [(0.0, Fine)]);
    }
}

#[test]
fn the_tracker_the_server_and_a_backlog_are_each_named() {
    let found = |wanted: Verdict, cause: fn(&mut Call)| {
        let mut call = settled(1, true);
        cause(&mut call);
        assert_found(&mut call, wanted, 10.0, wanted.name());
    };
    found(Tracker, |call| call.sensor_stalled = true);
    found(Server, |call| call.reading.lateness = 0.08);
    found(Server, |call| {
        call.reading.is_overloaded = true;
        call.paths = [LOSSY; 2];
    });
    found(Server, |call| {
        call.reading.is_widespread = true;
        call.paths = [LOSSY; 2];
    });
    found(Downlink, |call| {
        call.reading.plan = Some(Plan { poses_per_second: 5, thinning: Some(Thinning::Backlog) })
    });
}

#[test]
fn thinning_for_the_size_of_the_room_is_nobodys_fault() {
    let mut call = settled(0, true);
    call.reading.plan = Some(Plan { poses_per_second: 15, thinning: Some(Thinning::Budget) });
    call.run(60.0);
    let summary = call.tally.summary();
    assert!(
        summary.verdict == Some(Fine) && (summary.thinned_share.unwrap() - 0.75).abs() < 0.02,
        "{summary:?}"
    );
}

#[test]
fn a_verdict_lasts_through_a_reconnection_for_as_long_as_its_cause() {
    for seed in 0..SEEDS {
        let mut call = Call::new(seed, true, Uplink);
        call.paths = [CELLULAR, CLEAN];
        call.run(30.0);
        assert_eq!(call.verdicts, [(0.0, Uplink)]);
    }
    let mut mended = Call::new(1, true, Uplink);
    assert_found(&mut mended, Fine, 8.0, "mended");
}

proptest! {
    #[test]
    fn any_echoes_give_figures_that_are_numbers(echoes in prop::collection::vec(any::<(u8, [u16; 4])>(), 0..200)) {
        let mut judge = Judge::new(0.0, true, Fine);
        for (step, (behind, [time, received, sent, lag_ms])) in echoes.into_iter().enumerate() {
            let now = step as f64 / 5.0;
            let probe = judge.handle_reading(now, Reading::default()).unwrap();
            let sequence = probe.sequence.wrapping_sub(behind % 4);
            judge.handle_echo(now + 0.1, Echo { sequence, time, received, sent, lag_ms }, step as u64);
            let figures = judge.figures();
            for share in [figures.uplink_loss, figures.downlink_loss].into_iter().flatten() {
                prop_assert!((0.0..=1.0).contains(&share));
            }
            for delay in [figures.uplink_queue_ms, figures.downlink_jitter_ms].into_iter().flatten() {
                prop_assert!((0.0..1e3).contains(&delay));
            }
        }
    }
}
