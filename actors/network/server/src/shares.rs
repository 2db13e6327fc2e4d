//! Who is using how much of something that is scarce.
//!
//! A client chooses its own key, and an invitation makes any number of tokens, so neither alone bounds one person.

use std::collections::HashMap;
use std::net::IpAddr;

use bodycast_model::ContentHash;
use bodycast_protocol::PersonId;

use crate::admission::ip_prefix;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Holder {
    Key(PersonId),
    /// A token's room and subject, hashed.
    Token(ContentHash),
    Address(IpAddr),
}

/// All that one request is charged to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Payer {
    key: Option<Holder>,
    token: Option<Holder>,
    address: Option<Holder>,
}

impl Payer {
    /// An open server knows no `sub`. Loopback is exempt, as it is from the other limits on an address.
    pub fn new(room: &str, sub: Option<&str>, person: Option<PersonId>, address: IpAddr) -> Self {
        Self {
            key: person.map(Holder::Key),
            token: sub.map(|sub| Holder::Token(ContentHash::of(format!("{room}\n{sub}").as_bytes()))),
            address: Some(ip_prefix(address)).filter(|prefix| !prefix.is_loopback()).map(Holder::Address),
        }
    }

    /// Their token, or their key if there is none.
    pub fn person(self) -> Option<Holder> {
        self.token.or(self.key)
    }

    pub fn address(self) -> Option<Holder> {
        self.address
    }

    pub fn holders(self) -> impl Iterator<Item = Holder> {
        [self.key, self.token, self.address].into_iter().flatten()
    }
}

#[derive(Default)]
pub struct Shares {
    pub total: usize,
    by_holder: HashMap<Holder, usize>,
}

impl Shares {
    pub fn of(&self, holder: Holder) -> usize {
        self.by_holder.get(&holder).copied().unwrap_or(0)
    }

    pub fn add(&mut self, payer: Payer, amount: usize) {
        self.total += amount;
        for holder in payer.holders().filter(|_| amount > 0) {
            *self.by_holder.entry(holder).or_default() += amount;
        }
    }

    pub fn subtract(&mut self, payer: Payer, amount: usize) {
        self.total -= amount;
        for holder in payer.holders() {
            if let Some(share) = self.by_holder.remove(&holder).filter(|&share| share > amount) {
                self.by_holder.insert(holder, share - amount);
            }
        }
    }
}
