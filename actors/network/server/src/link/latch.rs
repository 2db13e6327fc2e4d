//! Hysteresis, in level and in time, so that a verdict does not flicker.

use bodycast_model::clock::Seconds;

/// How long the evidence must hold to set a latch, and to clear it.
const ONSET: Seconds = 0.9;
const RECOVERY: Seconds = 3.0;
/// Of its limit, what a figure must fall below to count as good again.
const GOOD_SHARE: f32 = 0.7;

/// The worst of several counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    #[default]
    Good,
    Unsure,
    Bad,
}

impl Evidence {
    /// What has not been measured is held against nobody.
    pub fn of(figure: Option<f32>, limit: f32) -> Self {
        match figure {
            Some(figure) if figure >= limit => Self::Bad,
            Some(figure) if figure >= GOOD_SHARE * limit => Self::Unsure,
            _ => Self::Good,
        }
    }

    pub fn bad_if(holds: bool) -> Self {
        if holds { Self::Bad } else { Self::Good }
    }
}

#[derive(Default)]
pub struct Latch {
    pub is_set: bool,
    /// Since when the evidence has been against its state.
    opposed_since: Option<Seconds>,
}

impl Latch {
    /// One that starts set is given time for evidence to be gathered before it begins to clear.
    pub fn new(is_set: bool, gathered_by: Seconds) -> Self {
        Self { is_set, opposed_since: is_set.then_some(gathered_by) }
    }

    pub fn handle_evidence(&mut self, now: Seconds, evidence: Evidence) {
        let (opposite, hold) = if self.is_set { (Evidence::Good, RECOVERY) } else { (Evidence::Bad, ONSET) };
        if evidence != opposite {
            self.opposed_since = None;
        } else if now - *self.opposed_since.get_or_insert(now) >= hold {
            *self = Self { is_set: !self.is_set, opposed_since: None };
        }
    }
}
