//! `bodycast token`

use anyhow::{Result, ensure};
use bodycast_model::clock;
use bodycast_protocol::RoomUrl;
use bodycast_server::access::{Claims, LONGEST_INVITATION, Role, Secrets};

use crate::cli;
use crate::console::say;

pub fn run(options: &cli::Token) -> Result<()> {
    let secrets = Secrets::read(&options.secret_file)?;
    let expires = clock::unix_now() + options.expires.as_secs_f64();
    let role = match options.role {
        cli::Role::Watch => Role::Watch,
        cli::Role::Participate => Role::Participate,
        cli::Role::Host => Role::Host,
    };
    let token = if options.invitation {
        ensure!(role != Role::Host, "an invitation cannot make hosts; give each host a token with --name");
        ensure!(
            options.expires <= LONGEST_INVITATION,
            "an invitation lasts {} days at most; shorten --expires",
            LONGEST_INVITATION.as_secs() / 86_400
        );
        secrets.invite(&options.room, role, clock::unix_now(), options.expires)
    } else {
        secrets.sign(&Claims {
            avatar: options.avatar.clone(),
            ..Claims::new(&options.room, options.name.clone(), role, expires)
        })
    };
    match &options.link {
        Some(server) => {
            let mut link = RoomUrl::on_server(&server.link(), &options.room)?;
            link.token = Some(token);
            say(link.link());
        }
        None => say(token.0),
    }
    Ok(())
}
