//! ARKit's 52 blendshapes, numbered as in `schemas/blendshapes.json`. Left is the person's own left.

use std::sync::LazyLock;

use bodycast_schemas::{BlendshapeRow, FaceRegion, blendshape_table};

pub const BLENDSHAPE_COUNT: usize = 52;

static TABLE: LazyLock<Vec<BlendshapeRow>> = LazyLock::new(blendshape_table);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Blendshape(u8);

impl Blendshape {
    pub const EYE_BLINK_LEFT: Self = Self(0);
    pub const EYE_LOOK_DOWN_LEFT: Self = Self(1);
    pub const EYE_LOOK_IN_LEFT: Self = Self(2);
    pub const EYE_LOOK_OUT_LEFT: Self = Self(3);
    pub const EYE_LOOK_UP_LEFT: Self = Self(4);
    pub const EYE_SQUINT_LEFT: Self = Self(5);
    pub const EYE_WIDE_LEFT: Self = Self(6);
    pub const EYE_BLINK_RIGHT: Self = Self(7);
    pub const EYE_LOOK_DOWN_RIGHT: Self = Self(8);
    pub const EYE_LOOK_IN_RIGHT: Self = Self(9);
    pub const EYE_LOOK_OUT_RIGHT: Self = Self(10);
    pub const EYE_LOOK_UP_RIGHT: Self = Self(11);
    pub const EYE_SQUINT_RIGHT: Self = Self(12);
    pub const EYE_WIDE_RIGHT: Self = Self(13);
    pub const JAW_FORWARD: Self = Self(14);
    pub const JAW_LEFT: Self = Self(15);
    pub const JAW_RIGHT: Self = Self(16);
    pub const JAW_OPEN: Self = Self(17);
    pub const MOUTH_CLOSE: Self = Self(18);
    pub const MOUTH_FUNNEL: Self = Self(19);
    pub const MOUTH_PUCKER: Self = Self(20);
    pub const MOUTH_LEFT: Self = Self(21);
    pub const MOUTH_RIGHT: Self = Self(22);
    pub const MOUTH_SMILE_LEFT: Self = Self(23);
    pub const MOUTH_SMILE_RIGHT: Self = Self(24);
    pub const MOUTH_FROWN_LEFT: Self = Self(25);
    pub const MOUTH_FROWN_RIGHT: Self = Self(26);
    pub const MOUTH_DIMPLE_LEFT: Self = Self(27);
    pub const MOUTH_DIMPLE_RIGHT: Self = Self(28);
    pub const MOUTH_STRETCH_LEFT: Self = Self(29);
    pub const MOUTH_STRETCH_RIGHT: Self = Self(30);
    pub const MOUTH_ROLL_LOWER: Self = Self(31);
    pub const MOUTH_ROLL_UPPER: Self = Self(32);
    pub const MOUTH_SHRUG_LOWER: Self = Self(33);
    pub const MOUTH_SHRUG_UPPER: Self = Self(34);
    pub const MOUTH_PRESS_LEFT: Self = Self(35);
    pub const MOUTH_PRESS_RIGHT: Self = Self(36);
    pub const MOUTH_LOWER_DOWN_LEFT: Self = Self(37);
    pub const MOUTH_LOWER_DOWN_RIGHT: Self = Self(38);
    pub const MOUTH_UPPER_UP_LEFT: Self = Self(39);
    pub const MOUTH_UPPER_UP_RIGHT: Self = Self(40);
    pub const BROW_DOWN_LEFT: Self = Self(41);
    pub const BROW_DOWN_RIGHT: Self = Self(42);
    pub const BROW_INNER_UP: Self = Self(43);
    pub const BROW_OUTER_UP_LEFT: Self = Self(44);
    pub const BROW_OUTER_UP_RIGHT: Self = Self(45);
    pub const CHEEK_PUFF: Self = Self(46);
    pub const CHEEK_SQUINT_LEFT: Self = Self(47);
    pub const CHEEK_SQUINT_RIGHT: Self = Self(48);
    pub const NOSE_SNEER_LEFT: Self = Self(49);
    pub const NOSE_SNEER_RIGHT: Self = Self(50);
    pub const TONGUE_OUT: Self = Self(51);

    pub fn all() -> impl DoubleEndedIterator<Item = Self> + Clone {
        (0..BLENDSHAPE_COUNT as u8).map(Self)
    }

    pub fn numbered(index: usize) -> Option<Self> {
        (index < BLENDSHAPE_COUNT).then_some(Self(index as u8))
    }

    /// In either letter case, since trackers and exporters use both.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|shape| shape.name().eq_ignore_ascii_case(name))
    }

    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub fn name(self) -> &'static str {
        &TABLE[self.index()].name
    }

    pub fn region(self) -> FaceRegion {
        TABLE[self.index()].region
    }
}

impl std::fmt::Debug for Blendshape {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name())
    }
}
