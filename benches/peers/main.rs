//! One load through Bodycast, `nats-server` and `moq-relay`: each server on core 0, and the load on core 1.
//!
//! It needs Linux and two cores. The peers are found on `PATH`. Arguments are numbers of people.

mod bodycast;
mod moq;
mod moq_lite;
mod nats;
mod relay;
mod traffic;

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use crate::traffic::Figures;

const SECONDS: u64 = 10;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let pinning = Command::new("taskset")
        .args(["-acp", "1", &std::process::id().to_string()])
        .stdout(Stdio::null())
        .status();
    ensure!(pinning.is_ok_and(|status| status.success()), "this needs taskset, and a second core");
    let asked: Vec<usize> = std::env::args().filter_map(|word| word.parse().ok()).collect();
    println!("server       people  delivered   p50 ms   p99 ms  CPU µs a delivery     MB");
    for &people in if asked.is_empty() { &[200, 400][..] } else { &asked } {
        print_row("bodycast", people, bodycast::run(people, SECONDS));
        for peer in ["nats-server", "moq-relay"] {
            let is_there = Command::new(peer).arg("--version").output().is_ok();
            match (is_there, peer) {
                (false, _) => println!("{peer:<12}is not on PATH"),
                (_, "nats-server") => {
                    print_row(peer, people, nats::run(Path::new(peer), people, SECONDS).await)
                }
                _ => print_row(peer, people, moq::run(Path::new(peer), people, SECONDS).await),
            }
        }
    }
    Ok(())
}

fn print_row(server: &str, people: usize, figures: Result<Figures>) {
    match figures {
        Ok(Figures { delivered_share, delay_p50_ms, delay_p99_ms, cpu_us_a_delivery, memory_mb }) => {
            println!(
                "{server:<12}{people:>7}{:>9.2} %{delay_p50_ms:>9.1}{delay_p99_ms:>9.1}{cpu_us_a_delivery:>19.2}{memory_mb:>7.0}",
                100.0 * delivered_share
            )
        }
        Err(error) => println!("{server:<12}{people:>7}  failed: {error:#}"),
    }
}
