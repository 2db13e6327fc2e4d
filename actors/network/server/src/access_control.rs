//! Decides who comes in, from the secrets and the removals.

use std::collections::HashMap;
use std::net::IpAddr;
use std::path::PathBuf;
use std::time::Duration;

use bodycast_model::clock;
use parking_lot::{Mutex, RwLock};
use serde::{Deserialize, Serialize};

use super::admission::ip_prefix;
use super::{ServeError, Settings};
use crate::access::{Claims, Denied, Removal, Removals, Role, SecretError, Secrets, invitation_of};
use bodycast_model::{RateLimit, TokenBucket};
use bodycast_protocol::Token;
use bodycast_protocol::control::Hello;

/// Invitations tried from one address. At this rate a guess takes thousands of years.
const TRIES: TokenBucket = TokenBucket::new(RateLimit { per_second: 2.0, burst: 100.0 });
const MOST_ADDRESSES: usize = 65_536;

/// Who a token says someone is.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Identity {
    /// `None` on an open server.
    pub sub: Option<String>,
    pub role: Role,
    /// Whether the token gave their name, rather than they themselves.
    pub is_named: bool,
}

struct SecretFile {
    path: PathBuf,
    /// As last read.
    secrets: RwLock<Secrets>,
}

pub struct AccessControl {
    /// `None` on an open server.
    secrets: Option<SecretFile>,
    pub removals: Removals,
    tries: Mutex<HashMap<IpAddr, TokenBucket>>,
}

impl AccessControl {
    pub fn open(settings: &Settings) -> Result<Self, ServeError> {
        let secrets = settings.secret_file.clone().map(|file| {
            Secrets::read(&file).map(|secrets| SecretFile { path: file, secrets: RwLock::new(secrets) })
        });
        let file = settings.data.as_ref().map(|data| data.join("removed.json"));
        let removals = Removals::open(file.clone()).map_err(|error| {
            ServeError::File(file.unwrap_or_default(), format!("cannot be read: {error}"))
        })?;
        Ok(Self { secrets: secrets.transpose()?, removals, tries: Mutex::default() })
    }

    /// Also returns the name that the token fixes, if it does.
    pub fn admit(
        &self,
        room: &str,
        token: Option<&Token>,
        wanted: Role,
    ) -> Result<(Identity, Option<String>), Denied> {
        self.admit_if(room, token, wanted, |_, claims| claims.exp > clock::unix_now())
    }

    /// The same, but a session that is only coming back outlasts its token. `seated` is who holds that key's seat.
    pub fn admit_hello(
        &self,
        room: &str,
        hello: &Hello,
        seated: Option<&Identity>,
    ) -> Result<(Identity, Option<String>), Denied> {
        let wanted = if hello.sends { Role::Participate } else { Role::Watch };
        let now = clock::unix_now();
        self.admit_if(room, hello.token.as_ref(), wanted, |secrets, claims| {
            let holds_seat = seated
                .is_some_and(|seated| seated.sub.as_ref() == Some(&claims.sub) && seated.role == claims.role);
            let resumes =
                hello.resume.as_ref().zip(hello.token.as_ref()).is_some_and(|(credential, token)| {
                    secrets.may_resume(credential, hello.key.person(), token, now)
                });
            claims.exp > now || holds_seat || resumes
        })
    }

    /// For someone whose hello was admitted. `None` on an open server.
    pub fn resumption(&self, hello: &Hello) -> Option<Token> {
        let SecretFile { secrets, .. } = self.secrets.as_ref()?;
        Some(secrets.read().resumption(hello.key.person(), hello.token.as_ref()?, clock::unix_now()))
    }

    fn admit_if(
        &self,
        room: &str,
        token: Option<&Token>,
        wanted: Role,
        is_in_time: impl FnOnce(&Secrets, &Claims) -> bool,
    ) -> Result<(Identity, Option<String>), Denied> {
        let Some(SecretFile { secrets, .. }) = &self.secrets else {
            let anyone = Identity { sub: None, role: wanted, is_named: false };
            return if wanted == Role::Host { Err(Denied::NotHost) } else { Ok((anyone, None)) };
        };
        let secrets = secrets.read();
        let claims = secrets.verify_despite_expiry(token.ok_or(Denied::NoToken)?, room, clock::unix_now())?;
        if !is_in_time(&secrets, &claims) {
            return Err(Denied::Expired);
        }
        let Claims { sub, name, role, .. } = claims;
        let identity = Identity { sub: Some(sub), role, is_named: name.is_some() };
        match wanted {
            _ if self.has_removed(room, &identity) => Err(Denied::Removed),
            Role::Participate if role < wanted => Err(Denied::OnlyWatching),
            Role::Host if role < wanted => Err(Denied::NotHost),
            _ => Ok((identity, name)),
        }
    }

    /// A day's invitation to take part, for a host to hand out.
    pub fn invite(&self, room: &str, host: Option<&Token>) -> Result<Token, Denied> {
        self.admit(room, host, Role::Host)?;
        let SecretFile { secrets, .. } = self.secrets.as_ref().ok_or(Denied::NotHost)?;
        Ok(secrets.read().invite(room, Role::Participate, clock::unix_now(), Duration::from_secs(86_400)))
    }

    pub fn avatar_named_by(&self, room: &str, token: &Token) -> Option<String> {
        self.secrets.as_ref()?.secrets.read().verify(token, room, clock::unix_now()).ok()?.avatar
    }

    pub fn has_removed(&self, room: &str, identity: &Identity) -> bool {
        identity
            .sub
            .clone()
            .is_some_and(|sub| self.removals.contains(&Removal::Person { room: room.to_owned(), sub }))
    }

    pub fn allows_try(&self, address: IpAddr) -> bool {
        let now = clock::now();
        let mut tries = self.tries.lock();
        let has_room = tries.len() < MOST_ADDRESSES;
        has_room && tries.entry(ip_prefix(address)).or_insert(TRIES).take(now, 1.0)
    }

    /// An open server has no use for a token, so the invitation will do as one.
    pub fn redeem(&self, room: &str, invitation: Token) -> Result<Token, Denied> {
        let Some(SecretFile { secrets, .. }) = &self.secrets else { return Ok(invitation) };
        let secrets = secrets.read();
        let claims = secrets.redeem(&invitation, room, clock::unix_now())?;
        let named = Removal::Invitation {
            room: room.to_owned(),
            name: invitation_of(&claims.sub).unwrap_or_default().to_owned(),
        };
        if self.removals.contains(&named) { Err(Denied::Withdrawn) } else { Ok(secrets.sign(&claims)) }
    }

    /// Reads the secrets again. After an error the old ones still hold.
    pub fn maintain(&self) -> Result<(), SecretError> {
        self.tries.lock().retain(|_, tries| !tries.is_full(clock::now()));
        let Some(SecretFile { path: file, secrets }) = &self.secrets else { return Ok(()) };
        let latest = Secrets::read(file)?;
        if std::mem::replace(&mut *secrets.write(), latest.clone()) != latest {
            tracing::info!("{}: the secrets have changed", file.display());
        }
        Ok(())
    }
}
