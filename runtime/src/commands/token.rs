//! `bodycast token`

use anyhow::{Result, ensure};
use bodycast_model::clock;
use bodycast_protocol::RoomUrl;
use bodycast_server::access::{ApiClaims, Claims, LONGEST_INVITATION, LONGEST_SUBJECT, Role, Secrets};

use crate::cli;
use crate::console::say;

pub fn run(options: &cli::Token) -> Result<()> {
    let secrets = Secrets::read(&options.secret_file)?;
    let expires = clock::unix_now() + options.expires.as_secs_f64();
    let sub = options.sub.clone();
    ensure!(
        sub.as_ref().is_none_or(|sub| (1..=LONGEST_SUBJECT).contains(&sub.len())),
        "--sub must have 1 to {LONGEST_SUBJECT} bytes"
    );
    let Some(room) = &options.room else {
        say(secrets.sign(&ApiClaims::new(sub.unwrap_or_else(|| "api".into()), expires)).0);
        return Ok(());
    };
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
        secrets.invite(room, role, clock::unix_now(), options.expires)
    } else {
        let claims = Claims::new(room, options.name.clone(), role, expires);
        secrets.sign(&Claims { avatar: options.avatar.clone(), sub: sub.unwrap_or(claims.sub), ..claims })
    };
    match &options.link {
        Some(server) => {
            let mut link = RoomUrl::on_server(&server.link(), room)?;
            link.token = Some(token);
            say(link.link());
        }
        None => say(token.0),
    }
    Ok(())
}
