//! Each room's durable record: its settings, mutes, removals and invitations, and who has come by them.

mod facts;
pub mod first_format;
mod view;

use std::sync::Arc;

use bodycast_model::clock::{self, Seconds};
use parking_lot::{RwLock, RwLockReadGuard};
use tokio::sync::watch;

pub use self::facts::{About, Erased, Guest, Invitation, Kind, RoomSettings, Sanction, Terms, Visitor};
use self::first_format::Removal;
pub use self::view::View;
use crate::ledger::{Entry, Ledger, Schema};
use crate::{ServeError, Settings};

/// Each takes some 400 bytes of every node's memory.
pub const MOST_ENTRIES: usize = 500_000;
/// Guests stop being noted first, which leaves room for orders.
const MOST_WITH_NOTES: usize = 400_000;
/// Longer than any node is away for and then put back to work.
pub const YEAR: Seconds = 366.0 * 86_400.0;
/// A day's meetings.
const NAME_KEPT_FOR: Seconds = 12.0 * 3600.0;

/// A new code for each week of a year.
const MOST_INVITATIONS_EACH: usize = 64;

pub struct Record {
    pub ledger: Arc<Ledger>,
    view: Arc<RwLock<View>>,
    changes: watch::Sender<()>,
}

impl Record {
    pub fn open(settings: &Settings) -> Result<Self, ServeError> {
        let view = Arc::new(RwLock::new(View::default()));
        let changes = watch::Sender::new(());
        let observer = {
            let view = view.clone();
            let changes = changes.clone();
            move |entry: &Entry| {
                if view.write().handle_entry(entry) {
                    changes.send_replace(());
                }
            }
        };
        let ledger =
            Ledger::open("rooms-1", Schema { columns: "", indexes: "" }, settings, Box::new(observer))?;
        ledger.load()?;
        let record = Self { ledger, view, changes };
        // The file is left as it is, for going back to the release that wrote it.
        if let Some(file) = settings.data.as_ref().map(|data| data.join("removed.json")) {
            let removals = first_format::read(&file)
                .map_err(|error| ServeError::File(file, format!("cannot be read: {error}")))?;
            record.adopt(removals);
            record.ledger.save();
        }
        Ok(record)
    }

    /// Never hold it across a note or an order.
    pub fn view(&self) -> RwLockReadGuard<'_, View> {
        self.view.read()
    }

    /// Changes whenever any room's orders do.
    pub fn subscribe(&self) -> watch::Receiver<()> {
        self.changes.subscribe()
    }

    pub fn adopt(&self, removals: impl IntoIterator<Item = Removal>) {
        for entry in removals.into_iter().map(Removal::entry) {
            let is_new = {
                let view = self.view();
                view.version(entry.key) < Some(entry.version) && view.len() < MOST_ENTRIES
            };
            if is_new {
                self.ledger.note(entry);
            }
        }
    }

    /// For an order that a node of the first release has already acknowledged.
    pub fn adopt_mute(&self, room: &str, sub: String, is_muted: bool) {
        let entry = if is_muted {
            About::Mute(Sanction { sub, ..Sanction::default() }).entry(room, None)
        } else {
            Entry::deletion(Kind::Mute.key(room, &sub), Some(clock::unix_now() + YEAR))
        };
        self.note(entry);
    }

    /// So that hosts can list and revoke it.
    pub fn note_invitation(&self, room: &str, invitation: Invitation) {
        let entry = invitation.entry(room);
        let is_new = {
            let view = self.view();
            view.version(entry.key).is_none() && view.len() < MOST_WITH_NOTES
        };
        if is_new {
            self.ledger.note(entry);
        }
    }

    /// Returns whether that was news.
    pub fn note_guest(&self, room: &str, sub: &str, invitation: &str, until: Seconds) -> bool {
        let known = self.view().guest(room, sub).cloned();
        let mut guest =
            known.clone().unwrap_or(Guest { sub: sub.to_owned(), invitations: Vec::new(), until });
        guest.until = guest.until.max(until);
        if !guest.invitations.iter().any(|id| id == invitation) {
            guest.invitations.push(invitation.to_owned());
            guest.invitations.drain(..guest.invitations.len().saturating_sub(MOST_INVITATIONS_EACH));
        }
        let is_news = known.as_ref() != Some(&guest);
        if is_news {
            // A call goes on after its tokens have expired.
            let expires = guest.until + NAME_KEPT_FOR;
            self.note(About::Guest(guest).entry(room, Some(expires)));
        }
        is_news
    }

    pub fn note_visitor(&self, room: &str, visitor: Visitor) {
        self.note(About::Visitor(visitor).entry(room, Some(clock::unix_now() + NAME_KEPT_FOR)));
    }

    /// It blocks.
    pub fn sweep(&self) {
        self.view.write().handle_time(clock::unix_now());
        self.ledger.sweep();
    }

    fn note(&self, entry: Entry) {
        let (earlier, count) = {
            let view = self.view();
            (view.version(entry.key), view.len())
        };
        if earlier.is_some() || count < MOST_WITH_NOTES {
            self.ledger.note(entry.after(earlier.unwrap_or(0), clock::unix_now()));
        }
    }
}
