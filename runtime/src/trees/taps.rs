//! Copies of what passes between stages, for a recorder.

use bodycast_model::{Received, clock};
use bodycast_supervisor::Outlet;

use crate::recorder::{Coded, Heard};

/// With no recorder, it leaves an outlet as it is.
pub struct Taps(pub Option<Outlet<Heard>>);

impl Taps {
    pub fn own<T: Clone + 'static>(&self, onward: Outlet<T>, coded: fn(T) -> Coded) -> Outlet<T> {
        self.tap(onward, move |own| Heard { sender: None, arrived: clock::now(), coded: coded(own) })
    }

    pub fn others<T: Clone + 'static>(
        &self,
        onward: Outlet<Received<T>>,
        coded: fn(T) -> Coded,
    ) -> Outlet<Received<T>> {
        self.tap(onward, move |Received { sender, arrived, content }| Heard {
            sender: Some(sender),
            arrived,
            coded: coded(content),
        })
    }

    fn tap<T: Clone + 'static>(
        &self,
        onward: Outlet<T>,
        heard: impl Fn(T) -> Heard + Send + Sync + 'static,
    ) -> Outlet<T> {
        let Some(recorder) = self.0.clone() else { return onward };
        Outlet::new(move |value: T| {
            onward.send(value.clone());
            recorder.send(heard(value));
        })
    }
}
