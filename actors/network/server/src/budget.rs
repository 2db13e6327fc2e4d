//! How many bytes one viewer may be sent, and who gets them.

/// A level of service is the highest layer that is sent, or this: every layer, each with what it rests on.
pub const REDUNDANT: u8 = 3;
pub const FULL: u8 = 2;
/// Bytes a second at each level of service.
pub type Costs = [f32; 4];

/// Those who get the full rate before anyone else gets more than the least. It is a few over the fifteen
/// who should have it, since positions are coarse and late.
const NEAR: usize = 18;
/// Repeats triple the cost, and are worth it only for those whom one is talking to.
const NEAREST: usize = 8;
/// What is left of a link for poses after the packets' headers, acknowledgements and control messages.
const PAYLOAD_SHARE: f32 = 0.9;
/// Bytes still waiting when the next are due, which mean that the link is too slow.
const BACKLOG: usize = 2500;
const BACK_OFF: f32 = 0.7;
const GROWTH: f32 = 0.04;

/// In bytes a second.
pub struct Budget {
    most: f32,
    current: f32,
    planned: f32,
}

/// One sender, as one viewer sees them.
pub struct Claim {
    pub slot: usize,
    pub distance: f32,
    pub costs: Costs,
    pub service: u8,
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

    /// Sets each claim's service, up to `best`. Layer 0 and what is `reserved` are sent whatever they cost.
    pub fn share_out(&mut self, claims: &mut [Claim], reserved: f32, best: u8) {
        claims.sort_unstable_by(|a, b| a.distance.total_cmp(&b.distance));
        claims.iter_mut().for_each(|claim| claim.service = 0);
        self.planned = reserved + claims.iter().map(|claim| claim.costs[0]).sum::<f32>();
        for (count, service) in [(NEAR, FULL), (usize::MAX, 1), (usize::MAX, FULL), (NEAREST, REDUNDANT)] {
            let service = service.min(best);
            for claim in claims.iter_mut().take(count).filter(|claim| claim.service < service) {
                let planned = self.planned + claim.costs[usize::from(service)]
                    - claim.costs[usize::from(claim.service)];
                if planned > self.current {
                    break;
                }
                self.planned = planned;
                claim.service = service;
            }
        }
    }
}
