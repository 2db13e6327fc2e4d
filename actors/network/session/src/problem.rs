//! Why a room could not be entered, or stayed in.

use bodycast_protocol::WireError;

/// The server's own words are printed quoted and escaped.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Problem {
    #[error("no server answers ({0}); start one with `bodycast serve`, or check the address")]
    NoServer(String),
    #[error(
        "what answers is not a Bodycast server ({0}); check the port, and whether it is http:// or https://"
    )]
    NotBodycast(String),
    #[error("the server's certificate is not trusted ({0}); use the whole link that the server printed")]
    Untrusted(String),
    #[error("the server answers on TCP but not on UDP ({0}); a firewall may be blocking that")]
    NoQuic(String),
    #[error("the server refused: {reason:?}")]
    Refused { reason: String, temporary: bool },
    #[error("the server sent garbage: {0}")]
    Garbage(String),
    #[error("the connection was lost: {0}")]
    Lost(String),
}

impl Problem {
    /// Whether trying again is pointless.
    pub fn is_final(&self) -> bool {
        matches!(self, Self::Refused { temporary: false, .. })
    }
}

impl From<WireError> for Problem {
    fn from(error: WireError) -> Self {
        Self::Garbage(error.to_string())
    }
}
