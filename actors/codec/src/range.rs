//! A personal range on the wire.

use bodycast_model::{Movement, PersonalRange};
use bodycast_schemas::wire;

use crate::AvatarError;
use crate::avatar::within;

/// Leaves room for joints that a later version may add.
const MAX_LIMITS: usize = 1024;

pub fn write(range: &PersonalRange) -> Vec<wire::JointLimit> {
    let limit = |(Movement { bone, axis, is_positive }, degrees): (Movement, i16)| {
        wire::JointLimit::new(degrees, bone.index() as u8, axis as u8, is_positive.into())
    };
    range.iter().map(limit).collect()
}

pub fn read(geometry: &wire::Geometry<'_>) -> Result<PersonalRange, AvatarError> {
    let stored = geometry.range().unwrap_or_default();
    within(stored.len(), MAX_LIMITS, "joint limits")?;
    let known = |limit: &wire::JointLimit| {
        let wanted = [limit.bone(), limit.axis(), limit.end()].map(usize::from);
        let is_it = |each: &Movement| [each.bone.index(), each.axis, each.is_positive.into()] == wanted;
        Some((Movement::all().find(is_it)?, limit.degrees()))
    };
    PersonalRange::new(stored.iter().filter_map(known)).map_err(|_| AvatarError::Damaged("its joint limits"))
}
