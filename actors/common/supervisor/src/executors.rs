//! The threads that actors run on.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use actix::{Arbiter, ArbiterHandle, System};

/// One arbiter a core for quick actors, and more on request for slow ones.
pub(crate) struct Executors {
    system: System,
    shared: Vec<ArbiterHandle>,
    next: AtomicUsize,
}

impl Executors {
    pub fn start() -> Self {
        let (started, system) = mpsc::sync_channel(1);
        std::thread::spawn(move || {
            let runner = System::new();
            started.send(System::current()).expect("the caller is waiting");
            runner.run()
        });
        let system = system.recv().expect("the system's thread starts");
        let mut executors = Self { system, shared: Vec::new(), next: AtomicUsize::new(0) };
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        executors.shared = (0..cores).map(|_| executors.private()).collect();
        executors
    }

    pub fn shared(&self) -> ArbiterHandle {
        self.shared[self.next.fetch_add(1, Ordering::Relaxed) % self.shared.len()].clone()
    }

    pub fn private(&self) -> ArbiterHandle {
        // An arbiter can only be made on a thread that belongs to the system.
        let (made, handle) = mpsc::sync_channel(1);
        self.system.arbiter().spawn_fn(move || drop(made.send(Arbiter::new().handle())));
        handle.recv().expect("the system runs as long as its executors exist")
    }
}

impl Drop for Executors {
    fn drop(&mut self) {
        self.system.stop();
    }
}
