//! JSON Web Tokens (RFC 7519), signed with HS256.

use bodycast_model::clock::Seconds;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Denied, Role, Secrets, hs256};
use crate::random;
use bodycast_protocol::{Token, check_name};

const API_SCOPE: &str = "bodycast:api";
/// In bytes.
pub const LONGEST_SUBJECT: usize = 256;

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Claims {
    pub room: String,
    /// Who it is for. Removal from a room goes by this.
    pub sub: String,
    /// What the others see them called. With none, they choose.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The name of a file in the server's folder of avatars, which the page offers them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub avatar: Option<String>,
    /// For a guest who has come back by another invitation than the one in their subject.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub invitation: Option<String>,
    pub role: Role,
    /// Unix time.
    #[serde(serialize_with = "whole")]
    pub exp: Seconds,
    #[serde(default, skip_serializing)]
    pub nbf: Option<Seconds>,
}

/// Of a token for the HTTP API, which holds in every room and enters none.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct ApiClaims {
    /// Words with spaces between, as in RFC 8693.
    scope: String,
    /// Who gave an order, for the log.
    #[serde(default)]
    pub sub: String,
    #[serde(serialize_with = "whole")]
    exp: Seconds,
    #[serde(default, skip_serializing)]
    nbf: Option<Seconds>,
}

impl ApiClaims {
    pub fn new(sub: String, exp: Seconds) -> Self {
        Self { scope: API_SCOPE.into(), sub, exp, nbf: None }
    }
}

/// The standard allows fractions, which some readers refuse.
fn whole<S: serde::Serializer>(time: &Seconds, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_u64(time.ceil() as u64)
}

impl Claims {
    /// Someone with no name gets an identity that nobody else has.
    pub fn new(room: &str, name: Option<String>, role: Role, exp: Seconds) -> Self {
        let sub = name.clone().unwrap_or_else(|| format!("guest-{}", hex::encode(random::<8>())));
        Self { room: room.to_owned(), sub, name, avatar: None, invitation: None, role, exp, nbf: None }
    }

    /// The one that a guest last came by.
    pub fn came_by(&self) -> Option<&str> {
        super::invitation_of(&self.sub).map(|first| self.invitation.as_deref().unwrap_or(first))
    }
}

impl Secrets {
    pub fn sign(&self, claims: &impl Serialize) -> Token {
        hs256::install();
        let signed = EncodingKey::from_secret(&self.0[0])
            .and_then(|key| jsonwebtoken::encode(&Header::new(Algorithm::HS256), claims, &key));
        Token(signed.expect("any secret suits HS256"))
    }

    pub fn verify(&self, token: &Token, room: &str, unix_now: Seconds) -> Result<Claims, Denied> {
        let claims = self.verify_despite_expiry(token, room, unix_now)?;
        if claims.exp <= unix_now { Err(Denied::Expired) } else { Ok(claims) }
    }

    pub fn verify_despite_expiry(
        &self,
        token: &Token,
        room: &str,
        unix_now: Seconds,
    ) -> Result<Claims, Denied> {
        let claims: Claims = self.decode(token).ok_or(Denied::Forged)?;
        match &claims {
            Claims { sub, name, .. }
                if sub.is_empty()
                    || sub.len() > LONGEST_SUBJECT
                    || name.as_ref().is_some_and(|name| check_name(name).is_err()) =>
            {
                Err(Denied::Forged)
            }
            _ if claims.room != room => Err(Denied::OtherRoom),

            _ if claims.nbf > Some(unix_now) => Err(Denied::Early),
            _ => Ok(claims),
        }
    }

    pub fn verify_for_api(&self, token: &Token, unix_now: Seconds) -> Result<ApiClaims, Denied> {
        let claims: ApiClaims = self.decode(token).ok_or(Denied::NotApi)?;
        match () {
            () if !claims.scope.split(' ').any(|scope| scope == API_SCOPE) => Err(Denied::NotApi),
            () if claims.exp <= unix_now => Err(Denied::Expired),
            () if claims.nbf > Some(unix_now) => Err(Denied::Early),
            () => Ok(claims),
        }
    }

    /// Checks only the signature.
    fn decode<T: DeserializeOwned>(&self, token: &Token) -> Option<T> {
        hs256::install();
        let mut validation = Validation::new(Algorithm::HS256);
        // The times are checked against the caller's clock.
        validation.validate_exp = false;
        validation.validate_aud = false;
        validation.required_spec_claims.clear();
        let decode = |secret: &Vec<u8>| {
            jsonwebtoken::decode::<T>(&token.0, &DecodingKey::from_secret(secret).ok()?, &validation).ok()
        };
        Some(self.0.iter().find_map(decode)?.claims)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn secrets(text: &str) -> Secrets {
        Secrets::parse(text.as_bytes()).unwrap()
    }

    fn token() -> Token {
        secrets("the old secret...").sign(&Claims::new("lobby", Some("Ann".into()), Role::Host, 100.0))
    }

    #[test]
    fn a_token_holds_for_its_room_its_time_and_either_secret() {
        let both = secrets("the new secret...\nthe old secret...");
        assert_eq!(both.verify(&token(), "lobby", 99.0).unwrap().role, Role::Host);
        assert_eq!(both.verify(&token(), "lobby", 100.0), Err(Denied::Expired));
        assert_eq!(both.verify(&token(), "other", 99.0), Err(Denied::OtherRoom));
        assert_eq!(secrets("the new secret...").verify(&token(), "lobby", 99.0), Err(Denied::Forged));
        let unsigned = format!("eyJhbGciOiJub25lIn0.{}.", token().0.split('.').nth(1).unwrap());
        assert_eq!(both.verify(&Token(unsigned), "lobby", 99.0), Err(Denied::Forged));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn no_altered_token_is_accepted(place: prop::sample::Index, letter: char) {
            let mut letters: Vec<char> = token().0.chars().collect();
            let is_same = std::mem::replace(place.get_mut(&mut letters), letter) == letter;
            let verdict = secrets("the old secret...").verify(&Token(letters.into_iter().collect()), "lobby", 0.0);
            prop_assert_eq!(verdict.is_ok(), is_same);
            prop_assert_eq!(secrets("the old secret...").verify(&token(), "lobby", 0.0).unwrap().sub, "Ann");
        }
    }
}
