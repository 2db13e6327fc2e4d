//! What must be remembered: in SQLite on one machine, and across several in JetStream, of which each node keeps a copy.
//!
//! An *order* is stored before it takes effect, or is refused. A *note* takes effect at once, and is stored when it can
//! be, so that nobody waits to join on a disk or on NATS. The copies let a node start without NATS, and refill a NATS
//! that has lost its store.

mod bucket;
mod database;
mod entry;
mod orders;
mod replication;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use bodycast_model::clock::{self, Seconds};
use parking_lot::Mutex;
use rusqlite::Connection;

use self::database::Database;
pub use self::database::{DatabaseError, Schema};
pub use self::entry::{Entry, Key, version_at};
pub use self::orders::OrderError;
use self::replication::Replica;
use crate::{ServeError, Settings};

/// Notes that wait for a full disk. An hour of a busy node's makes fewer.
const MOST_UNSAVED: usize = 100_000;

/// Is told of every entry, in no set order and perhaps again.
pub type Observer = Box<dyn Fn(&Entry) + Send + Sync>;

pub struct Ledger {
    /// Of its file and its bucket, with the format's version.
    name: &'static str,
    path: Option<PathBuf>,
    database: Mutex<Database>,
    unsaved: Mutex<HashMap<Key, Entry>>,
    /// Why the last attempt to save failed.
    problem: Mutex<Option<&'static str>>,
    /// Entries of a lower version are too old to keep.
    floor: AtomicI64,
    /// Held for the length of an order.
    turn: Arc<tokio::sync::Mutex<()>>,
    /// `None` on a lone server.
    replica: Option<Replica>,
    observer: Observer,
}

impl Ledger {
    pub fn open(
        name: &'static str,
        schema: Schema,
        settings: &Settings,
        observer: Observer,
    ) -> Result<Arc<Self>, ServeError> {
        let path = settings.data.as_ref().map(|data| data.join(format!("{name}.sqlite")));
        let database = Database::open(path.clone(), schema).map_err(|error| unreadable(&path, &error))?;
        Ok(Arc::new(Self {
            name,
            path,
            database: Mutex::new(database),
            unsaved: Mutex::default(),
            problem: Mutex::default(),
            floor: AtomicI64::new(0),
            turn: Arc::default(),
            replica: settings.nats.as_ref().map(|_| Replica::default()),
            observer,
        }))
    }

    /// Tells the observer of all that is stored. It blocks.
    pub fn load(&self) -> Result<(), ServeError> {
        let entries = self.database.lock().all().map_err(|error| unreadable(&self.path, &error))?;
        entries.iter().filter(|entry| !self.has_expired(entry)).for_each(&self.observer);
        Ok(())
    }

    pub fn note(&self, entry: Entry) {
        let key = entry.key;
        self.accept(entry);
        if let Some(replica) = &self.replica {
            replica.share_soon(key);
        }
    }

    /// Writes the notes that are waiting. It blocks.
    pub fn save(&self) {
        // They stay where they can be found until they are in the database.
        let mut database = self.database.lock();
        let waiting: Vec<Entry> = self.unsaved.lock().values().cloned().collect();
        if waiting.is_empty() {
            return;
        }
        let written = database.write(waiting.iter());
        let problem = written.as_ref().err().map(DatabaseError::in_public);
        let was_failing = std::mem::replace(&mut *self.problem.lock(), problem).is_some();
        match written {
            Err(error) if !was_failing => {
                tracing::error!("{}: cannot be written ({error}); free some space", self.file());
            }
            Err(_) => {}
            Ok(()) => {
                if was_failing {
                    tracing::info!("{}: can be written again", self.file());
                }
                let mut unsaved = self.unsaved.lock();
                for Entry { key, version, .. } in waiting {
                    if unsaved.get(&key).is_some_and(|latest| latest.version == version) {
                        unsaved.remove(&key);
                    }
                }
            }
        }
    }

    pub fn problem(&self) -> Option<&'static str> {
        *self.problem.lock()
    }

    /// Forgets, on every node, what was last written before `since` or is not among the newest `most`. It blocks.
    pub fn keep_only(&self, since: Seconds, most: u32) -> usize {
        let for_count = self.database.lock().floor_for(most).ok().flatten();
        self.floor.store(version_at(since).max(for_count.unwrap_or(0)), Ordering::Relaxed);
        self.sweep()
    }

    /// Forgets what has expired, on every node, and says how much that was. It blocks.
    pub fn sweep(&self) -> usize {
        // A disk that fails here is reported by `save`, and the next sweep tries again.
        let swept = self.database.lock().sweep(clock::unix_now(), self.floor.load(Ordering::Relaxed));
        let keys = swept.unwrap_or_default();
        if let Some(replica) = &self.replica {
            replica.share_later(keys.iter().copied());
        }
        keys.len()
    }

    /// Searches the table `entries`, notes included.
    pub async fn query<T: Default + Send + 'static>(
        self: &Arc<Self>,
        query: impl FnOnce(&Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T, DatabaseError> {
        self.blocking(|ledger| {
            ledger.save();
            ledger.database.lock().query(query)
        })
        .await
    }

    pub async fn blocking<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> T + Send + 'static,
    ) -> T {
        let ledger = self.clone();
        match tokio::task::spawn_blocking(move || work(&ledger)).await {
            Ok(result) => result,
            Err(error) if error.is_panic() => std::panic::resume_unwind(error.into_panic()),
            // The process is ending.
            Err(_) => std::future::pending().await,
        }
    }

    /// Takes in an entry that holds whether or not this node's disk has room for it.
    fn accept(&self, entry: Entry) {
        if self.has_expired(&entry) {
            return;
        }
        (self.observer)(&entry);
        let mut unsaved = self.unsaved.lock();
        match unsaved.get(&entry.key) {
            Some(waiting) if waiting.version >= entry.version => {}
            None if unsaved.len() >= MOST_UNSAVED => {
                metrics::counter!("bodycast_notes_dropped_total").increment(1)
            }
            _ => drop(unsaved.insert(entry.key, entry)),
        }
    }

    /// This node's latest. It blocks.
    fn get(&self, key: Key) -> Result<Option<Entry>, DatabaseError> {
        let database = self.database.lock();
        let waiting = self.unsaved.lock().get(&key).cloned();
        Ok(latest(waiting, database.get(key)?))
    }

    fn has_expired(&self, entry: &Entry) -> bool {
        entry.version < self.floor.load(Ordering::Relaxed)
            || entry.expires.is_some_and(|expires| expires <= clock::unix_now())
    }

    fn file(&self) -> String {
        self.path.as_ref().map_or_else(|| self.name.to_owned(), |path| path.display().to_string())
    }
}

/// Of two with one version, the second.
fn latest(first: Option<Entry>, second: Option<Entry>) -> Option<Entry> {
    first.into_iter().chain(second).max_by_key(|entry| entry.version)
}

fn unreadable(path: &Option<PathBuf>, error: &DatabaseError) -> ServeError {
    let advice = "restore it from a backup, or move it away to start without what it held";
    ServeError::File(path.clone().unwrap_or_default(), format!("cannot be read ({error}); {advice}"))
}
