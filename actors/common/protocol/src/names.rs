//! The names of people and rooms, and a room's URL.

use std::fmt;
use std::str::FromStr;

use bodycast_model::ContentHash;
use bodycast_schemas::constants::wire::LONGEST_NAME;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use url::{Url, form_urlencoded};

use crate::Token;
use crate::details::Node;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NameError {
    #[error("a name has from 1 to {LONGEST_NAME} characters, and none is a control character")]
    Name,
    #[error("a room's URL looks like http(s)://HOST:PORT/r/ROOM")]
    Url,
    #[error("the fingerprint in a link is 64 hexadecimal digits, and goes with https://")]
    Fingerprint,
    #[error("a token goes after a # in the link, as in /r/ROOM#token=...")]
    MisplacedToken,
}

/// For people and rooms alike.
pub fn check_name(name: &str) -> Result<(), NameError> {
    // Line separators and marks that reverse text would let a name rewrite the line it is printed in.
    let is_forbidden = |letter: char| {
        letter.is_control() || matches!(letter, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    let is_fine =
        !name.trim().is_empty() && name.chars().count() <= LONGEST_NAME && !name.chars().any(is_forbidden);
    is_fine.then_some(()).ok_or(NameError::Name)
}

/// A room's name is logged, so a token that has slipped into one must not pass for part of it.
pub fn check_room(name: &str) -> Result<(), NameError> {
    if name.contains("token=") { Err(NameError::MisplacedToken) } else { check_name(name) }
}

/// The room that a request's path, `/r/ROOM`, names.
pub fn room_of_path(path: &str) -> Result<String, NameError> {
    let encoded = path
        .strip_prefix("/r/")
        .map(|rest| rest.trim_end_matches('/'))
        .filter(|rest| !rest.is_empty() && !rest.contains('/'));
    let room =
        percent_decode_str(encoded.ok_or(NameError::Url)?).decode_utf8().map_err(|_| NameError::Name)?;
    check_room(&room).map(|()| room.into_owned())
}

/// It is printed without its fragment, query or password.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RoomUrl {
    origin: String,
    path: String,
    pub token: Option<Token>,
    /// The SHA-256 of a self-signed server's public key.
    pub fingerprint: Option<ContentHash>,
}

impl RoomUrl {
    /// A room on the server at `server`, which may be any URL there. Its fragment carries over.
    pub fn on_server(server: &str, room: &str) -> Result<Self, NameError> {
        let mut url = parse(server)?;
        url.set_path(&format!("/r/{}", utf8_percent_encode(room, ESCAPED)));
        url.as_str().parse()
    }

    /// The same room on one node of its cluster, whose port serves TCP too. HTTPS never becomes HTTP.
    pub fn on_node(&self, node: &Node) -> Option<Self> {
        let scheme = if self.is_https() || node.fingerprint.is_some() { "https" } else { "http" };
        let origin =
            parse(&format!("{scheme}://{}", node.udp.as_ref()?)).ok()?.origin().ascii_serialization();
        Some(Self { origin, fingerprint: node.fingerprint.or(self.fingerprint), ..self.clone() })
    }

    pub fn room(&self) -> String {
        room_of_path(&self.path).expect("it was checked")
    }

    /// With its token and fingerprint: for sharing, and never for a log.
    pub fn link(&self) -> String {
        let fingerprint = self.fingerprint.map(|hash| format!("fingerprint={hash}"));
        let fields: Vec<String> = fingerprint
            .into_iter()
            .chain(self.token.iter().map(|token| format!("token={}", token.0)))
            .collect();
        if fields.is_empty() { self.to_string() } else { format!("{self}#{}", fields.join("&")) }
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    pub fn is_https(&self) -> bool {
        self.origin.starts_with("https:")
    }
}

fn parse(text: &str) -> Result<Url, NameError> {
    let url = if text.contains("://") { Url::parse(text) } else { Url::parse(&format!("http://{text}")) };
    url.ok().filter(|url| ["http", "https"].contains(&url.scheme())).ok_or(NameError::Url)
}

impl FromStr for RoomUrl {
    type Err = NameError;

    fn from_str(text: &str) -> Result<Self, NameError> {
        let url = parse(text)?;
        room_of_path(url.path())?;
        // People add #token= to a link that has a fragment already.
        let fragment = url.fragment().unwrap_or_default().replace('#', "&");
        let field = |wanted: &str| {
            let (_, value) = form_urlencoded::parse(fragment.as_bytes()).find(|(name, _)| name == wanted)?;
            Some(value.trim().to_owned()).filter(|value| !value.is_empty())
        };
        let fingerprint = field("fingerprint").map(|text| {
            text.replace(':', "")
                .parse()
                .ok()
                .filter(|_| url.scheme() == "https")
                .ok_or(NameError::Fingerprint)
        });
        Ok(Self {
            origin: url.origin().ascii_serialization(),
            path: url.path().trim_end_matches('/').to_owned(),
            token: field("token").map(Token),
            fingerprint: fingerprint.transpose()?,
        })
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
        assert_eq!((url.room(), url.link()), ("Büro 2".into(), format!("{url}#token=abc")));
        assert!(!format!("{url:?}").contains("abc"));
        assert_eq!(RoomUrl::on_server("localhost:4433#token=abc", "Büro 2"), Ok(url));
    }

    #[test]
    fn a_token_may_be_added_to_a_fragment_either_way() {
        let key = ContentHash::of(b"key");
        for separator in ['&', '#'] {
            let url: RoomUrl =
                format!("https://host/r/a#fingerprint={key}{separator}token=AB%20CD").parse().unwrap();
            assert_eq!(url.fingerprint, Some(key));
            assert_eq!(url.token, Some(Token("AB CD".into())));
        }
    }

    #[test]
    fn another_node_is_reached_as_securely_as_the_link() {
        let key = ContentHash::of(b"key");
        let on_node = |link: &str, fingerprint| {
            let node = Node { udp: Some("two:4433".into()), certificate_hashes: Vec::new(), fingerprint };
            link.parse::<RoomUrl>().unwrap().on_node(&node).unwrap().link()
        };
        assert_eq!(on_node("http://one/r/a", None), "http://two:4433/r/a");
        assert_eq!(on_node("https://one/r/a", None), "https://two:4433/r/a");
        assert_eq!(on_node("https://one/r/a", Some(key)), format!("https://two:4433/r/a#fingerprint={key}"));
    }

    #[test]
    fn other_urls_and_names_are_refused() {
        for text in [
            "http://host",
            "http://host/r/",
            "http://host/r/a/b",
            "ftp://host/r/a",
            "http://host/r/a&token=b",
            "http://host/r/a%0Ab",
        ] {
            assert!(text.parse::<RoomUrl>().is_err(), "{text}");
        }
        assert!(
            check_name(" ").is_err()
                && check_name("a\u{1b}[2J").is_err()
                && check_name(&"é".repeat(64)).is_ok()
        );
    }
}
