//! The quick run: each target's seeds, the inputs that once broke it, and the same few mutations every time.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::targets::{self, Target};

const MUTATIONS: usize = 100;
const LONGEST_SWEPT_SEED: usize = 2500;
/// As in `run`. Asking for more aborts the tests.
#[cfg(target_os = "linux")]
const MOST_MEMORY: u64 = 2 << 30;

fn mutated(seed: &[u8], random: &mut StdRng) -> Vec<u8> {
    let mut input = seed.to_vec();
    let place = random.random_range(0..=input.len());
    let end = input.len().min(place + random.random_range(1..=4));
    match random.random_range(0..5) {
        0 => input.truncate(place),
        1 => drop(input.drain(place..end)),
        2 => input[place..end].fill(0xFF),
        3 => drop(input.splice(place..place, *b"99999999999")),
        _ => input[place..end].fill_with(|| random.random()),
    }
    input
}

/// The places in a seed where a binary length may lie. Of a long one, only its header.
fn places_of_lengths(seed: &[u8]) -> Range<usize> {
    match seed.len() {
        _ if str::from_utf8(seed).is_ok() => 0..0,
        length @ ..=LONGEST_SWEPT_SEED => 0..length,
        _ => 0..32,
    }
}

/// Returns what went wrong.
fn try_out(target: &Target) -> Vec<String> {
    let outcome = |input: &[u8]| catch_unwind(AssertUnwindSafe(|| (target.run)(input))).ok();
    let mut failures = Vec::new();
    let seeds = (target.seeds)();
    for (number, seed) in seeds.iter().enumerate() {
        // Mutations of a seed that is refused would reach little.
        if outcome(seed) != Some(true) {
            failures.push(format!("{}: seed {number} is not accepted", target.name));
        }
        for place in places_of_lengths(seed) {
            let mut input = seed.clone();
            input[place] = 0xFF;
            if outcome(&input).is_none() {
                failures.push(format!("{}: seed {number} panics with 0xFF at {place}", target.name));
            }
        }
    }
    for (name, input) in target.kept() {
        if outcome(&input).is_none() {
            failures.push(format!("{}: the kept input {name} panics", target.name));
        }
    }
    let mut random = StdRng::seed_from_u64(1);
    for (number, seed) in seeds.iter().cycle().take(MUTATIONS).enumerate() {
        if outcome(&mutated(seed, &mut random)).is_none() {
            failures.push(format!("{}: mutation {number} panics", target.name));
        }
    }
    failures
}

#[test]
fn every_target_takes_its_seeds_and_survives_kept_inputs_and_mutations() {
    #[cfg(target_os = "linux")]
    rlimit::Resource::DATA.set(MOST_MEMORY, MOST_MEMORY).unwrap();
    let failures: Vec<String> = targets::all().iter().flat_map(try_out).collect();
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn every_kept_input_belongs_to_a_target() {
    let targets = targets::all();
    for folder in targets::kept_folder().read_dir().unwrap() {
        let name = folder.unwrap().file_name().into_string().unwrap();
        let is_the_pages = name.starts_with("page-");
        assert!(is_the_pages || targets.iter().any(|target| target.name == name), "{name} is no target");
    }
}
