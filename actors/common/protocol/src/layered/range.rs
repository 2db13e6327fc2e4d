//! Martin, "Range encoding" (1979), with binary symbols.
//!
//! Library coders flush whole 32-bit words, which is a tenth of a pose; this one ends on a byte.

/// Chances are out of this.
pub const CERTAIN: u32 = 1 << 12;
const SMALLEST_RANGE: u32 = 1 << 24;

/// One description of the payload serves both directions: a writer codes what it is given, and a reader
/// ignores that and returns what it finds.
pub trait Coder {
    /// `chance_of_false` is above 0 and below [`CERTAIN`].
    fn flag(&mut self, flag: bool, chance_of_false: u32) -> bool;

    /// The low `count` bits of `value`, the highest first, each as likely as not.
    fn bits(&mut self, value: u32, count: u32) -> u32 {
        (0..count)
            .rev()
            .fold(0, |found, bit| found << 1 | u32::from(self.flag(value >> bit & 1 == 1, CERTAIN / 2)))
    }
}

pub struct Writer<'a> {
    low: u32,
    range: u32,
    out: &'a mut Vec<u8>,
}

impl<'a> Writer<'a> {
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        out.clear();
        Self { low: 0, range: u32::MAX, out }
    }

    /// Ends on the shortest number inside the range, since a reader supplies trailing zeros.
    pub fn finish(mut self) {
        let to_carry = self.low.wrapping_neg();
        self.advance(if to_carry < self.range { to_carry } else { to_carry % SMALLEST_RANGE });
        self.out.push((self.low >> 24) as u8);
        while self.out.pop_if(|last| *last == 0).is_some() {}
    }

    fn advance(&mut self, by: u32) {
        let (low, mut carry) = self.low.overflowing_add(by);
        self.low = low;
        let mut written = self.out.iter_mut().rev();
        while carry && let Some(byte) = written.next() {
            (*byte, carry) = byte.overflowing_add(1);
        }
    }
}

impl Coder for Writer<'_> {
    #[inline]
    fn flag(&mut self, flag: bool, chance_of_false: u32) -> bool {
        let split = self.range / CERTAIN * chance_of_false;
        self.advance(if flag { split } else { 0 });
        self.range = if flag { self.range - split } else { split };
        while self.range < SMALLEST_RANGE {
            self.out.push((self.low >> 24) as u8);
            self.low <<= 8;
            self.range <<= 8;
        }
        flag
    }
}

pub struct Reader<'a> {
    code: u32,
    range: u32,
    rest: std::slice::Iter<'a, u8>,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut reader = Self { code: 0, range: u32::MAX, rest: bytes.iter() };
        (0..4).for_each(|_| reader.take_byte());
        reader
    }

    fn take_byte(&mut self) {
        self.code = self.code << 8 | u32::from(self.rest.next().copied().unwrap_or(0));
    }
}

impl Coder for Reader<'_> {
    #[inline]
    fn flag(&mut self, _: bool, chance_of_false: u32) -> bool {
        let split = self.range / CERTAIN * chance_of_false;
        let flag = self.code >= split;
        (self.code, self.range) =
            if flag { (self.code - split, self.range - split) } else { (self.code, split) };
        while self.range < SMALLEST_RANGE {
            self.take_byte();
            self.range <<= 8;
        }
        flag
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..Default::default() })]

        #[test]
        fn flags_round_trip_within_a_byte_of_their_information(flags in prop::collection::vec((any::<bool>(), 1..CERTAIN), 0..200)) {
            let mut bytes = Vec::new();
            let mut writer = Writer::new(&mut bytes);
            for &(flag, chance) in &flags {
                writer.flag(flag, chance);
            }
            writer.finish();
            let mut reader = Reader::new(&bytes);
            prop_assert!(flags.iter().all(|&(flag, chance)| reader.flag(false, chance) == flag));
            let bits: f64 = flags.iter().map(|&(flag, chance)| 12.0 - f64::from(if flag { CERTAIN - chance } else { chance }).log2()).sum();
            prop_assert!(bytes.len() as f64 <= bits / 8.0 + 1.1);
        }
    }
}
