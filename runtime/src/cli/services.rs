//! `serve`'s flags for what it keeps, and for the other services that it talks to.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow};
use bodycast_server::{HistorySettings, Nats, Questionnaire, Webhook};
use clap::Args;

use super::values::{count, duration, room_file};
use crate::site::RoomFile;

#[derive(Args)]
#[command(next_help_heading = "History")]
pub struct HistoryFlags {
    /// How long each stay is kept: who, when, and how their link was [default: 30d]
    #[arg(long, value_name = "DURATION", value_parser = period)]
    keep_history: Option<Duration>,
    /// Keep no stays, and delete those that were kept
    #[arg(long, conflicts_with_all = ["keep_history", "questionnaire"])]
    no_history: bool,
    /// Do not ask those who leave the page for a rating
    #[arg(long)]
    no_rating: bool,
    /// A TOML file of questions for those who leave, in one room or in all
    #[arg(long, value_name = "[ROOM=]FILE", value_parser = room_file)]
    questionnaire: Vec<RoomFile>,
}

impl HistoryFlags {
    pub fn settings(&self) -> Result<HistorySettings> {
        let read = |RoomFile { room, file }: &RoomFile| {
            Ok((room.clone(), Questionnaire::read(file).map_err(|why| anyhow!("{}: {why}", file.display()))?))
        };
        Ok(HistorySettings {
            kept_for: (!self.no_history).then(|| self.keep_history.unwrap_or(HistorySettings::KEPT_FOR)),
            asks_rating: !self.no_rating,
            questionnaires: self.questionnaire.iter().map(read).collect::<Result<_>>()?,
        })
    }
}

/// Elsewhere a bare number is seconds. Here it would be meant as days, and would delete the history.
fn period(text: &str) -> Result<Duration, &'static str> {
    if text.trim().parse::<f64>().is_ok() {
        Err("give a unit too, as in 30d or 1year")
    } else {
        duration(text)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Webhooks")]
pub struct WebhookFlags {
    /// Tell this URL of rooms and people coming and going
    #[arg(long, value_name = "URL")]
    webhook: Option<String>,
    /// Sign them with the one or two secrets in this file [default: --secret-file]
    #[arg(long, value_name = "FILE")]
    webhook_secret_file: Option<PathBuf>,
}

impl WebhookFlags {
    pub fn settings(&self) -> Option<Webhook> {
        Some(Webhook { url: self.webhook.clone()?, secret_file: self.webhook_secret_file.clone() })
    }
}

#[derive(Args)]
#[command(next_help_heading = "More than one machine")]
pub struct NatsFlags {
    /// Share rooms with the other nodes on this NATS server, or on these, with commas between
    #[arg(long, value_name = "URL")]
    nats: Vec<String>,
    /// A NATS user's credentials file, with its JWT and seed
    #[arg(long, value_name = "FILE", conflicts_with = "nats_token_file")]
    nats_creds: Option<PathBuf>,
    /// A file that holds NATS's token
    #[arg(long, value_name = "FILE")]
    nats_token_file: Option<PathBuf>,
    /// Require TLS of NATS, and trust the authorities in this PEM file
    #[arg(long, value_name = "FILE")]
    nats_ca: Option<PathBuf>,
    /// This node's PEM certificate, for a NATS that verifies its clients
    #[arg(long, value_name = "FILE")]
    nats_cert: Option<PathBuf>,
    /// That certificate's PEM private key
    #[arg(long, value_name = "FILE")]
    nats_key: Option<PathBuf>,
    /// How many NATS servers keep each bucket
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = count(5))]
    nats_replicas: usize,
}

impl NatsFlags {
    pub fn check(&self) -> Result<(), &'static str> {
        let files = [&self.nats_creds, &self.nats_token_file, &self.nats_ca, &self.nats_cert];
        if self.nats_cert.is_some() != self.nats_key.is_some() {
            Err("--nats-cert and --nats-key go together; give both")
        } else if self.nats.is_empty() && (self.nats_replicas > 1 || files.iter().any(|file| file.is_some()))
        {
            Err("the --nats-… flags need a NATS server; give --nats URL")
        } else {
            Ok(())
        }
    }

    pub fn settings(&self) -> Option<Nats> {
        (!self.nats.is_empty()).then(|| Nats {
            urls: self.nats.join(","),
            credentials_file: self.nats_creds.clone(),
            token_file: self.nats_token_file.clone(),
            authority: self.nats_ca.clone(),
            client_certificate: self.nats_cert.clone().zip(self.nats_key.clone()),
            replicas: self.nats_replicas,
        })
    }
}
