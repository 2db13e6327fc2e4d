//! A guest's form: its files are the pictures, and its other fields are named for the flags of `scan`.

use std::convert::Infallible;
use std::error::Error;
use std::io::{BufRead, BufReader, Read};

use anyhow::{Result, anyhow, ensure};
use bodycast_formats::photo::PhotoFile;
use clap::error::{ContextKind, ErrorKind};
use clap::{Args, Command, FromArgMatches};
use futures_util::stream;
use multer::Multipart;

use crate::cli::Looks;

/// Far more than a scan takes, so that it is the scanner that explains its own limit.
const MOST_FIELDS: usize = 1000;

/// `input` holds the content type on a line, and then the form.
pub async fn read(input: impl Read) -> Result<(Vec<PhotoFile>, Looks)> {
    let mut input = BufReader::new(input);
    let mut content_type = String::new();
    input.read_line(&mut content_type)?;
    let mut body = Vec::new();
    input.read_to_end(&mut body)?;

    let damaged = |error: multer::Error| anyhow!("the form is damaged: {error}; send it again");
    let boundary = multer::parse_boundary(content_type.trim()).map_err(damaged)?;
    let mut form = Multipart::new(stream::iter([Ok::<_, Infallible>(body)]), boundary);
    let mut files = Vec::new();
    let mut flags = Vec::new();
    while let Some(field) = form.next_field().await.map_err(damaged)? {
        ensure!(field.index() < MOST_FIELDS, "the form has too many fields; send fewer pictures");
        let flag = field.name().unwrap_or_default().to_owned();
        let file_name = field.file_name().map(str::to_owned);
        let bytes = field.bytes().await.map_err(damaged)?;
        match file_name {
            Some(name) => files.push(PhotoFile { name, bytes: bytes.into() }),
            None if bytes.is_empty() => flags.push(format!("--{flag}")),
            None => flags.push(format!("--{flag}={}", String::from_utf8_lossy(&bytes))),
        }
    }
    ensure!(!files.is_empty(), "the form has no pictures; add a selfie, or a turn");
    Ok((files, looks_from(flags)?))
}

fn looks_from(flags: Vec<String>) -> Result<Looks> {
    let command = Looks::augment_args(Command::new("form").no_binary_name(true).disable_help_flag(true));
    let looks = command.try_get_matches_from(flags).and_then(|matches| Looks::from_arg_matches(&matches));
    looks.map_err(|error| {
        let flag = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
        let field = flag.trim_start_matches('-').split([' ', '=']).next().unwrap_or_default();
        match (error.source(), error.get(ContextKind::ValidValue)) {
            (Some(cause), _) => anyhow!("{field}: {cause}"),
            (None, Some(choices)) if error.kind() == ErrorKind::InvalidValue => {
                anyhow!("{field}: it has no such value; the choices are {choices}")
            }
            _ => anyhow!("{field}: the form takes no such field, or not like this; leave it out"),
        }
    })
}
