//! Decides who comes in, from the secrets and the rooms' record.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::Arc;

use bodycast_model::{RateLimit, TokenBucket, clock};
use bodycast_protocol::Token;
use bodycast_protocol::control::Hello;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use super::admission::ip_prefix;
use super::{ServeError, Settings};
use crate::access::{Claims, Denied, Role, SecretError, SecretFile, Secrets};
use crate::record::Record;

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

impl Identity {
    pub fn of(claims: &Claims) -> Self {
        Self { sub: Some(claims.sub.clone()), role: claims.role, is_named: claims.name.is_some() }
    }

    /// For someone on an open server.
    pub fn anyone(role: Role) -> Self {
        Self { sub: None, role, is_named: false }
    }
}

pub struct AccessControl {
    /// `None` on an open server.
    secrets: Option<SecretFile>,
    record: Arc<Record>,
    tries: Mutex<HashMap<IpAddr, TokenBucket>>,
}

impl AccessControl {
    pub fn open(settings: &Settings) -> Result<(Self, Arc<Record>), ServeError> {
        let secrets = settings.secret_file.clone().map(SecretFile::open).transpose()?;
        let record = Arc::new(Record::open(settings)?);
        Ok((Self { secrets, record: record.clone(), tries: Mutex::default() }, record))
    }

    /// `None` on an open server.
    pub fn secrets(&self) -> Option<Secrets> {
        self.secrets.as_ref().map(SecretFile::read)
    }

    /// Also returns the name that the token fixes, if it does.
    pub fn admit(
        &self,
        room: &str,
        token: Option<&Token>,
        wanted: Role,
    ) -> Result<(Identity, Option<String>), Denied> {
        Ok(match self.admit_if(room, token, wanted, |_, _| false)? {
            Some(claims) => (Identity::of(&claims), claims.name),
            None => (Identity::anyone(wanted), None),
        })
    }

    /// Returns their subject. A host's powers last for as long as they are in the room.
    pub fn admit_host(
        &self,
        room: &str,
        token: Option<&Token>,
        is_seated: impl FnOnce(&Identity) -> bool,
    ) -> Result<String, Denied> {
        let claims = self.admit_if(room, token, Role::Host, |_, claims| is_seated(&Identity::of(claims)))?;
        Ok(claims.ok_or(Denied::NotHost)?.sub)
    }

    /// A session that is only coming back outlasts its token. `seated` is who holds that key's seat.
    /// There are no claims on an open server.
    pub fn admit_hello(
        &self,
        room: &str,
        hello: &Hello,
        seated: Option<&Identity>,
    ) -> Result<Option<Claims>, Denied> {
        let wanted = if hello.sends { Role::Participate } else { Role::Watch };
        self.admit_if(room, hello.token.as_ref(), wanted, |secrets, claims| {
            let holds_seat = seated
                .is_some_and(|seated| seated.sub.as_ref() == Some(&claims.sub) && seated.role == claims.role);
            let resumes =
                hello.resume.as_ref().zip(hello.token.as_ref()).is_some_and(|(credential, token)| {
                    secrets.may_resume(credential, hello.key.person(), token, clock::unix_now())
                });
            holds_seat || resumes
        })
    }

    /// For someone whose hello was admitted. `None` on an open server.
    pub fn resumption(&self, hello: &Hello) -> Option<Token> {
        Some(self.secrets()?.resumption(hello.key.person(), hello.token.as_ref()?, clock::unix_now()))
    }

    fn admit_if(
        &self,
        room: &str,
        token: Option<&Token>,
        wanted: Role,
        excuses_expiry: impl FnOnce(&Secrets, &Claims) -> bool,
    ) -> Result<Option<Claims>, Denied> {
        let Some(secrets) = self.secrets() else { return Ok(None) };
        let now = clock::unix_now();
        let claims = secrets.verify_despite_expiry(token.ok_or(Denied::NoToken)?, room, now)?;
        if claims.exp <= now && !excuses_expiry(&secrets, &claims) {
            return Err(Denied::Expired);
        }
        let view = self.record.view();
        match wanted {
            _ if view.is_removed(room, &claims.sub) => Err(Denied::Removed),
            _ if claims.came_by().is_some_and(|id| view.is_spare(room, &claims.sub, id)) => {
                Err(Denied::Withdrawn)
            }
            Role::Participate if claims.role < wanted => Err(Denied::OnlyWatching),
            Role::Host if claims.role < wanted => Err(Denied::NotHost),
            _ => Ok(Some(claims)),
        }
    }

    pub fn avatar_named_by(&self, room: &str, token: &Token) -> Option<String> {
        self.secrets()?.verify(token, room, clock::unix_now()).ok()?.avatar
    }

    pub fn allows_try(&self, address: IpAddr) -> bool {
        let now = clock::now();
        let mut tries = self.tries.lock();
        let has_room = tries.len() < MOST_ADDRESSES;
        has_room && tries.entry(ip_prefix(address)).or_insert(TRIES).take(now, 1.0)
    }

    /// Reads the secrets again. After an error the old ones still hold.
    pub fn maintain(&self) -> Result<(), SecretError> {
        self.tries.lock().retain(|_, tries| !tries.is_full(clock::now()));
        self.secrets.as_ref().map_or(Ok(()), SecretFile::reload)
    }
}
