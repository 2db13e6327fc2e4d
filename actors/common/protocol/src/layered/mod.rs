//! What the pose and face codecs share: whole numbers, predicted in three layers of time, and range coded.

mod decoder;
mod encoder;
mod range;
mod residual;

pub use decoder::LayeredDecoder;
pub use encoder::{LayeredEncoder, Written};
pub use range::{CERTAIN, Coder, Reader};
pub use residual::{ONE, code_residual};

/// No encoder could have written that payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("its payload is damaged")]
pub struct Damaged;

/// What a frame is coded against: the frames at [`Phase::references`].
pub type References<'a, S> = [Option<&'a S>; 2];

/// A frame's place in its group, which begins with a key: a frame that needs no other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Phase(pub u8);

impl Phase {
    /// Keys come five times a second, which is the least that a viewer is sent.
    const COUNT: u8 = 6;
    pub const KEY: Self = Self(0);

    fn layer(self) -> u8 {
        if self == Self::KEY { 0 } else { 1 + self.0 % 2 }
    }

    /// The two latest even phases before this one, the later first. Nothing rests on an odd phase.
    fn references(self) -> [Option<Self>; 2] {
        let latest = self.0.checked_sub(1).map(|before| before & !1);
        [latest, latest.and_then(|latest| latest.checked_sub(2))].map(|phase| phase.map(Self))
    }

    /// Every payload starts with it. Each flag's chance makes all phases equally likely.
    fn code(self, coder: &mut impl Coder) -> Self {
        let found =
            (0..Self::COUNT - 1).find(|&at| !coder.flag(self.0 > at, CERTAIN / u32::from(Self::COUNT - at)));
        Self(found.unwrap_or(Self::COUNT - 1))
    }
}
