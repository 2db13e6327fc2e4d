//! `bodycast remove`, `readmit`, `mute` and `unmute`

use anyhow::{Result, bail};
use bodycast_client::{Connector, LinkError, ModerationCommand, Problem, RoomApi};
use bodycast_protocol::details::{Listed, ListedOrder};

use crate::cli;
use crate::console::{one_line, say};

struct Candidate {
    name: String,
    /// Their role, or when the order against them was given.
    about: String,
    sub: String,
}

pub async fn run(command: ModerationCommand, cli::Whom { url, name, sub }: cli::Whom) -> Result<()> {
    let named = |problem: Problem| LinkError::new(&url, problem);
    let api = Connector::new(&url)?.room_api(&url)?;
    let people = if sub.is_none() { candidates(&api, command).await.map_err(named)? } else { Vec::new() };
    let sub = match (sub, name) {
        (Some(sub), _) => sub,
        (None, Some(name)) => {
            let mut subjects = people.iter().filter(|person| person.name == name).map(|person| &person.sub);
            let whom =
                if matches!(command, ModerationCommand::Readmit) { "who was removed" } else { "there" };
            match subjects.next() {
                None => bail!(
                    "{url}: nobody {whom} is called {name:?}; leave the name out to list them, or give --sub"
                ),
                Some(first) if subjects.all(|other| other == first) => first.clone(),
                Some(_) => bail!("{url}: several people are called {name:?}; list them, and give --sub"),
            }
        }
        (None, None) => {
            for Candidate { name, about, sub } in people {
                say(format_args!("{}\t{}\t{}", one_line(&name), one_line(&about), one_line(&sub)));
            }
            return Ok(());
        }
    };
    if let Some(warning) = api.moderate(command, &sub).await.map_err(named)? {
        tracing::warn!("{sub:?}: {warning}");
    }
    say(match command {
        ModerationCommand::Remove => format!("Removed {sub:?} from {url}"),
        ModerationCommand::Readmit => format!("Readmitted {sub:?} to {url}"),
        ModerationCommand::Mute => format!("Muted {sub:?} in {url}"),
        ModerationCommand::Unmute => format!("Unmuted {sub:?} in {url}"),
    });
    Ok(())
}

async fn candidates(api: &RoomApi, command: ModerationCommand) -> Result<Vec<Candidate>, Problem> {
    let present = |Listed { name, role, sub, .. }| Candidate { name, about: format!("{role:?}"), sub };
    let absent = |ListedOrder { name, sub, at, .. }| Candidate {
        name: name.unwrap_or_else(|| sub.clone()),
        about: at.unwrap_or_default(),
        sub,
    };
    if let ModerationCommand::Readmit = command {
        return Ok(api.removals().await?.into_iter().map(absent).collect());
    }
    let mut people: Vec<Candidate> = api.people().await?.into_iter().map(present).collect();
    if let ModerationCommand::Unmute = command {
        // A mute outlasts the stay. An older server has no such list.
        let mut muted = api.mutes().await.unwrap_or_default();
        muted.retain(|mute| people.iter().all(|person| person.sub != mute.sub));
        people.extend(muted.into_iter().map(absent));
    }
    Ok(people)
}
