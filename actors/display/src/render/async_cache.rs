//! Things that take a while to make, made on another thread so that no frame waits for them.

use std::collections::HashMap;
use std::hash::Hash;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, OnceLock};

/// What has not been asked for in this many frames is dropped.
const KEPT_FRAMES: u64 = 60;
const MOST_WAITING: usize = 64;

type Job = Box<dyn FnOnce() + Send>;
/// Holds `None` if making it panicked.
type Slot<V> = Arc<OnceLock<Option<Arc<V>>>>;

struct Entry<V> {
    slot: Slot<V>,
    /// The frame in which it was last asked for.
    last_used: u64,
}

pub struct AsyncCache<K, V> {
    entries: HashMap<K, Entry<V>>,
    frame: u64,
    jobs: SyncSender<Job>,
}

impl<K: Clone + Eq + Hash + Send + 'static, V: Send + Sync + 'static> AsyncCache<K, V> {
    pub fn new() -> Self {
        let (jobs, waiting) = sync_channel::<Job>(MOST_WAITING);
        std::thread::spawn(move || {
            for job in waiting {
                job();
            }
        });
        Self { entries: HashMap::new(), frame: 0, jobs }
    }

    /// `None` until it has been made, which the first call begins.
    pub fn get<M: FnOnce(&K) -> V + Send + 'static>(
        &mut self,
        key: K,
        maker: impl FnOnce() -> M,
    ) -> Option<Arc<V>> {
        if let Some(entry) = self.entries.get_mut(&key) {
            entry.last_used = self.frame;
            return entry.slot.get()?.clone();
        }
        let slot = Slot::default();
        let make = maker();
        let made_from = key.clone();
        let kept = Arc::downgrade(&slot);
        let job = move || {
            if let Some(slot) = kept.upgrade() {
                slot.get_or_init(|| catch_unwind(AssertUnwindSafe(|| Arc::new(make(&made_from)))).ok());
            }
        };
        self.jobs.try_send(Box::new(job)).ok()?;
        self.entries.insert(key, Entry { slot, last_used: self.frame });
        None
    }

    pub fn is_busy(&self) -> bool {
        self.entries.values().any(|entry| entry.slot.get().is_none())
    }

    pub fn end_frame(&mut self) {
        self.frame += 1;
        self.entries.retain(|_, entry| self.frame - entry.last_used < KEPT_FRAMES);
    }
}

/// A key that is equal only to the very same value, which it keeps alive.
pub struct ByAddress<T>(pub Arc<T>);

impl<T> Clone for ByAddress<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for ByAddress<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Eq for ByAddress<T> {}

impl<T> Hash for ByAddress<T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}
