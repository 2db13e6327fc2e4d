//! A Kinect assumes that it is faced, so it swaps left and right when someone turns their back.

use bodycast_model::{Joint, Side, TrackedBody, Tracking, Vec3};

/// Only a clearly better fit changes the sides, as a share of the other's misfit.
const CLEARLY: f32 = 0.7;
/// Frames of knees and elbows that bend the wrong way, after which the sides must be wrong.
const DOUBT_LIMIT: f32 = 20.0;

#[derive(Default)]
pub struct SideResolver {
    /// Where the shoulders, hips and elbows are expected next, about their middles.
    last: Option<[Vec3; 3]>,
    turning: [Vec3; 3],
    is_swapped: bool,
    doubt: f32,
}

impl SideResolver {
    /// Puts the sides right: a body turns smoothly, so of the two labellings the true one is nearer the last.
    pub fn handle_body(&mut self, body: &mut TrackedBody) {
        let pairs = [Joint::Shoulder, Joint::Hip, Joint::Elbow];
        let is_seen =
            pairs.map(|joint| Side::BOTH.iter().all(|&side| body.state(joint(side)) != Tracking::Lost));
        let spans =
            [0, 1, 2].map(|slot| if is_seen[slot] { body.leftward(pairs[slot]) } else { Vec3::zeros() });
        let last = self.last.unwrap_or(spans);
        let misfit = |swapped: bool| {
            (0..3)
                .map(|slot| (spans[slot] * sign(swapped) - last[slot] - self.turning[slot]).norm())
                .sum::<f32>()
        };
        if misfit(!self.is_swapped) < CLEARLY * misfit(self.is_swapped) {
            self.is_swapped = !self.is_swapped;
        }

        // Wrongly swapped, someone facing the sensor would reach and bend their knees backwards.
        let toward_sensor = |joint: fn(Side) -> Joint, from: Vec3| (body.between(joint) - from).z;
        let knees = toward_sensor(Joint::Knee, (body.between(Joint::Hip) + body.between(Joint::Ankle)) / 2.0);
        let reach = knees + toward_sensor(Joint::Wrist, body.between(Joint::Elbow));
        let is_square_on = spans[0].x.abs() > 2.0 * spans[0].z.abs();
        let evidence = if self.is_swapped && is_square_on && spans[0].x > 0.0 {
            (reach / 0.1).clamp(-1.0, 1.0)
        } else {
            -1.0
        };
        self.doubt = (self.doubt + evidence).max(0.0);
        if self.doubt > DOUBT_LIMIT {
            *self = Self::default();
        } else {
            let now = spans.map(|span| span * sign(self.is_swapped));
            self.turning = [0, 1, 2]
                .map(|slot| self.turning[slot].lerp(&(now[slot] - last[slot]).cap_magnitude(0.1), 0.4));
            self.last = Some(now);
        }
        if self.is_swapped {
            body.swap_sides();
        }
    }
}

fn sign(swapped: bool) -> f32 {
    if swapped { -1.0 } else { 1.0 }
}
