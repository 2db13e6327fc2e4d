//! The verdicts on this node, counted: for the metrics, and to notice when it is the server's own link that is bad.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::Arc;

use bodycast_model::Verdict;
use metrics::{Gauge, gauge};
use parking_lot::Mutex;

/// People at one address share a link, so it is addresses that are counted. Fewer than this may be chance.
const FEWEST_ADDRESSES: usize = 4;
const WIDESPREAD_SHARE: f32 = 0.75;

#[derive(Default)]
struct Addresses {
    /// How many sessions each has, and how many of those have a bad link.
    sessions: HashMap<IpAddr, (isize, isize)>,
    /// Those where all have.
    bad: usize,
}

impl Addresses {
    fn add(&mut self, address: IpAddr, more: isize, more_bad: isize) {
        let (all, bad) = self.sessions.remove(&address).unwrap_or_default();
        self.bad -= usize::from(all > 0 && bad == all);
        let (all, bad) = (all + more, bad + more_bad);
        if all > 0 {
            self.sessions.insert(address, (all, bad));
            self.bad += usize::from(bad == all);
        }
    }
}

pub struct Census {
    addresses: Mutex<Addresses>,
    people: [Gauge; Verdict::ALL.len()],
}

impl Default for Census {
    fn default() -> Self {
        let people =
            Verdict::ALL.map(|verdict| gauge!("bodycast_people_by_verdict", "verdict" => verdict.name()));
        Self { addresses: Mutex::default(), people }
    }
}

/// One session, which is counted until this is dropped.
pub struct Entry {
    census: Arc<Census>,
    address: IpAddr,
    verdict: Verdict,
    has_bad_link: bool,
}

impl Entry {
    pub fn new(census: Arc<Census>, address: IpAddr) -> Self {
        census.addresses.lock().add(address, 1, 0);
        census.people[Verdict::Fine as usize].increment(1);
        Self { census, address, verdict: Verdict::Fine, has_bad_link: false }
    }

    pub fn update(&mut self, verdict: Verdict, has_bad_link: bool) {
        if verdict != self.verdict {
            self.census.people[self.verdict as usize].decrement(1);
            self.census.people[verdict as usize].increment(1);
            self.verdict = verdict;
        }
        if has_bad_link != self.has_bad_link {
            self.census.addresses.lock().add(self.address, 0, if has_bad_link { 1 } else { -1 });
            self.has_bad_link = has_bad_link;
        }
    }

    pub fn is_widespread(&self) -> bool {
        let Addresses { sessions, bad } = &*self.census.addresses.lock();
        *bad >= FEWEST_ADDRESSES && *bad as f32 >= WIDESPREAD_SHARE * sessions.len() as f32
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        self.census.people[self.verdict as usize].decrement(1);
        self.census.addresses.lock().add(self.address, -1, -isize::from(self.has_bad_link));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bad_links_are_the_servers_only_when_most_addresses_have_them() {
        let census = Arc::new(Census::default());
        let enter = |host: u8, is_bad: bool| {
            let mut entry = Entry::new(census.clone(), [127, 0, 0, host].into());
            entry.update(Verdict::Fine, is_bad);
            entry
        };
        let classroom: Vec<Entry> = (0..20).map(|_| enter(1, true)).collect();
        let _healthy = enter(2, false);
        assert!(!classroom[0].is_widespread());
        let mut others: Vec<Entry> = (3..6).map(|host| enter(host, true)).collect();
        assert!(classroom[0].is_widespread());
        let neighbour = enter(3, false);
        assert!(!classroom[0].is_widespread());
        drop(neighbour);
        assert!(classroom[0].is_widespread());
        others.pop();
        assert!(!classroom[0].is_widespread());
    }
}
