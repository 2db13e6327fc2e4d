//! The latest value of something that one stage writes and others read.

use std::sync::Arc;

use arc_swap::ArcSwap;
use tokio::sync::watch;

/// Neither side ever waits for the other, however long a reader keeps what it loaded. Clones share the value.
pub struct Snapshot<T>(Arc<Shared<T>>);

struct Shared<T> {
    value: ArcSwap<T>,
    changed: watch::Sender<()>,
}

impl<T> Snapshot<T> {
    pub fn new(value: T) -> Self {
        Self(Arc::new(Shared { value: ArcSwap::from_pointee(value), changed: watch::Sender::new(()) }))
    }

    pub fn load(&self) -> Arc<T> {
        self.0.value.load_full()
    }

    pub fn publish(&self, value: T) {
        self.0.value.store(Arc::new(value));
        self.0.changed.send_replace(());
    }

    /// Wakes nobody, and allocates nothing, if the value is as it was.
    pub fn publish_if_changed(&self, value: &T)
    where
        T: Clone + PartialEq,
    {
        if **self.0.value.load() != *value {
            self.publish(value.clone());
        }
    }

    /// Hears of each later change.
    pub fn changes(&self) -> watch::Receiver<()> {
        self.0.changed.subscribe()
    }
}

impl<T: Default> Default for Snapshot<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> Clone for Snapshot<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reader_keeps_what_it_loaded_while_the_writer_goes_on() {
        let snapshot = Snapshot::new(1);
        let held = snapshot.load();
        let changes = snapshot.changes();
        snapshot.publish_if_changed(&1);
        assert!(!changes.has_changed().unwrap());
        snapshot.publish_if_changed(&2);
        assert!(changes.has_changed().unwrap());
        assert_eq!([*held, *snapshot.load()], [1, 2]);
    }
}
