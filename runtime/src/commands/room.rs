//! `bodycast room`

use anyhow::Result;
use bodycast_client::{Connector, LinkError, Problem, RoomApi};
use bodycast_protocol::details::{InvitationRequest, InvitationState, ListedInvitation};
use bodycast_protocol::{Role, RoomUrl};

use crate::cli::{self, RoomAction};
use crate::console::{one_line, say};

pub async fn run(cli::Room { url, action }: cli::Room) -> Result<()> {
    let api = Connector::new(&url)?.room_api(&url)?;
    Ok(perform(&api, &url, action).await.map_err(|problem| LinkError::new(&url, problem))?)
}

async fn perform(api: &RoomApi, url: &RoomUrl, action: RoomAction) -> Result<(), Problem> {
    match action {
        RoomAction::Attendance { from, to } => {
            let bounds = [("from", &from), ("to", &to)];
            let filter: Vec<_> =
                bounds.iter().filter_map(|(key, time)| Some((*key, time.as_deref()?))).collect();
            say(String::from_utf8_lossy(&api.attendance(&filter).await?).trim_end_matches('\n'));
        }
        RoomAction::Invite { uses, expires, label, watch } => {
            let expires_in = expires.map(|lasts| lasts.as_secs() as u32);
            let terms = InvitationRequest { role: watch.then_some(Role::Watch), uses, expires_in, label };
            let mut link = url.clone();
            link.token = api.invite(&terms).await?.token;
            say(link.link());
        }
        RoomAction::Invitations => {
            api.invitations().await?.iter().for_each(|invitation| say(line_for(invitation)))
        }
        RoomAction::Revoke { invitation } => {
            api.revoke(&invitation).await?;
            say(format_args!("Revoked {invitation:?} in {url}"));
        }
        RoomAction::End => {
            api.end().await?;
            say(format_args!("Ended {url}"));
        }
    }
    Ok(())
}

fn line_for(invitation: &ListedInvitation) -> String {
    let state = match invitation.state {
        InvitationState::Open => "open",
        InvitationState::UsedUp => "used up",
        InvitationState::Revoked => "revoked",
        InvitationState::Closed => "closed by a removal",
    };
    let uses = invitation.used.zip(invitation.uses).map(|(used, uses)| format!("{used} of {uses} used"));
    let columns = [
        invitation.token.as_ref().map_or(invitation.id.as_str(), |code| &code.0),
        state,
        if invitation.role == Some(Role::Watch) { "watch" } else { "participate" },
        uses.as_deref().unwrap_or("no limit"),
        &invitation.expires,
        invitation.label.as_deref().unwrap_or(if invitation.shared { "shown by Invite" } else { "" }),
    ];
    columns.map(|column| one_line(column).to_string()).join("\t")
}
