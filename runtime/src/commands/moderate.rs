//! `bodycast remove`, `mute` and `unmute`

use anyhow::{Result, bail};
use bodycast_client::{Connector, LinkError, ModerationCommand, Problem};

use crate::cli;
use crate::console::{one_line, say};

pub async fn run(command: ModerationCommand, cli::Whom { url, name, sub }: cli::Whom) -> Result<()> {
    let named = |problem: Problem| LinkError::new(&url, problem);
    let api = Connector::new(&url)?.room_api(&url)?;
    let people = if sub.is_none() { api.people().await.map_err(named)? } else { Vec::new() };
    let sub = match (sub, name) {
        (Some(sub), _) => sub,
        (None, Some(name)) => {
            let mut subjects = people.iter().filter(|person| person.name == name).map(|person| &person.sub);
            match subjects.next() {
                None => bail!(
                    "{url}: nobody there is called {name:?}; leave the name out to list them, or give --sub"
                ),
                Some(first) if subjects.all(|other| other == first) => first.clone(),
                Some(_) => bail!("{url}: several people are called {name:?}; list them, and give --sub"),
            }
        }
        (None, None) => {
            for person in people {
                say(format_args!("{}\t{:?}\t{}", one_line(&person.name), person.role, one_line(&person.sub)));
            }
            return Ok(());
        }
    };
    api.moderate(command, &sub).await.map_err(named)?;
    say(match command {
        ModerationCommand::Remove => format!("Removed {sub:?} from {url}"),
        ModerationCommand::Mute => format!("Muted {sub:?} in {url}"),
        ModerationCommand::Unmute => format!("Unmuted {sub:?} in {url}"),
    });
    Ok(())
}
