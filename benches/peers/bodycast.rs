//! The load through Bodycast, made by `bodycast load`: the same rooms and rate, with real poses.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::relay::{Pinned, free_port};
use crate::traffic::{Figures, ROOM_SIZE};

pub fn run(people: usize, seconds: u64) -> Result<Figures> {
    let program = Path::new(env!("CARGO_BIN_EXE_bodycast"));
    let address = format!("127.0.0.1:{}", free_port());
    let relay = Pinned::start(program, &["serve", "--listen", &address, "--ops", "127.0.0.1:0"])?;
    let report = tempfile::NamedTempFile::new()?;
    let flags = format!(
        "load {address} --rooms {} --size {ROOM_SIZE} --seconds {seconds} --report",
        people.div_ceil(ROOM_SIZE)
    );
    let mut load = Command::new(program)
        .args(flags.split(' '))
        .arg(report.path())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()?;
    let mut lines =
        BufReader::new(load.stderr.take().context("its output was piped")?).lines().map_while(Result::ok);
    let last = lines.find(|line| line.starts_with("Measuring") || line.starts_with("error"));
    let began = Instant::now();
    let before = relay.cpu_seconds();
    std::thread::sleep(Duration::from_secs(seconds));
    let busy = (relay.cpu_seconds() - before) / began.elapsed().as_secs_f64();
    let last = lines.last().or(last);
    ensure!(load.wait()?.success(), "{}", last.unwrap_or_default());

    let report: Value = serde_json::from_slice(&std::fs::read(report.path())?)?;
    let figure = |name: &str| report[name].as_f64().unwrap_or(f64::NAN);
    Ok(Figures {
        delivered_share: figure("delivered_share"),
        delay_p50_ms: figure("delay_p50_ms"),
        delay_p99_ms: figure("delay_p99_ms"),
        cpu_us_a_delivery: busy * 1e6 / figure("deliveries_per_second"),
        memory_mb: relay.peak_memory_mb(),
    })
}
