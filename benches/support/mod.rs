//! What several benchmarks need.

use std::hint::black_box;
use std::time::Instant;

use bodycast_figure::PEOPLE;
use bodycast_mesh::{Picks, Scanner};
use bodycast_model::Avatar;
use bodycast_model::math::quantile;
use bodycast_sensor::SimulatedCamera;

pub fn scanned() -> Avatar {
    let camera = SimulatedCamera::front_and_back("bench", PEOPLE[0].avatar());
    let mut scanner = Scanner::new(camera.recording(), Picks::default());
    while let Some(request) = scanner.poll_request() {
        scanner.handle_frame(camera.frame(request));
    }
    scanner.finish(&mut |_| {}).expect("the built-in people can be scanned").avatar
}

pub fn milliseconds<T>(work: impl FnOnce() -> T) -> f32 {
    let began = Instant::now();
    black_box(work());
    began.elapsed().as_secs_f32() * 1e3
}

pub fn report(label: &str, mut times: Vec<f32>) {
    let [median, worst] = [0.5, 0.99].map(|share| quantile(&mut times, share).unwrap_or_default());
    println!("{label}: {median:.3} ms a frame at the median, {worst:.3} ms at the 99th percentile");
}
