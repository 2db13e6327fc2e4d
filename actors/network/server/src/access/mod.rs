//! Who may enter a room, and as what.

mod hs256;
mod invitation;
mod resumption;
mod secrets;
mod tokens;

pub use bodycast_protocol::Role;

pub use self::invitation::LONGEST_INVITATION;
pub(crate) use self::invitation::{Code, SHORTEST_STAY, expiry_of, guest_claims, invitation_of};
pub(crate) use self::secrets::SecretFile;
pub use self::secrets::{SecretError, Secrets};
pub use self::tokens::{ApiClaims, Claims, LONGEST_SUBJECT};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Denied {
    #[error("this room needs a token; use the whole link, with its #token=")]
    NoToken,
    #[error("the token is not one of this server's; ask for a new link")]
    Forged,
    #[error("the token has expired; ask for a new link")]
    Expired,
    #[error("the token is not valid yet; check the clocks")]
    Early,
    #[error("the token is for another room")]
    OtherRoom,
    #[error("the code is not an invitation to this room; check it for typing mistakes")]
    WrongCode,
    #[error("the invitation has been withdrawn; ask for a new one")]
    Withdrawn,
    #[error("the invitation has been used as many times as it allows; ask for a new one")]
    UsedUp,
    #[error("the token is only for watching; join without --motion")]
    OnlyWatching,
    #[error("only a host may do that")]
    NotHost,
    #[error("a host has removed you from this room")]
    Removed,
    #[error("the room has been ended; it opens again when a host comes back")]
    Ended,
    #[error("the API needs a token of its own; make one with `bodycast token --api`")]
    NotApi,
}
