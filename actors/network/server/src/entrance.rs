//! Seats someone as the room's record allows, and holds them to it for as long as they stay.

use std::sync::Arc;
use std::time::Duration;

use bodycast_model::clock;
use bodycast_protocol::control::Hello;
use bodycast_transport::Peer;
use tokio::time::timeout;

use crate::Server;
use crate::access::{Claims, Denied, Role};
use crate::access_control::Identity;
use crate::attendance::Arrival;
use crate::ledger::Ledger;
use crate::moderation::Refusal;
use crate::record::Visitor;
use crate::room::SeatGuard;
use crate::seats::{Attendee, CallId, NoSeat};

/// For this long after starting, a node holds people at the door until it has the orders that it missed.
const CATCHING_UP: Duration = Duration::from_secs(2);

/// How long a new guest may be kept waiting for a slow disk.
const SAVING: Duration = Duration::from_millis(500);

#[derive(Debug, thiserror::Error)]
pub enum NoEntry {
    #[error(transparent)]
    Denied(#[from] Denied),
    #[error(transparent)]
    NoSeat(#[from] NoSeat),
    #[error("the room could not be opened again: {0}")]
    StillEnded(Refusal),
}

pub struct Entered {
    pub seat_guard: SeatGuard,
    pub arrival: Arrival,
    /// Before any number was added to it.
    pub asked_name: String,
}

pub async fn enter(
    server: &Arc<Server>,
    room: &str,
    peer: &Peer,
    hello: &Hello,
    is_browser: bool,
) -> Result<Entered, NoEntry> {
    let catching_up = CATCHING_UP.saturating_sub(server.started.elapsed());
    drop(timeout(catching_up, server.record.ledger.until_current()).await);

    let person = hello.key.person();
    let seated = server.find_attendee(room, |attendee| attendee.person == person).map(|(seated, _)| seated);
    let claims = server.access.admit_hello(room, hello, seated.as_ref().map(|seated| &seated.identity))?;
    let role = if hello.sends { Role::Participate } else { Role::Watch };
    let identity = claims.as_ref().map_or(Identity::anyone(role), Identity::of);
    if has_ended(server, room) {
        // A host who is only coming back from being cut off has not chosen to open it.
        if identity.role != Role::Host || hello.visit > 0 {
            return Err(Denied::Ended.into());
        }
        server.reopen_room(room).await.map_err(NoEntry::StillEnded)?;
    }

    let new_call = CallId::new(clock::unix_now());
    let mut attendee =
        Attendee::from_hello(hello, identity, claims.as_ref().and_then(|claims| claims.name.clone()));
    attendee.call = Some(new_call);
    attendee.shares_name = claims.is_none() && !is_browser;
    let mut shown_name = seated.as_ref().map(|seated| seated.name.clone()).or(hello.shown_name.clone());
    if let Some(Claims { sub, .. }) = &claims {
        let view = server.record.view();
        attendee.is_muted = view.is_muted(room, sub);
        shown_name = shown_name.or_else(|| Some(view.visitor(room, sub)?.shown_name.clone()));
    }
    let asked_name = attendee.name.clone();
    let seat_guard = SeatGuard::take(server, room, peer, attendee, hello.sends, shown_name.as_deref())?;

    note_name(server, room, &seat_guard.seat.attendee);
    if let Some(claims) = &claims
        && let Some(invitation) = claims.came_by()
        && server.record.note_guest(room, &claims.sub, invitation, claims.exp.max(clock::unix_now()))
    {
        // If this were lost with the process, closing their invitation would shut them out.
        drop(timeout(SAVING, server.record.ledger.blocking(Ledger::save)).await);
    }
    let arrival = Arrival {
        was_present: seated.is_some(),
        starts_call: seat_guard.seat.attendee.call == Some(new_call),
    };
    Ok(Entered { seat_guard, arrival, asked_name })
}

pub fn note_name(server: &Server, room: &str, attendee: &Attendee) {
    if let Some(sub) = attendee.identity.sub.clone() {
        server.record.note_visitor(room, Visitor { sub, shown_name: attendee.name.clone() });
    }
}

/// Mutes and unmutes them as ordered, until an order puts them out.
pub async fn follow_orders(server: &Server, room: &str, seat_guard: &SeatGuard) -> Denied {
    let Attendee { identity, is_muted, .. } = &seat_guard.seat.attendee;
    let mut was_muted = *is_muted;
    let mut changes = server.record.subscribe();
    loop {
        if has_ended(server, room) {
            return Denied::Ended;
        }
        if let Some(sub) = &identity.sub {
            let (is_removed, is_muted) = {
                let view = server.record.view();
                (view.is_removed(room, sub), view.is_muted(room, sub))
            };
            if is_removed {
                return Denied::Removed;
            } else if std::mem::replace(&mut was_muted, is_muted) != is_muted {
                seat_guard.change(|attendee| attendee.is_muted = is_muted);
            }
        }
        changes.changed().await.expect("the record outlives every session");
    }
}

/// An open server has no hosts to open it again, so what an earlier one ended does not bind it.
pub fn has_ended(server: &Server, room: &str) -> bool {
    server.settings.secret_file.is_some()
        && server.record.view().settings(room).is_some_and(|settings| settings.ended.is_some())
}
