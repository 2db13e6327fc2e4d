//! Each stay in a room: its times, how its link was, why it ended, and what its owner thought of it.

mod export;
mod latecomers;
mod questionnaire;
mod search;
mod stay;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_protocol::PersonId;

pub use self::export::csv;
use self::latecomers::Latecomers;
pub use self::questionnaire::Questionnaire;
pub use self::search::{Attendance, Call, Filter};
use self::stay::Feedback;
pub use self::stay::{Ending, Opinion, Owner, Stay, rfc3339};
use crate::ledger::{DatabaseError, Entry, Ledger};
use crate::moderation::Refusal;
use crate::record::Record;
use crate::{ServeError, Settings};

/// Each takes about 1.5 kB.
const MOST_ON_DISK: u32 = 2_000_000;
const MOST_IN_MEMORY: u32 = 50_000;
/// After a stay's end. A questionnaire may be left open over lunch.
const FEEDBACK_WITHIN: Seconds = 12.0 * 3600.0;

pub struct History {
    pub(crate) ledger: Arc<Ledger>,
    /// `None` if none is kept.
    kept_for: Option<Duration>,
    most: u32,
    latecomers: Arc<Latecomers>,
}

impl History {
    pub(crate) fn open(settings: &Settings, record: &Arc<Record>) -> Result<Self, ServeError> {
        let latecomers = Arc::new(Latecomers::new(record.clone()));
        let watching = latecomers.clone();
        let observer = Box::new(move |entry: &Entry| watching.handle_entry(entry));
        let ledger = Ledger::open("history-1", search::SCHEMA, settings, observer)?;
        let most = if settings.data.is_some() { MOST_ON_DISK } else { MOST_IN_MEMORY };
        let history = Self { ledger, kept_for: settings.history.kept_for, most, latecomers };
        match history.sweep() {
            0 => {}
            deleted => tracing::info!(
                deleted,
                "deleted the stays and feedback that are older than the history's period"
            ),
        }
        Ok(history)
    }

    pub fn kept_for(&self) -> Option<Duration> {
        self.kept_for
    }

    /// Returns the version that it was given, which must be `earlier` the next time.
    pub fn note(&self, stay: &Stay, earlier: i64) -> i64 {
        // It is kept for a period after its version's time.
        let entry = stay.entry().after(earlier, stay.seen);
        let version = entry.version;
        if self.kept_for.is_some() {
            self.ledger.note(entry);
        }
        version
    }

    /// Returns how many entries were too old. It blocks.
    pub(crate) fn sweep(&self) -> usize {
        self.ledger.keep_only(clock::unix_now() - self.kept_for.unwrap_or_default().as_secs_f64(), self.most)
    }

    pub(crate) fn erase_latecomers(&self) {
        self.latecomers.poll_deletions().into_iter().for_each(|deletion| self.ledger.note(deletion));
    }

    /// Why the latest stays are missing from every search, if they are.
    pub(crate) async fn unsaved_because(&self) -> Option<&'static str> {
        self.ledger.blocking(Ledger::save).await;
        self.ledger.problem()
    }

    pub(crate) async fn stays(&self, filter: Filter) -> Result<Vec<Attendance>, Refusal> {
        self.ledger.query(move |connection| search::stays(connection, &filter)).await.map_err(unreadable)
    }

    pub(crate) async fn calls(&self, filter: Filter) -> Result<Vec<Call>, Refusal> {
        self.ledger.query(move |connection| search::calls(connection, &filter)).await.map_err(unreadable)
    }

    pub(crate) async fn last_name_of(&self, room: &str, sub: &str) -> Option<String> {
        let [room, sub] = [room, sub].map(str::to_owned);
        self.ledger.query(move |connection| search::last_name_of(connection, &room, &sub)).await.ok()?
    }

    /// With their versions.
    pub(crate) async fn unfinished_since(&self, since: Seconds) -> Vec<(Stay, i64)> {
        self.ledger.query(move |connection| search::unfinished(connection, since)).await.unwrap_or_default()
    }

    /// About that person's last stay. What they leave out of it stands as they gave it before.
    pub(crate) async fn give_feedback(
        &self,
        room: &str,
        person: PersonId,
        given: Opinion,
    ) -> Result<(), Refusal> {
        let room = room.to_owned();
        let stay = self.ledger.query(move |connection| search::last_stay_of(connection, &room, person)).await;
        let stay = stay.map_err(unreadable)?.filter(|stay| clock::unix_now() - stay.seen < FEEDBACK_WITHIN);
        let stay = stay.ok_or_else(|| Refusal::NotFound("you have not been in this room lately".into()))?;
        let key = Feedback::key(&stay.owner.stay);
        let decide = |current: Option<&Entry>| {
            let before = current
                .and_then(Entry::read::<Feedback>)
                .map(|feedback| feedback.opinion)
                .unwrap_or_default();
            let opinion = Opinion {
                rating: given.rating.or(before.rating),
                questionnaire: given.questionnaire.clone().or(before.questionnaire),
            };
            Ok(Entry::new(key, &Feedback { owner: stay.owner.clone(), opinion }, None))
        };
        self.ledger.order(key, decide).await.map(drop)
    }

    /// Returns how many stays there were, and their subjects.
    pub(crate) async fn erase(
        &self,
        sub: Option<String>,
        name: Option<String>,
    ) -> Result<(usize, BTreeSet<String>), Refusal> {
        let find = move |connection: &_| search::entries_of(connection, sub.as_deref(), name.as_deref());
        let entries = self.ledger.query(find).await.map_err(unreadable)?;
        for &(key, ..) in &entries {
            self.ledger.order(key, |_| Ok::<_, Refusal>(Entry::deletion(key, None))).await?;
        }
        let stays = entries.iter().filter(|(.., is_stay)| *is_stay).count();
        Ok((stays, entries.into_iter().filter_map(|(_, sub, _)| sub).collect()))
    }
}

fn unreadable(error: DatabaseError) -> Refusal {
    tracing::error!("the history cannot be read: {error}");
    Refusal::Unreadable
}
