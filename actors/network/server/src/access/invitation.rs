//! Invitations: twelve letters that any node can check, and that no node has to remember.
//!
//! Their 60 bits are the low 16 of the minute of expiry, 5 at random, and 39 of an HMAC over the room, the
//! role, the whole minute and those five.

use std::time::Duration;

use bodycast_model::clock::Seconds;
use ring::hmac;

use super::{Claims, Denied, Role, Secrets};
use crate::random;
use bodycast_protocol::Token;

/// Crockford's Base32, which leaves out the letters that look like digits.
const ALPHABET: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const GUEST: &str = "invited/";
const LETTERS: usize = 12;
const MINUTES: u64 = 1 << 16;
const SALT_BITS: u32 = 5;
const PROOF_BITS: u32 = 39;
/// Just inside the time that the minutes take to wrap.
pub const LONGEST_INVITATION: Duration = Duration::from_secs(45 * 86_400);
/// A guest who comes at an invitation's last moment can still reconnect for this long.
const SHORTEST_STAY: Seconds = 12.0 * 3600.0;

impl Secrets {
    /// A host is never made by invitation, so that role is taken as taking part.
    pub fn invite(&self, room: &str, role: Role, unix_now: Seconds, lasts: Duration) -> Token {
        // Ending up to a hundredth early makes two that are made together still less likely to be the same.
        let expires = unix_now + lasts.as_secs_f64() * (1.0 - f64::from(random::<1>()[0]) / 25_600.0);
        let salt = u64::from(random::<1>()[0]) % (1 << SALT_BITS);
        let code =
            code_of(&self.0[0], room, role.min(Role::Participate), (expires / 60.0).ceil() as u64, salt);
        let letter = |place: usize| char::from(ALPHABET[(code >> (5 * (LETTERS - 1 - place))) as usize % 32]);
        Token([0, 4, 8].map(|first| (first..first + 4).map(letter).collect::<String>()).join("-"))
    }

    /// The claims of a new guest.
    pub fn redeem(&self, invitation: &Token, room: &str, unix_now: Seconds) -> Result<Claims, Denied> {
        let code = parse(&invitation.0).ok_or(Denied::WrongCode)?;
        let next = (unix_now / 60.0) as u64 + 1;
        let salt = (code >> PROOF_BITS) % (1 << SALT_BITS);
        let minute = next + (code >> (PROOF_BITS + SALT_BITS)).wrapping_sub(next) % MINUTES;
        let role_at = |minute: u64| {
            let is_signed =
                |role: &Role| self.0.iter().any(|secret| code_of(secret, room, *role, minute, salt) == code);
            [Role::Watch, Role::Participate].into_iter().find(is_signed)
        };
        let Some(role) = role_at(minute) else {
            return Err(role_at(minute.wrapping_sub(MINUTES)).map_or(Denied::WrongCode, |_| Denied::Expired));
        };
        // Its expiry and salt tell it from the room's other invitations, and give nothing of its proof away.
        let name = format!("{minute}-{salt}");
        let exp = (minute as f64 * 60.0).max(unix_now + SHORTEST_STAY);
        Ok(Claims {
            sub: format!("{GUEST}{name}/{}", hex::encode(random::<6>())),
            ..Claims::new(room, None, role, exp)
        })
    }
}

/// Names the invitation that a guest came by. Their subject holds it, so it is known after they have left.
pub fn invitation_of(sub: &str) -> Option<&str> {
    Some(sub.strip_prefix(GUEST)?.split_once('/')?.0)
}

fn code_of(secret: &[u8], room: &str, role: Role, minute: u64, salt: u64) -> u64 {
    let signed = format!("invitation 1\n{}\n{minute}\n{salt}\n{room}", role as u8);
    let proof = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, secret), signed.as_bytes());
    let proof = u64::from_be_bytes(*proof.as_ref().first_chunk().expect("a hash has over eight bytes"));
    ((minute % MINUTES) << SALT_BITS | salt) << PROOF_BITS | proof >> (64 - PROOF_BITS)
}

/// Forgives case, spacing, and letters typed for the digits that they look like.
fn parse(text: &str) -> Option<u64> {
    let digit = |letter: u8| match letter.to_ascii_uppercase() {
        b'O' => Some(0),
        b'I' | b'L' => Some(1),
        letter => ALPHABET.iter().position(|&known| known == letter),
    };
    let mut letters = text.bytes().filter(|&letter| letter != b'-' && !letter.is_ascii_whitespace());
    let code = (0..LETTERS).try_fold(0, |code, _| Some(code << 5 | digit(letters.next()?)? as u64));
    code.filter(|_| letters.next().is_none())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn an_invitation_admits_distinct_guests_to_its_room_until_it_expires(now in 1.7e9..4e9, lasts in 1.0..LONGEST_INVITATION.as_secs_f64(), noise in ".{0,14}") {
            let secrets = Secrets::parse(b"a secret of some length").unwrap();
            let code = secrets.invite("lobby", Role::Watch, now, Duration::from_secs_f64(lasts));
            let typed = Token(code.0.to_lowercase().replace('-', " ").replace('0', "o"));
            let [first, second] = [&code, &typed].map(|code| secrets.redeem(code, "lobby", now).unwrap());
            prop_assert!(first.sub != second.sub && invitation_of(&first.sub) == invitation_of(&second.sub) && first.role == Role::Watch);
            prop_assert_eq!(secrets.redeem(&code, "other", now), Err(Denied::WrongCode));
            prop_assert_eq!(secrets.redeem(&code, "lobby", now + lasts + 60.0), Err(Denied::Expired));
            prop_assert_eq!(secrets.redeem(&Token(noise), "lobby", now), Err(Denied::WrongCode));
        }
    }
}
