//! Times `bodycast scan` step by step, and sets its geometry's size beside Draco's.
//!
//! It scans simulated captures, and the captures and photos under `BODYCAST_TEST_DATA` if that is set. Draco's size
//! needs `draco_encoder` on the path. An argument keeps only those whose name holds it, or is the path of another,
//! such as a selfie.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::time::Instant;

use bodycast_figure::PEOPLE;
use bodycast_formats::{capture, gltf};
use bodycast_model::math::bounds;
use bodycast_model::{Avatar, FrameRequest, Influence};
use bodycast_sensor::SimulatedCamera;
use serde_json::Value;

type Outcome<T> = Result<T, Box<dyn Error>>;

const RUNS: usize = 3;
/// The codec's step, in metres.
const POSITION_STEP: f32 = 0.0005;
/// The codec's steps of texture coordinates.
const STEPS_PER_TEXEL: f32 = 4.0;

fn main() -> Outcome<()> {
    let scratch = tempfile::tempdir()?;
    let wanted = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let is_wanted = |name: &str| wanted.as_ref().is_none_or(|wanted| name.contains(wanted));
    let mut captures: Vec<PathBuf> = Vec::new();
    for (name, frames, tracked) in [("simulated-front-back", 2, true), ("simulated-600-frames", 600, false)] {
        if is_wanted(name) {
            let camera = SimulatedCamera {
                frames,
                tracked,
                ..SimulatedCamera::front_and_back(name, PEOPLE[0].avatar())
            };
            let labelled = camera.recording().labels.into_iter().enumerate();
            capture::write(
                &scratch.path().join(name),
                labelled
                    .map(|(index, label)| (camera.frame(FrameRequest { index, with_color: true }), label)),
            )?;
            captures.push(scratch.path().join(name));
        }
    }
    if let Some(data) = std::env::var_os("BODYCAST_TEST_DATA") {
        let within = |folder: &Path| -> Outcome<Vec<PathBuf>> {
            Ok(std::fs::read_dir(folder)?.flatten().map(|entry| entry.path()).collect())
        };
        captures.extend(within(&Path::new(&data).join("captures"))?);
        captures.extend(within(&Path::new(&data).join("photos"))?);
    }
    captures.extend(wanted.iter().map(PathBuf::from).filter(|path| path.exists()));
    captures.sort();
    captures
        .iter()
        .filter(|capture| is_wanted(&capture.to_string_lossy()))
        .try_for_each(|capture| measure(capture, scratch.path()))
}

fn measure(capture: &Path, scratch: &Path) -> Outcome<()> {
    let avatar = scratch.join("avatar.glb");
    let report = scratch.join("report.json");
    let mut runs: Vec<(f64, Value)> = Vec::new();
    for _ in 0..RUNS {
        let began = Instant::now();
        let output = Command::new(env!("CARGO_BIN_EXE_bodycast"))
            .arg("scan")
            .arg(capture)
            .arg("-o")
            .arg(&avatar)
            .arg("--report")
            .arg(&report)
            .output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        runs.push((began.elapsed().as_secs_f64(), serde_json::from_slice(&std::fs::read(&report)?)?));
    }
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (seconds, report) = &runs[RUNS / 2];
    let name = capture.file_name().unwrap_or_default().display();
    println!("{name}: {seconds:.2} s and {} MB, the median of {RUNS} whole runs", report["peak_memory_mb"]);
    for step in report["steps"].as_array().into_iter().flatten() {
        println!(
            "  {:<26}{:.2} s",
            step["step"].as_str().unwrap_or_default(),
            step["seconds"].as_f64().unwrap_or_default()
        );
    }
    println!(
        "  wire {} bytes, first level {}, geometry {}",
        report["wire_bytes"], report["first_level_bytes"], report["geometry_bytes"]
    );

    // Draco's own encoder takes no skin weights, so ours is measured without them too.
    let mut bare = gltf::read(&avatar)?;
    bare.surfaces[0].influences.fill(Influence::from_weights([]));
    let draco = draco_bytes(&bare, scratch)
        .map_or_else(|error| format!("not measured ({error})"), |bytes| bytes.to_string());
    println!(
        "  triangles, positions and texture coordinates alone: {} bytes; Draco: {draco}",
        bodycast_codec::pack(Arc::new(bare)).geometry_bytes
    );
    Ok(())
}

fn draco_bytes(avatar: &Avatar, scratch: &Path) -> Outcome<u64> {
    let surface = &avatar.surfaces[0];
    let mut text = String::new();
    for (position, uv) in surface.positions.iter().zip(&surface.uvs) {
        writeln!(text, "v {} {} {}\nvt {} {}", position.x, position.y, position.z, uv.x, uv.y)?;
    }
    for [a, b, c] in surface.triangles.iter().map(|triangle| triangle.map(|corner| corner + 1)) {
        writeln!(text, "f {a}/{a} {b}/{b} {c}/{c}")?;
    }
    let plain = scratch.join("mesh.obj");
    let packed = scratch.join("mesh.drc");
    std::fs::write(&plain, text)?;
    let (low, high) = bounds(surface.positions.iter().copied());
    let (width, height) = avatar.textures()[0].size();
    let [position_bits, uv_bits] =
        [(high - low).max() / POSITION_STEP, width.max(height) as f32 * STEPS_PER_TEXEL]
            .map(|steps| steps.log2().round().to_string());
    Command::new("draco_encoder")
        .args(["-cl", "10", "-qp", &position_bits, "-qt", &uv_bits, "-i"])
        .arg(plain)
        .arg("-o")
        .arg(&packed)
        .output()?;
    Ok(std::fs::metadata(packed)?.len())
}
