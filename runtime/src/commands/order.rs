//! `bodycast remove`, `mute` and `unmute`

use anyhow::{Result, bail};
use bodycast_network::client::{Dialler, Order, Problem};

use crate::cli;
use crate::console::{one_line, say};

pub async fn run(order: Order, cli::Whom { url, name, sub }: cli::Whom) -> Result<()> {
    let named = |problem: Problem| problem.at(&url);
    let dialler = Dialler::new(&url).map_err(named)?;
    let people = if sub.is_none() { dialler.people(&url).await.map_err(named)? } else { Vec::new() };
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
    dialler.order(&url, order, &sub).await.map_err(named)?;
    say(match order {
        Order::Remove => format!("Removed {sub:?} from {url}"),
        Order::Mute => format!("Muted {sub:?} in {url}"),
        Order::Unmute => format!("Unmuted {sub:?} in {url}"),
    });
    Ok(())
}
