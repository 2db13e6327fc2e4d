//! The values that flags take.

use std::ffi::OsStr;
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::time::Duration;

use bodycast_protocol::{NameError, RoomUrl, check_name};
use clap::builder::{RangedU64ValueParser, TypedValueParser};
use clap::error::ErrorKind;

#[cfg(feature = "server")]
use crate::site::RoomFile;

/// Parses a link without quoting it in an error, as clap would, since it may hold a token.
#[derive(Clone)]
pub struct Link {
    pub needs_room: bool,
}

impl TypedValueParser for Link {
    type Value = RoomUrl;

    fn parse_ref(
        &self,
        command: &clap::Command,
        _: Option<&clap::Arg>,
        text: &OsStr,
    ) -> Result<RoomUrl, clap::Error> {
        let text = text.to_string_lossy();
        let link = if self.needs_room { text.parse() } else { RoomUrl::on_server(&text, "lobby") };
        link.map_err(|error| command.clone().error(ErrorKind::ValueValidation, error))
    }
}

/// "90s", "12h", "7 days" or a number of seconds.
pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let parsed = seconds(text).ok().or_else(|| humantime::parse_duration(text).ok());
    parsed
        .filter(|duration| (1..1_000_000_000).contains(&duration.as_secs()))
        .ok_or("expected a duration such as 30m, 12h or 7d, from a second to 30 years")
}

pub fn count(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}

pub fn host_and_port(text: &str) -> Result<String, &'static str> {
    let is_fine = text
        .rsplit_once(':')
        .is_some_and(|(host, port)| !host.is_empty() && !host.contains('/') && port.parse::<u16>().is_ok());
    is_fine.then(|| text.to_owned()).ok_or("expected a host and a port, such as node1.example.org:4433")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..1e9).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("expected a number of seconds from 0.001 to a billion")
}

pub fn address(text: &str) -> Result<SocketAddr, &'static str> {
    // "localhost" is both 127.0.0.1 and ::1, and most clients try the first.
    let resolved =
        text.to_socket_addrs().ok().and_then(|addresses| addresses.min_by_key(SocketAddr::is_ipv6));
    resolved.ok_or("expected an address and a port, such as 127.0.0.1:4433")
}

pub fn name(text: &str) -> Result<String, NameError> {
    check_name(text).map(|()| text.to_owned())
}

#[cfg(feature = "server")]
pub fn room_file(text: &str) -> Result<RoomFile, NameError> {
    Ok(match text.split_once('=').filter(|_| !Path::new(text).exists()) {
        Some((room, file)) => RoomFile { room: Some(name(room)?), file: file.into() },
        None => RoomFile { room: None, file: text.into() },
    })
}

pub fn file_name(text: &str) -> Result<String, &'static str> {
    let is_bare = Path::new(text).file_name().is_some_and(|name| name == text);
    is_bare
        .then(|| text.to_owned())
        .ok_or("expected only a file's name; put the file in the server's --avatars folder")
}

pub fn motion_file(text: &str) -> Result<PathBuf, &'static str> {
    ["csv", "bvh", "glb"]
        .iter()
        .find_map(|kind| file_of_kind(text, kind))
        .ok_or("convert writes .csv, .bvh and .glb files")
}

pub fn picture_file(text: &str) -> Result<PathBuf, &'static str> {
    file_of_kind(text, "png").ok_or("pictures are PNG files, which end in .png")
}

/// A path with no extension may be a pipe.
fn file_of_kind(text: &str, kind: &str) -> Option<PathBuf> {
    Some(PathBuf::from(text))
        .filter(|path| path.extension().is_none_or(|extension| extension.eq_ignore_ascii_case(kind)))
}
