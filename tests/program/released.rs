//! Today's program still offers, opens and answers what each release did. See `docs/RELEASES.md`.
//!
//! Everything here drives the program from outside, and shares no code with it.
#![cfg(unix)]

mod access;
mod cluster;
mod commands;
mod config;
mod facts;
mod files;
pub mod http;
mod library;
mod messages;
mod monitoring;
mod peer;
mod pin;
mod program;
mod release;
mod routes;
mod websocket;
mod wire;
