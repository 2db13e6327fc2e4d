//! Muting, removing and forgetting people.

use std::collections::BTreeSet;

use bodycast_model::clock;
use bodycast_protocol::details::{Listed, ListedOrder};
use serde::{Deserialize, Serialize};

use super::Refusal;
use crate::Server;
use crate::access::{LONGEST_SUBJECT, invitation_of};
use crate::history::rfc3339;
use crate::ledger::{Entry, OrderError};
use crate::record::{About, Erased, Kind, Sanction, YEAR};
use crate::seats::Attendee;

/// Whom an order was about.
#[derive(Clone, Debug, Serialize)]
pub struct Ordered {
    pub sub: String,
    pub name: Option<String>,
    /// It holds all the same, since someone may be barred before they first come.
    pub warning: Option<&'static str>,
}

/// Whom to forget: a subject, or where there are none, everyone of a name.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Erasure {
    pub sub: Option<String>,
    pub name: Option<String>,
}

const STRANGER: &str =
    "nobody of that subject is known to have been in this room; check it for typing mistakes";

impl Server {
    pub(crate) fn people(&self, room: &str) -> Vec<Listed> {
        let list = |Attendee { person, name, identity, is_muted, place, .. }| Listed {
            id: Some(person),
            muted: is_muted,
            sends: place.is_some(),
            name,
            sub: identity.sub.unwrap_or_default(),
            role: identity.role,
        };
        self.attendees(room).into_iter().map(list).collect()
    }

    /// Latest first.
    pub(crate) fn mutes(&self, room: &str) -> Vec<ListedOrder> {
        listed(self.record.view().mutes(room))
    }

    /// Latest first.
    pub(crate) fn removals(&self, room: &str) -> Vec<ListedOrder> {
        listed(self.record.view().removals(room))
    }

    pub(crate) async fn set_muted(
        &self,
        room: &str,
        sub: &str,
        is_muted: bool,
        by: &str,
    ) -> Result<Ordered, Refusal> {
        let whom = self.whom(room, sub).await?;
        let key = Kind::Mute.key(room, sub);
        let entry = if is_muted {
            About::Mute(sanction(&whom, by)).entry(room, None)
        } else {
            Entry::deletion(key, Some(clock::unix_now() + YEAR))
        };
        self.order(key, |_| Ok(entry.clone())).await?;
        tracing::info!(room, sub, host = by, is_muted, "mute");
        if let Some(cluster) = &self.cluster {
            cluster.tell_of_mute(room.to_owned(), sub.to_owned(), is_muted);
        }
        Ok(whom)
    }

    /// A guest could come straight back as someone new, so their removal closes the invitations that they may hold.
    pub(crate) async fn remove(&self, room: &str, sub: &str, by: &str) -> Result<Ordered, Refusal> {
        let whom = self.whom(room, sub).await?;
        let mut closes = BTreeSet::new();
        if let Some(first) = invitation_of(sub) {
            let view = self.record.view();
            let shared = view.invitations(room).filter(|invitation| invitation.terms.is_shared);
            closes.insert(first.to_owned());
            closes.extend(view.guest(room, sub).into_iter().flat_map(|guest| guest.invitations.clone()));
            closes.extend(shared.map(|invitation| invitation.id.clone()));
        }
        let decide = |current| {
            // Given again, it must not close the invitation that the host has made since.
            let removal = match current {
                Some(About::Removal(standing)) => standing,
                _ => Sanction { closes: closes.iter().cloned().collect(), ..sanction(&whom, by) },
            };
            Ok(About::Removal(removal).entry(room, None))
        };
        self.order(Kind::Removal.key(room, sub), decide).await?;
        tracing::info!(room, sub, host = by, "removed");
        Ok(whom)
    }

    pub(crate) async fn readmit(&self, room: &str, sub: &str, by: &str) -> Result<Ordered, Refusal> {
        let mut whom = self.whom(room, sub).await?;
        let was_removed = self.record.view().is_removed(room, sub);
        whom.warning = if was_removed { None } else { whom.warning.or(Some("they had not been removed")) };
        let key = Kind::Removal.key(room, sub);
        // The mark is kept for good, since `removed.json` is read at every start.
        self.order(key, |_| Ok(Entry::deletion(key, None))).await?;
        tracing::info!(room, sub, host = by, "readmitted");
        Ok(whom)
    }

    /// Forgets their stays and feedback in every room, and what they were called. Returns how many stays there were.
    pub async fn erase(&self, Erasure { sub, name }: Erasure) -> Result<usize, Refusal> {
        if sub.is_some() == name.is_some() {
            return Err(Refusal::Invalid("give either `sub` or `name`".into()));
        }
        let is_theirs = |attendee: &Attendee| {
            Some(&attendee.name) == name.as_ref() || (sub.is_some() && attendee.identity.sub == sub)
        };
        if let Some(room) =
            self.open_rooms().iter().find(|room| self.find_attendee(room, is_theirs).is_some())
        {
            return Err(Refusal::Invalid(format!(
                "they are in the room {room:?} now; erase them once they have left"
            )));
        }
        if !self.history.ledger.is_current() {
            let cause = "this node is out of step with NATS, and may not know of every stay";
            return Err(OrderError::Unreachable(cause.into()).into());
        }
        if let Some(problem) = self.history.unsaved_because().await {
            return Err(OrderError::Disk(problem).into());
        }
        if self.cluster.is_some() {
            let whom = Erased::key_for(
                if sub.is_some() { "sub" } else { "name" },
                sub.as_deref().or(name.as_deref()).unwrap_or(""),
            );
            let at = clock::unix_now();
            let expires = at + self.history.kept_for().unwrap_or_default().as_secs_f64();
            self.order(whom, |_| Ok(About::Erasure(Erased { whom, at }).entry("", Some(expires)))).await?;
        }
        let (stays, mut subjects) = self.history.erase(sub.clone(), name).await?;
        subjects.extend(sub);
        let traces: Vec<_> = subjects.iter().flat_map(|sub| self.record.view().names_of(sub)).collect();
        for (key, expires) in traces {
            self.order(key, |_| Ok(Entry::deletion(key, expires))).await?;
        }
        tracing::info!(stays, "erased one person's history");
        Ok(stays)
    }

    async fn whom(&self, room: &str, sub: &str) -> Result<Ordered, Refusal> {
        if !(1..=LONGEST_SUBJECT).contains(&sub.len()) {
            return Err(Refusal::Invalid(format!("a subject has 1 to {LONGEST_SUBJECT} bytes")));
        }
        let present = self.find_attendee(room, |attendee| attendee.identity.sub.as_deref() == Some(sub));
        let (mut name, is_guest) = {
            let view = self.record.view();
            let lately = view.visitor(room, sub).map(|visitor| visitor.shown_name.clone());
            (present.map(|(attendee, _)| attendee.name).or(lately), view.guest(room, sub).is_some())
        };
        if name.is_none() {
            name = self.history.last_name_of(room, sub).await;
        }
        Ok(Ordered { sub: sub.to_owned(), warning: (name.is_none() && !is_guest).then_some(STRANGER), name })
    }
}

fn sanction(whom: &Ordered, by: &str) -> Sanction {
    Sanction {
        sub: whom.sub.clone(),
        name: whom.name.clone(),
        by: Some(by.to_owned()),
        at: Some(clock::unix_now()),
        closes: Vec::new(),
    }
}

fn listed<'a>(sanctions: impl Iterator<Item = &'a Sanction>) -> Vec<ListedOrder> {
    let mut sanctions: Vec<&Sanction> = sanctions.collect();
    sanctions.sort_by(|a, b| b.at.unwrap_or(0.0).total_cmp(&a.at.unwrap_or(0.0)).then(a.sub.cmp(&b.sub)));
    let list = |sanction: &Sanction| ListedOrder {
        sub: sanction.sub.clone(),
        name: sanction.name.clone(),
        by: sanction.by.clone(),
        at: sanction.at.map(rfc3339),
    };
    sanctions.into_iter().map(list).collect()
}
