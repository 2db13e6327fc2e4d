//! Counts connections or scans, in all and from each address.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv6Addr};
use std::sync::Arc;

use parking_lot::Mutex;

use super::Settings;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Crowded {
    #[error("the server is full: it takes {0} connections")]
    Server(usize),
    #[error("too many connections come from your address: the limit is {0}")]
    Address(usize),
}

#[derive(Default)]
struct Counts {
    total: usize,
    by_address: HashMap<IpAddr, usize>,
}

pub struct Admission {
    most: usize,
    most_per_address: usize,
    counts: Arc<Mutex<Counts>>,
}

/// Counts until it is dropped.
pub struct Permit(Arc<Mutex<Counts>>, Option<IpAddr>);

impl Admission {
    pub fn new(Settings { limits, .. }: &Settings) -> Self {
        Self::with_limits(limits.connections, limits.connections_per_address)
    }

    pub fn with_limits(most: usize, most_per_address: usize) -> Self {
        Self { most, most_per_address, counts: Arc::default() }
    }

    /// `spare` lets so many more in, and an eighth of that from one address. An address that is not the client's own is `None`.
    pub fn admit(&self, address: Option<IpAddr>, spare: usize) -> Result<Permit, Crowded> {
        let address = address.map(ip_prefix).filter(|address| !address.is_loopback());
        let mut counts = self.counts.lock();
        if counts.total >= self.most + spare {
            return Err(Crowded::Server(self.most));
        }
        if let Some(address) = address {
            let count = counts.by_address.entry(address).or_default();
            *count = Some(*count + 1)
                .filter(|&count| count <= self.most_per_address + spare / 8)
                .ok_or(Crowded::Address(self.most_per_address))?;
        }
        counts.total += 1;
        Ok(Permit(self.counts.clone(), address))
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        let mut counts = self.0.lock();
        counts.total -= 1;
        if let Some(address) = self.1
            && let Some(count @ 2..) = counts.by_address.remove(&address)
        {
            counts.by_address.insert(address, count - 1);
        }
    }
}

/// Whoever has one IPv6 address usually has the whole /64 round it.
pub fn ip_prefix(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) if !address.is_loopback() => {
            Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into()
        }
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_household_cannot_fill_the_server() {
        let admission = Admission::with_limits(3, 2);
        let admit = |address: &str| admission.admit(address.parse().ok(), 0);
        let permits = [admit("2001:db8::1"), admit("2001:db8::2")];
        assert_eq!(admit("2001:db8::3").err(), Some(Crowded::Address(2)));
        let other = admit("192.0.2.1");
        assert_eq!(admit("127.0.0.1").err(), Some(Crowded::Server(3)));
        drop((permits, other));
        assert!(admit("2001:db8::3").is_ok() && admission.counts.lock().by_address.is_empty());
    }
}
