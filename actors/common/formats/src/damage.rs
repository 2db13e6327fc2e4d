//! Runs a reader on damaged input, for tests.

use std::cell::Cell;

use bodycast_model::TrackedBody;
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// `is_accepted` reads one damaged input, and asserts that what it accepts is right. Some must be
/// accepted, or those assertions would prove nothing, and some must be refused.
pub fn check<S: Strategy>(cases: u32, damages: S, is_accepted: impl Fn(S::Value) -> bool) {
    let config =
        Config { rng_seed: RngSeed::Fixed(1), cases, failure_persistence: None, ..Config::default() };
    let accepted = Cell::new(0);
    let outcome = TestRunner::new(config).run(&damages, |damage| {
        if is_accepted(damage) {
            accepted.set(accepted.get() + 1);
        }
        Ok(())
    });
    outcome.unwrap();
    assert!((cases / 50..cases).contains(&accepted.get()), "{} of {cases} were accepted", accepted.get());
}

pub fn joints_moved(a: &TrackedBody, b: &TrackedBody) -> usize {
    a.positions.iter().zip(&b.positions).filter(|(a, b)| a != b).count()
}
