//! Bytes against error for the face codec, on a Live Link Face take at its own speed and faster.

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use bodycast_model::{BLENDSHAPE_COUNT, Blendshape, Pacer, TimedFace};
use bodycast_protocol::face::{FaceDecoder, FaceEncoder};
use bodycast_protocol::record::Record;

pub fn report(take: &Path) {
    let frames = bodycast_formats::motion::read(take).expect("the take can be read").face;
    println!(
        "\n{:<28}{:>8}{:>8}{:>8}{:>8}{:>12}{:>12}",
        "face", "mean", "p99", "bytes", "of keys", "µs to code", "to decode"
    );
    // A faster take stands in for a livelier face.
    for speed in [1.0, 2.0, 4.0, 8.0] {
        let mut pacer = Pacer::default();
        let faces = frames.iter().map(|frame| TimedFace { time: frame.time / speed, tracked: frame.tracked });
        measure(
            &format!("at {speed} times its speed"),
            &faces.filter(|face| pacer.handle_time(face.time)).collect::<Vec<_>>(),
        );
    }
}

/// The error is of every frame against the last that was sent. The bytes are of the records sent, headers included.
fn measure(name: &str, faces: &[TimedFace]) {
    let began = Instant::now();
    let mut encoder = FaceEncoder::default();
    let coded: Vec<_> = faces.iter().map(|face| encoder.encode(face)).collect();
    let encoding = began.elapsed();

    let began = Instant::now();
    let mut decoder = FaceDecoder::default();
    let mut shown = faces.to_vec();
    let mut last = faces[0];
    for (coded, shown) in coded.iter().cloned().zip(&mut shown) {
        if let Some(coded) = coded {
            decoder.handle_face(coded, |face| last = black_box(face)).expect("it is whole");
        }
        *shown = last;
    }
    let [encoding, decoding] =
        [encoding, began.elapsed()].map(|time| time.as_secs_f64() * 1e6 / faces.len() as f64);

    let mut errors: Vec<f32> = Vec::with_capacity(faces.len() * BLENDSHAPE_COUNT);
    for (sent, shown) in faces.iter().zip(&shown) {
        errors.extend(
            Blendshape::all().map(|shape| (sent.tracked.face[shape] - shown.tracked.face[shape]).abs()),
        );
    }
    let mean = errors.iter().sum::<f32>() / errors.len() as f32;
    let p99 = bodycast_model::math::quantile(&mut errors, 0.99).unwrap_or_default();
    let [bytes, keys] = [2, 0].map(|highest| {
        let records = coded.iter().flatten().filter(|face| face.layer <= highest);
        records.clone().map(|face| Record::of_face(face).size()).sum::<usize>() as f64
            / records.count() as f64
    });
    println!("{name:<28}{mean:>8.4}{p99:>8.4}{bytes:>8.1}{keys:>8.1}{encoding:>12.1}{decoding:>12.1}");
}
