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

pub struct Shelf<K, V> {
    /// With the frame in which each was last wanted.
    slots: HashMap<K, (Slot<V>, u64)>,
    frame: u64,
    jobs: SyncSender<Job>,
}

impl<K: Clone + Eq + Hash + Send + 'static, V: Send + Sync + 'static> Shelf<K, V> {
    pub fn new() -> Self {
        let (jobs, waiting) = sync_channel::<Job>(MOST_WAITING);
        std::thread::spawn(move || waiting.into_iter().for_each(|job| job()));
        Self { slots: HashMap::new(), frame: 0, jobs }
    }

    /// `None` until it has been made, which the first call begins.
    pub fn get<M: FnOnce(&K) -> V + Send + 'static>(
        &mut self,
        key: K,
        maker: impl FnOnce() -> M,
    ) -> Option<Arc<V>> {
        if let Some((slot, wanted)) = self.slots.get_mut(&key) {
            *wanted = self.frame;
            return slot.get()?.clone();
        }
        let (slot, make, made_from) = (Slot::default(), maker(), key.clone());
        let kept = Arc::downgrade(&slot);
        let job = move || {
            if let Some(slot) = kept.upgrade() {
                slot.get_or_init(|| catch_unwind(AssertUnwindSafe(|| Arc::new(make(&made_from)))).ok());
            }
        };
        self.jobs.try_send(Box::new(job)).ok()?;
        self.slots.insert(key, (slot, self.frame));
        None
    }

    pub fn is_busy(&self) -> bool {
        self.slots.values().any(|(slot, _)| slot.get().is_none())
    }

    pub fn end_frame(&mut self) {
        self.frame += 1;
        self.slots.retain(|_, (_, wanted)| self.frame - *wanted < KEPT_FRAMES);
    }
}

/// A key that is equal only to the very same value, which it keeps alive.
pub struct Same<T>(pub Arc<T>);

impl<T> Clone for Same<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Eq for Same<T> {}

impl<T> Hash for Same<T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}
