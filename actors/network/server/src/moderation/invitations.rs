//! Making, listing, revoking and redeeming invitations.

use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_protocol::details::{InvitationRequest, InvitationState, ListedInvitation};
use bodycast_protocol::{Token, check_name};

use super::Refusal;
use crate::Server;
use crate::access::{Claims, Code, Denied, Role, Secrets, expiry_of, guest_claims};
use crate::entrance::has_ended;
use crate::history::rfc3339;
use crate::record::{About, Invitation, Kind, Terms, View, YEAR};

const DAY: Duration = Duration::from_secs(86_400);
const MOST_USES: u32 = 1_000_000;
/// A shared invitation has some 400 ids to choose from, and a recorded one two million.
const ID_TRIES: usize = 200;

impl Server {
    /// With no terms, it is the room's shared invitation, which stays the same while half of its day is left.
    pub(crate) async fn invite(
        &self,
        room: &str,
        request: InvitationRequest,
    ) -> Result<ListedInvitation, Refusal> {
        let secrets = self.secrets()?;
        let now = clock::unix_now();
        let wanted = invitation_for(request, now)?;
        let invitation = {
            let view = self.record.view();
            let still_serves = |known: &&Invitation| {
                known.terms.is_shared
                    && known.expires - now > DAY.as_secs_f64() / 2.0
                    && state_of(&view, room, known) == InvitationState::Open
            };
            if let Some(shared) = view.invitations(room).find(still_serves).filter(|_| wanted.terms.is_shared)
            {
                return Ok(list(&view, &secrets, room, shared));
            }
            let new_id =
                |_| if wanted.terms.is_shared { Code::standalone_id(now, DAY) } else { Code::recorded_id() };
            let is_free = |id: &String| view.invitation(room, id).is_none() && !view.is_closed(room, id);
            let id = (0..ID_TRIES).map(new_id).find(is_free).ok_or_else(too_many)?;
            Invitation { expires: expiry_of(&id).unwrap_or(wanted.expires), id, ..wanted }
        };
        let decide = |current: Option<About>| match current {
            Some(_) => Err(too_many()),
            None => Ok(invitation.clone().entry(room)),
        };
        self.order(Kind::Invitation.key(room, &invitation.id), decide).await?;
        tracing::info!(room, invitation = invitation.id, "invited");
        Ok(list(&self.record.view(), &secrets, room, &invitation))
    }

    /// Those that have not expired, the longest lasting first.
    pub(crate) fn invitations(&self, room: &str) -> Result<Vec<ListedInvitation>, Refusal> {
        let secrets = self.secrets()?;
        let view = self.record.view();
        let mut known: Vec<_> =
            view.invitations(room).filter(|known| known.expires > clock::unix_now()).collect();
        known.sort_by(|a, b| b.expires.total_cmp(&a.expires));
        Ok(known.into_iter().map(|invitation| list(&view, &secrets, room, invitation)).collect())
    }

    /// `which` is an id, or a code. Guests who have entered by it may still come back.
    pub(crate) async fn revoke(&self, room: &str, which: &str, by: &str) -> Result<(), Refusal> {
        let unknown = || Refusal::NotFound("the room has no such invitation, or it has expired".into());
        let (id, unheard_of) =
            match self.secrets()?.read_code(&Token(which.to_owned()), room, clock::unix_now()) {
                Ok(Code::Standalone { id, role, expires }) => {
                    (id.clone(), Some(Invitation::met(&id, Some(role), expires)))
                }
                Ok(Code::Recorded { id }) => (id, None),
                Err(_) => (which.to_owned(), None),
            };
        let decide = |current| {
            let mut invitation = invitation_in(current).or(unheard_of.clone()).ok_or_else(unknown)?;
            invitation.terms.is_revoked = true;
            Ok(invitation.entry(room))
        };
        self.order(Kind::Invitation.key(room, &id), decide).await?;
        tracing::info!(room, invitation = id, host = by, "revoked");
        Ok(())
    }

    /// Gives a guest their token. With the one that their browser had before, they stay the same person.
    pub(crate) async fn redeem(
        &self,
        room: &str,
        code: Token,
        previous: Option<Token>,
    ) -> Result<Token, Refusal> {
        // An open server has no use for a token, so the invitation will do as one.
        let Some(secrets) = self.access.secrets() else { return Ok(code) };
        let now = clock::unix_now();
        let before = previous.as_ref().and_then(|token| secrets.verify_despite_expiry(token, room, now).ok());
        let before = before.filter(|claims| claims.came_by().is_some());
        if before.as_ref().is_some_and(|before| self.record.view().is_removed(room, &before.sub)) {
            return Err(Denied::Removed.into());
        }
        let still_admits = self.access.admit(room, previous.as_ref(), Role::Watch).is_ok();
        let fallback = previous.filter(|_| before.is_some() && still_admits);
        let redeemed = async {
            let code = secrets.read_code(&code, room, now)?;
            match &fallback {
                Some(token) if before.as_ref().and_then(Claims::came_by) == Some(code.id()) => {
                    Ok(token.clone())
                }
                _ => Ok(secrets.sign(&self.admit_guest(room, code, before, now).await?)),
            }
        };
        match (redeemed.await, fallback) {
            (Err(Refusal::Denied(Denied::Expired | Denied::Withdrawn | Denied::UsedUp)), Some(token)) => {
                Ok(token)
            }
            (redeemed, _) => redeemed,
        }
    }

    /// Whether the code would let someone new in.
    pub(crate) fn check_invitation(&self, room: &str, code: &Token) -> Result<(), Denied> {
        let Some(secrets) = self.access.secrets() else { return Ok(()) };
        let code = secrets.read_code(code, room, clock::unix_now())?;
        let view = self.record.view();
        match (view.invitation(room, code.id()), &code) {
            (Some(known), _) => check(&view, room, known),
            (None, Code::Standalone { id, role, expires }) => {
                check(&view, room, &Invitation::met(id, Some(*role), *expires))
            }
            (None, Code::Recorded { .. }) => Err(Denied::Expired),
        }
    }

    async fn admit_guest(
        &self,
        room: &str,
        code: Code,
        before: Option<Claims>,
        now: Seconds,
    ) -> Result<Claims, Refusal> {
        let invitation = match code {
            Code::Standalone { id, role, expires } => {
                let invitation = Invitation::met(&id, Some(role), expires);
                check(&self.record.view(), room, &invitation)?;
                self.record.note_invitation(room, invitation.clone());
                invitation
            }
            Code::Recorded { id } => self.use_recorded(room, &id).await?,
        };
        let role = invitation.role.unwrap_or(Role::Participate);
        let claims = guest_claims(room, &invitation.id, role, invitation.expires, now);
        Ok(match before {
            Some(Claims { sub, .. }) => Claims { sub, invitation: Some(invitation.id), ..claims },
            None => claims,
        })
    }

    /// Only a count of uses needs the store, unless this node has yet to hear of the invitation.
    async fn use_recorded(&self, room: &str, id: &str) -> Result<Invitation, Refusal> {
        let known = self.record.view().invitation(room, id).cloned();
        if let Some(known) = known {
            check(&self.record.view(), room, &known)?;
            if known.terms.uses.is_none() {
                return Ok(known);
            }
        }
        // It would spend a use, and not get them in.
        if has_ended(self, room) {
            return Err(Denied::Ended.into());
        }
        let decide = |current| {
            let mut invitation = invitation_in(current).ok_or(Denied::Expired)?;
            check(&self.record.view(), room, &invitation)?;
            invitation.terms.used += u32::from(invitation.terms.uses.is_some());
            Ok(invitation.entry(room))
        };
        let stored = self.order(Kind::Invitation.key(room, id), decide).await?;
        Ok(invitation_in(stored).expect("that is what was stored"))
    }

    fn secrets(&self) -> Result<Secrets, Denied> {
        self.access.secrets().ok_or(Denied::NotHost)
    }
}

/// Still without its id.
fn invitation_for(request: InvitationRequest, now: Seconds) -> Result<Invitation, Refusal> {
    let is_shared = request == InvitationRequest::default();
    let InvitationRequest { role, uses, expires_in, label } = request;
    let lasts = expires_in.map_or(DAY.as_secs_f64(), |seconds| seconds as f64);
    let problem = if role == Some(Role::Host) {
        Some("an invitation makes no hosts".to_owned())
    } else if uses.is_some_and(|uses| !(1..=MOST_USES).contains(&uses)) {
        Some(format!("an invitation has 1 to {MOST_USES} uses"))
    } else if !(1.0..=YEAR).contains(&lasts) {
        Some("an invitation lasts from a second to a year".to_owned())
    } else {
        label.as_deref().and_then(|label| check_name(label).err()).map(|error| format!("the label: {error}"))
    };
    let terms = Terms { label, uses, is_shared, ..Terms::default() };
    let role = Some(role.unwrap_or(Role::Participate));
    problem.map_or(Ok(Invitation { id: String::new(), role, expires: now + lasts, terms }), |why| {
        Err(Refusal::Invalid(why))
    })
}

fn invitation_in(about: Option<About>) -> Option<Invitation> {
    if let About::Invitation(invitation) = about? { Some(invitation) } else { None }
}

fn state_of(view: &View, room: &str, Invitation { id, terms, .. }: &Invitation) -> InvitationState {
    if terms.is_revoked || view.invitation(room, id).is_some_and(|known| known.terms.is_revoked) {
        InvitationState::Revoked
    } else if view.is_closed(room, id) {
        InvitationState::Closed
    } else if terms.uses.is_some_and(|uses| terms.used >= uses) {
        InvitationState::UsedUp
    } else {
        InvitationState::Open
    }
}

fn check(view: &View, room: &str, invitation: &Invitation) -> Result<(), Denied> {
    match state_of(view, room, invitation) {
        _ if invitation.expires <= clock::unix_now() => Err(Denied::Expired),
        InvitationState::Open => Ok(()),
        InvitationState::UsedUp => Err(Denied::UsedUp),
        InvitationState::Revoked | InvitationState::Closed => Err(Denied::Withdrawn),
    }
}

fn list(view: &View, secrets: &Secrets, room: &str, invitation: &Invitation) -> ListedInvitation {
    let Invitation { id, role, expires, terms } = invitation;
    ListedInvitation {
        id: id.clone(),
        token: role.and_then(|role| secrets.code_for(room, id, role)),
        role: *role,
        expires: rfc3339(*expires),
        label: terms.label.clone(),
        uses: terms.uses,
        used: terms.uses.map(|_| terms.used),
        shared: terms.is_shared,
        state: state_of(view, room, invitation),
    }
}

fn too_many() -> Refusal {
    Refusal::Invalid("too many invitations have just been made for this room; try again in a minute".into())
}
