//! What hosts and the API may order, whichever route they use. Each order is one write to the room's record.

mod invitations;
mod people;
mod rooms;

pub use self::people::{Erasure, Ordered};
pub use self::rooms::RoomDescription;
use crate::Server;
use crate::access::Denied;
use crate::ledger::{Entry, Key, OrderError};
use crate::record::{About, MOST_ENTRIES};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error(transparent)]
    Denied(#[from] Denied),
    #[error(transparent)]
    Order(#[from] OrderError),
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    NotFound(String),
    #[error("nothing was changed, since the rooms' record is full: it holds {MOST_ENTRIES} entries")]
    Full,
    #[error("the history cannot be read; the server's log says why")]
    Unreadable,
    #[error("the latest stays are missing, since {0}; they will be there once it has space")]
    Incomplete(&'static str),
}

impl Server {
    /// `decide` is given what stands under the key, and says what replaces it.
    async fn order(
        &self,
        key: Key,
        decide: impl Fn(Option<About>) -> Result<Entry, Refusal>,
    ) -> Result<Option<About>, Refusal> {
        let is_full = self.record.view().len() >= MOST_ENTRIES;
        let decide = |current: Option<&Entry>| match current {
            None if is_full => Err(Refusal::Full),
            _ => decide(About::of(current)),
        };
        Ok(About::of(Some(&self.record.ledger.order(key, decide).await?)))
    }
}
