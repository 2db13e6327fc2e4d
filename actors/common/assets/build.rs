//! Downloads the pinned packages with pip, and has `prepare` turn what we use of them into files to embed.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const FILES: [&str; 6] = [
    "face-template.json",
    "body-template.json",
    "face-landmarks.onnx",
    "person-detector.onnx",
    "pose-landmarks.onnx",
    "selfie-mask.onnx",
];
/// Set by CI and by the packages, where a program with no faces is a failure.
const REQUIRED: &str = "BODYCAST_REQUIRE_FACES";
const PYTHON: &str = if cfg!(windows) { "python" } else { "python3" };

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=prepare");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    for file in FILES {
        fs::write(out.join(file), [])?;
    }
    if env::var_os("CARGO_FEATURE_PREPARE").is_none() {
        return Ok(());
    }
    println!("cargo::rerun-if-env-changed={REQUIRED}");
    match prepare(&out) {
        Ok(()) => {}
        Err(error) if env::var_os(REQUIRED).is_some() => {
            println!("cargo::error=the templates and models were not prepared: {error}")
        }
        Err(error) => {
            // So that installing Python is noticed.
            println!("cargo::rerun-if-env-changed=PATH");
            println!("cargo::warning=faces will be still, and photos cannot be scanned: {error}");
        }
    }
    Ok(())
}

fn prepare(out: &Path) -> io::Result<()> {
    let work = out.join("work");
    if work.exists() {
        fs::remove_dir_all(&work)?;
    }
    let tools = work.join("tools");
    let wheels = work.join("wheels");
    run(pip("install").args(["--no-compile", "-r", "prepare/tools.txt", "--target"]).arg(&tools))?;
    // Only data is read from these, so one platform's wheels serve every machine.
    run(pip("download")
        .args(["--no-deps", "--platform=manylinux_2_28_x86_64", "--python-version=3.11"])
        .args(["--require-hashes", "-r", "prepare/sources.txt", "--dest"])
        .arg(&wheels))?;
    run(Command::new(PYTHON).args(["-B", "prepare/main.py"]).args([&wheels, out]).env("PYTHONPATH", &tools))?;
    fs::remove_dir_all(work)
}

fn pip(verb: &str) -> Command {
    let mut command = Command::new(PYTHON);
    command.args(["-m", "pip", verb, "--quiet", "--disable-pip-version-check", "--only-binary=:all:"]);
    command
}

fn run(command: &mut Command) -> io::Result<()> {
    let advice = "this takes Python 3.10 or later with pip";
    let output = command
        .output()
        .map_err(|error| io::Error::other(format!("{PYTHON} cannot be run ({error}); {advice}")))?;
    if output.status.success() {
        return Ok(());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let cause = complaint.trim().lines().last().unwrap_or_default();
    Err(io::Error::other(format!("{PYTHON} failed ({cause}); {advice}")))
}
