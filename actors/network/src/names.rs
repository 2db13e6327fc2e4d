//! The names of people and rooms, and a room's URL.

use std::fmt;
use std::str::FromStr;

use percent_encoding::percent_decode_str;
use url::Url;

const LONGEST_NAME: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NameError {
    #[error("a name has from 1 to {LONGEST_NAME} characters, and none is a control character")]
    Name,
    #[error("a room's URL looks like http://HOST:PORT/r/ROOM")]
    Url,
    #[error("this Bodycast cannot join over HTTPS; use http://, through a tunnel if the server is remote")]
    Https,
}

/// For people and rooms alike.
pub fn check_name(name: &str) -> Result<(), NameError> {
    let is_fine = !name.trim().is_empty()
        && name.chars().count() <= LONGEST_NAME
        && !name.chars().any(char::is_control);
    is_fine.then_some(()).ok_or(NameError::Name)
}

/// The room that a request's path, `/r/ROOM`, names.
pub(crate) fn room_of_path(path: &str) -> Result<String, NameError> {
    let encoded = path
        .strip_prefix("/r/")
        .map(|rest| rest.trim_end_matches('/'))
        .filter(|rest| !rest.is_empty() && !rest.contains('/'));
    let room =
        percent_decode_str(encoded.ok_or(NameError::Url)?).decode_utf8().map_err(|_| NameError::Name)?;
    check_name(&room).map(|()| room.into_owned())
}

/// Holds no fragment, query or password, so it is safe to print.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RoomUrl {
    origin: String,
    path: String,
}

impl RoomUrl {
    pub(crate) fn path(&self) -> &str {
        &self.path
    }
}

impl FromStr for RoomUrl {
    type Err = NameError;

    fn from_str(text: &str) -> Result<Self, NameError> {
        let url = if text.contains("://") { Url::parse(text) } else { Url::parse(&format!("http://{text}")) };
        let url = url.map_err(|_| NameError::Url)?;
        room_of_path(url.path())?;
        match url.scheme() {
            "http" => Ok(Self {
                origin: url.origin().ascii_serialization(),
                path: url.path().trim_end_matches('/').to_owned(),
            }),
            "https" => Err(NameError::Https),
            _ => Err(NameError::Url),
        }
    }
}

impl fmt::Display for RoomUrl {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}", self.origin, self.path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_loses_its_secrets_and_keeps_its_room() {
        let url: RoomUrl = "http://me:pw@localhost:4433/r/Büro 2/#token=abc".parse().unwrap();
        assert_eq!(url.to_string(), "http://localhost:4433/r/B%C3%BCro%202");
        assert_eq!(room_of_path(url.path()).unwrap(), "Büro 2");
    }

    #[test]
    fn other_urls_and_names_are_refused() {
        for text in
            ["http://host", "http://host/r/", "http://host/r/a/b", "ftp://host/r/a", "http://host/r/a%0Ab"]
        {
            assert!(text.parse::<RoomUrl>().is_err(), "{text}");
        }
        assert!(
            check_name(" ").is_err()
                && check_name("a\u{1b}[2J").is_err()
                && check_name(&"é".repeat(64)).is_ok()
        );
    }
}
