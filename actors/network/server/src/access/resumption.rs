//! A session's own credential: proof that this key was in the room with this token a few minutes ago.
//!
//! It only excuses the token's expiry. The token still says who they are, so removing its secret still voids it.

use bodycast_model::clock::Seconds;
use bodycast_protocol::{PersonId, Token};
use ring::hmac;

use super::Secrets;

/// Long enough for an outage, a sleeping laptop or a restart, and too short to keep as a way in.
const LASTS: Seconds = 300.0;

impl Secrets {
    pub fn resumption(&self, person: PersonId, token: &Token, unix_now: Seconds) -> Token {
        let expires = (unix_now + LASTS) as u64;
        let proof = hmac::sign(&key_of(&self.0[0]), &signed(person, token, expires));
        Token(format!("{expires}.{}", hex::encode(proof)))
    }

    pub fn may_resume(&self, credential: &Token, person: PersonId, token: &Token, unix_now: Seconds) -> bool {
        let Some((expires, proof)) = credential.0.split_once('.') else { return false };
        let Ok(expires) = expires.parse::<u64>() else { return false };
        let Ok(proof) = hex::decode(proof) else { return false };
        let signed = signed(person, token, expires);
        unix_now < expires as f64
            && self.0.iter().any(|secret| hmac::verify(&key_of(secret), &signed, &proof).is_ok())
    }
}

fn key_of(secret: &[u8]) -> hmac::Key {
    hmac::Key::new(hmac::HMAC_SHA256, secret)
}

fn signed(person: PersonId, token: &Token, expires: u64) -> Vec<u8> {
    format!("resumption 1\n{}\n{expires}\n{}", hex::encode(person.0), token.0).into_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_for_one_person_one_token_and_five_minutes() {
        let secrets = Secrets::parse(b"a secret of some length").unwrap();
        let ann = PersonId([1; 16]);
        let token = Token("a.b.c".into());
        let credential = secrets.resumption(ann, &token, 1000.0);
        assert!(secrets.may_resume(&credential, ann, &token, 1299.0));
        assert!(!secrets.may_resume(&credential, ann, &token, 1300.0));
        assert!(!secrets.may_resume(&credential, PersonId([2; 16]), &token, 1000.0));
        assert!(!secrets.may_resume(&credential, ann, &Token("a.b.d".into()), 1000.0));
        assert!(!secrets.may_resume(&Token(credential.0.replacen("13", "99", 1)), ann, &token, 1000.0));
        let other = Secrets::parse(b"another secret of some length").unwrap();
        assert!(!other.may_resume(&credential, ann, &token, 1000.0));
    }
}
