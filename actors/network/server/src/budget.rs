//! How many bytes one viewer may be sent, and who gets them.

use serde::Serialize;

/// A level of service is the highest layer that is sent, or this: every layer, each with what it rests on.
pub const REDUNDANT: u8 = 3;
pub const FULL: u8 = 2;
/// Poses a second with layers up to 0, 1 and 2.
const POSE_RATES: [u8; 3] = [5, 15, 30];
/// Bytes a second at each level of service.
pub type Costs = [f32; 4];

/// Those who get the full rate before anyone else gets more than the least. It is a few over the fifteen
/// who should have it, since positions are coarse and late.
const NEAR: usize = 18;
/// Those whom one is talking to. Only they get repeats, which triple the cost, and a face before the crowd has its poses.
const NEAREST: usize = 8;
/// Metres within which a face is sent with layers up to 0, 1 and 2. Further off, its detail cannot be seen.
const FACE_RANGES: [f32; 3] = [24.0, 16.0, 8.0];
/// What is left of a link for poses after the packets' headers, acknowledgements and control messages.
const PAYLOAD_SHARE: f32 = 0.9;
/// Bytes still waiting when the next are due, which mean that the link is too slow.
const BACKLOG: usize = 2500;
const BACK_OFF: f32 = 0.7;
const GROWTH: f32 = 0.04;

/// Why a viewer gets someone at less than the full rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Thinning {
    /// The room is too large for the budget that every viewer has.
    Budget,
    /// Their downlink has fallen behind.
    Backlog,
    Overload,
}

/// How one viewer is being served.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    /// Of the sender who is thinned furthest.
    pub poses_per_second: u8,
    pub thinning: Option<Thinning>,
}

/// In bytes a second.
pub struct Budget {
    most: f32,
    current: f32,
    planned: f32,
}

/// One sender, as one viewer sees them.
pub struct Claim {
    pub slot: usize,
    /// Metres.
    pub distance: f32,
    pub costs: Costs,
    pub face_costs: Costs,
    pub service: Service,
}

/// The levels at which one viewer gets one sender.
#[derive(Clone, Copy, Default)]
pub struct Service {
    pub pose: u8,
    /// `None` for no face at all. It is never above the pose's.
    pub face: Option<u8>,
}

impl Service {
    pub const FULL: Self = Self { pose: FULL, face: Some(FULL) };
}

impl Claim {
    /// The most that the face is worth, whatever the budget.
    fn best_face(&self) -> Option<u8> {
        let layer = FACE_RANGES.iter().rposition(|&range| self.distance <= range)? as u8;
        Some(if layer == FULL { self.service.pose } else { layer.min(self.service.pose) })
    }

    fn cost_at(&self, service: Service) -> f32 {
        self.costs[usize::from(service.pose)]
            + service.face.map_or(0.0, |face| self.face_costs[usize::from(face)])
    }
}

impl Budget {
    pub fn new(bits_per_second: u32) -> Self {
        let most = bits_per_second as f32 / 8.0 * PAYLOAD_SHARE;
        Self { most, current: most, planned: most }
    }

    /// Backs off while the link falls behind, and creeps up while it does not.
    pub fn handle_backlog(&mut self, bytes: usize) {
        self.current = if bytes > BACKLOG {
            self.current.min(self.planned) * BACK_OFF
        } else {
            self.most.min(self.current + self.most * GROWTH)
        };
    }

    /// `lowest` is the least service that it gave, and `highest` the best that the server's load allowed.
    pub fn explain(&self, lowest: u8, highest: u8) -> Plan {
        let thinning = if lowest >= highest {
            (highest < FULL).then_some(Thinning::Overload)
        } else if self.current < self.most {
            Some(Thinning::Backlog)
        } else {
            Some(Thinning::Budget)
        };
        Plan { poses_per_second: POSE_RATES[usize::from(lowest.min(highest))], thinning }
    }

    /// Sets each claim's service, up to `best`. Poses of layer 0 and what is `reserved` are sent whatever they cost.
    pub fn share_out(&mut self, claims: &mut [Claim], reserved: f32, best: u8) {
        claims.sort_unstable_by(|a, b| a.distance.total_cmp(&b.distance));
        claims.iter_mut().for_each(|claim| claim.service = Service::default());
        self.planned = reserved + claims.iter().map(|claim| claim.costs[0]).sum::<f32>();
        let everyone = claims.len();
        self.raise_poses(claims, NEAR, FULL.min(best));
        self.raise_faces(claims, NEAREST, FULL);
        self.raise_poses(claims, everyone, 1.min(best));
        self.raise_poses(claims, everyone, FULL.min(best));
        self.raise_poses(claims, NEAREST, best);
        self.raise_faces(claims, NEAREST, REDUNDANT);
        for level in 0..=FULL {
            self.raise_faces(claims, everyone, level);
        }
    }

    fn raise_poses(&mut self, claims: &mut [Claim], count: usize, level: u8) {
        self.raise(claims, count, |claim| Service { pose: claim.service.pose.max(level), ..claim.service });
    }

    fn raise_faces(&mut self, claims: &mut [Claim], count: usize, level: u8) {
        self.raise(claims, count, |claim| {
            let face = claim.best_face().min(Some(level)).max(claim.service.face);
            Service { face, ..claim.service }
        });
    }

    /// From the nearest outward, until one does not fit.
    fn raise(&mut self, claims: &mut [Claim], count: usize, raised: impl Fn(&Claim) -> Service) {
        for claim in claims.iter_mut().take(count) {
            let service = raised(claim);
            let planned = self.planned + (claim.cost_at(service) - claim.cost_at(claim.service));
            if planned > self.current {
                break;
            }
            self.planned = planned;
            claim.service = service;
        }
    }
}
