//! `bodycast remove`

use anyhow::{Result, bail};
use bodycast_network::client::{Dialler, Problem};

use crate::cli;
use crate::console::{one_line, say};

pub async fn run(cli::Remove { url, name }: cli::Remove) -> Result<()> {
    let named = |problem: Problem| problem.at(&url);
    let dialler = Dialler::new(&url).map_err(named)?;
    let mut people = dialler.people(&url).await.map_err(named)?;
    let Some(name) = name else {
        for person in people {
            say(format_args!("{}\t{:?}\t{}", one_line(&person.name), person.role, one_line(&person.sub)));
        }
        return Ok(());
    };
    // A subject is one person's for certain, where a guest may have picked any name.
    let has_subject = people.iter().any(|person| person.sub == name);
    people.retain(|person| name == *if has_subject { &person.sub } else { &person.name });
    match people.split_first() {
        None => bail!("{url}: nobody there is called {name:?}; leave the name out to list them"),
        Some((first, rest)) if rest.iter().any(|other| other.sub != first.sub) => {
            bail!("{url}: several people are called {name:?}; list them, and give the last column instead")
        }
        Some((person, _)) => {
            dialler.remove(&url, &person.sub).await.map_err(named)?;
            say(format_args!("Removed {:?} from {url}", person.name));
            Ok(())
        }
    }
}
