//! Invitations' codes: twelve letters, whose last 39 bits are an HMAC over the room and what the first 21 stand for.
//!
//! A *standalone* code needs no record. It starts with the low 16 bits of its minute of expiry and 5 at random, and its
//! HMAC covers the role and the whole minute too. A *recorded* one starts with a number that its terms are stored under.

use std::time::Duration;

use bodycast_model::clock::Seconds;
use ring::hmac;

use super::{Claims, Denied, Role, Secrets};
use crate::random;
use bodycast_protocol::Token;

/// Crockford's Base32, which leaves out the letters that look like digits.
const ALPHABET: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const GUEST: &str = "invited/";
const RECORDED: char = 'r';
const LETTERS: usize = 12;
const MINUTES: u64 = 1 << 16;
const SALT_BITS: u32 = 5;
const PROOF_BITS: u32 = 39;
/// Just inside the time that the minutes take to wrap.
pub const LONGEST_INVITATION: Duration = Duration::from_secs(45 * 86_400);
/// A guest who comes at an invitation's last moment can still reconnect for this long.
pub const SHORTEST_STAY: Seconds = 12.0 * 3600.0;

/// What a code's signature vouches for.
#[derive(Clone, Debug, PartialEq)]
pub enum Code {
    Standalone {
        id: String,
        role: Role,
        expires: Seconds,
    },
    /// Its terms are in the room's record.
    Recorded {
        id: String,
    },
}

impl Code {
    pub fn id(&self) -> &str {
        let (Self::Standalone { id, .. } | Self::Recorded { id }) = self;
        id
    }

    /// An id for a standalone code, which tells it from the room's others and gives nothing of its proof away.
    pub fn standalone_id(unix_now: Seconds, lasts: Duration) -> String {
        // Ending up to a hundredth early makes two that are made together still less likely to be the same.
        let expires = unix_now + lasts.as_secs_f64() * (1.0 - f64::from(random::<1>()[0]) / 25_600.0);
        format!("{}-{}", (expires / 60.0).ceil(), u64::from(random::<1>()[0]) % (1 << SALT_BITS))
    }

    pub fn recorded_id() -> String {
        format!("{RECORDED}{}", u64::from_be_bytes(random()) % (1 << (5 * LETTERS as u32 - PROOF_BITS)))
    }
}

impl Secrets {
    /// A host is never made by invitation, so that role is taken as taking part.
    pub fn invite(&self, room: &str, role: Role, unix_now: Seconds, lasts: Duration) -> Token {
        self.code_for(room, &Code::standalone_id(unix_now, lasts), role).expect("the id is well formed")
    }

    /// `None` for an id of neither kind.
    pub(crate) fn code_for(&self, room: &str, id: &str, role: Role) -> Option<Token> {
        let code = match id.strip_prefix(RECORDED) {
            Some(number) => recorded_code(&self.0[0], room, number.parse().ok()?),
            None => {
                let (minute, salt) = id.split_once('-')?;
                standalone_code(
                    &self.0[0],
                    room,
                    role.min(Role::Participate),
                    minute.parse().ok()?,
                    salt.parse().ok()?,
                )
            }
        };
        let letter = |place: usize| char::from(ALPHABET[(code >> (5 * (LETTERS - 1 - place))) as usize % 32]);
        Some(Token([0, 4, 8].map(|first| (first..first + 4).map(letter).collect::<String>()).join("-")))
    }

    pub(crate) fn read_code(
        &self,
        invitation: &Token,
        room: &str,
        unix_now: Seconds,
    ) -> Result<Code, Denied> {
        let code = parse(&invitation.0).ok_or(Denied::WrongCode)?;
        let number = code >> PROOF_BITS;
        if self.0.iter().any(|secret| recorded_code(secret, room, number) == code) {
            return Ok(Code::Recorded { id: format!("{RECORDED}{number}") });
        }
        let next = (unix_now / 60.0) as u64 + 1;
        let salt = number % (1 << SALT_BITS);
        let minute = next + (number >> SALT_BITS).wrapping_sub(next) % MINUTES;
        let role_at = |minute: u64| {
            let is_signed = |role: &Role| {
                self.0.iter().any(|secret| standalone_code(secret, room, *role, minute, salt) == code)
            };
            [Role::Watch, Role::Participate].into_iter().find(is_signed)
        };
        let Some(role) = role_at(minute) else {
            return Err(role_at(minute.wrapping_sub(MINUTES)).map_or(Denied::WrongCode, |_| Denied::Expired));
        };
        Ok(Code::Standalone { id: format!("{minute}-{salt}"), role, expires: minute as f64 * 60.0 })
    }
}

/// Of a new guest.
pub fn guest_claims(room: &str, invitation: &str, role: Role, expires: Seconds, unix_now: Seconds) -> Claims {
    Claims {
        sub: format!("{GUEST}{invitation}/{}", hex::encode(random::<6>())),
        ..Claims::new(room, None, role, expires.max(unix_now + SHORTEST_STAY))
    }
}

/// Names the invitation that a guest first came by. Their subject holds it, so it is known after they have left.
pub fn invitation_of(sub: &str) -> Option<&str> {
    Some(sub.strip_prefix(GUEST)?.split_once('/')?.0)
}

/// `None` unless the id is a standalone code's.
pub fn expiry_of(id: &str) -> Option<Seconds> {
    let (minute, salt) = id.split_once('-')?;
    salt.parse::<u8>().ok().filter(|salt| salt >> SALT_BITS == 0)?;
    Some(f64::from(minute.parse::<u32>().ok()?) * 60.0)
}

fn standalone_code(secret: &[u8], room: &str, role: Role, minute: u64, salt: u64) -> u64 {
    let signed = format!("invitation 1\n{}\n{minute}\n{salt}\n{room}", role as u8);
    ((minute % MINUTES) << SALT_BITS | salt) << PROOF_BITS | proof_of(secret, &signed)
}

fn recorded_code(secret: &[u8], room: &str, number: u64) -> u64 {
    number << PROOF_BITS | proof_of(secret, &format!("recorded invitation 1\n{number}\n{room}"))
}

fn proof_of(secret: &[u8], signed: &str) -> u64 {
    let proof = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, secret), signed.as_bytes());
    u64::from_be_bytes(*proof.as_ref().first_chunk().expect("a hash has over eight bytes"))
        >> (64 - PROOF_BITS)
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
            let read = secrets.read_code(&typed, "lobby", now).unwrap();
            let Code::Standalone { id, role: Role::Watch, expires } = &read else { panic!("{read:?}") };
            prop_assert_eq!(expiry_of(id), Some(*expires));
            let [first, second] = [(); 2].map(|()| guest_claims("lobby", id, Role::Watch, *expires, now));
            prop_assert!(first.sub != second.sub && invitation_of(&second.sub) == Some(id));
            prop_assert_eq!(secrets.read_code(&code, "other", now), Err(Denied::WrongCode));
            prop_assert_eq!(secrets.read_code(&code, "lobby", now + lasts + 60.0), Err(Denied::Expired));
            prop_assert_eq!(secrets.read_code(&Token(noise), "lobby", now), Err(Denied::WrongCode));
        }

        #[test]
        fn a_recorded_code_gives_back_its_id_in_its_own_room_alone(now in 1.7e9..4e9, number in 0..1 << 21) {
            let secrets = Secrets::parse(b"a secret of some length").unwrap();
            let id = format!("r{number}");
            let code = secrets.code_for("lobby", &id, Role::Participate).unwrap();
            prop_assert_eq!(secrets.read_code(&code, "lobby", now), Ok(Code::Recorded { id }));
            prop_assert_eq!(secrets.read_code(&code, "other", now), Err(Denied::WrongCode));
        }
    }
}
