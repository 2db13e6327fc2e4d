//! What makes a client the same person from one session to the next, and what lets it in.

use std::fmt;

use bodycast_model::ContentHash;

use serde::{Deserialize, Serialize};

/// Known only to one client and the servers. It resumes a seat, and opens the room's avatars.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PersonKey(pub [u8; 16]);

/// Known to everyone in the room.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PersonId(#[serde(with = "hex")] pub [u8; 16]);

/// A JSON Web Token, an invitation's code, or a credential to resume a session with.
#[derive(Clone, Deserialize, Serialize, PartialEq, Eq)]
pub struct Token(pub String);

/// In order of what they may do.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Watch,
    Participate,
    Host,
}

impl PersonKey {
    pub fn person(&self) -> PersonId {
        PersonId(*ContentHash::of(&self.0).0.first_chunk().expect("a hash is longer than an id"))
    }
}

impl Token {
    pub fn is_invitation(&self) -> bool {
        !self.0.contains('.')
    }
}

// Neither secret may reach a log by way of a value that holds it.
impl fmt::Debug for PersonKey {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("PersonKey")
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Token")
    }
}
