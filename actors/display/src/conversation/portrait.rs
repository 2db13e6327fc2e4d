//! A camera that keeps in front of one person's face, level with their eyes.

use bodycast_model::math::{ease, heading, wrapped, yaw};
use bodycast_model::{Rigid, RigidExt, Vec2, Vec3};
use bodycast_schemas::constants::conversation::{
    EYE_LINE, PORTRAIT_DISTANCE, PORTRAIT_FRAME, PORTRAIT_LAG, PORTRAIT_SLACK, PORTRAIT_TURN_LAG,
    PORTRAIT_TURN_SLACK,
};

use crate::render::Eye;

/// Someone who may be pictured.
#[derive(Clone, Copy, Debug)]
pub struct Sitter {
    /// In the room, facing as the head does.
    pub eyes: Rigid,
    /// Their head's size, against the usual.
    pub scale: f32,
    pub is_speaking: bool,
}

pub struct PortraitCamera {
    /// What it looks at.
    focus: Vec3,
    /// From there toward it.
    heading: f32,
    scale: f32,
}

impl PortraitCamera {
    pub fn new(sitter: &Sitter) -> Self {
        Self { focus: sitter.eyes.origin(), heading: heading(sitter.eyes.rotation), scale: sitter.scale }
    }

    pub fn follow(&mut self, elapsed: f32, &Sitter { eyes, scale, .. }: &Sitter) {
        let behind = (self.focus - eyes.origin()) * (1.0 - ease(elapsed, PORTRAIT_LAG));
        self.focus = eyes.origin() + behind.cap_magnitude(PORTRAIT_SLACK * scale);
        let facing = heading(eyes.rotation);
        let aside = wrapped(self.heading - facing) * (1.0 - ease(elapsed, PORTRAIT_TURN_LAG));
        self.heading = facing + aside.clamp(-PORTRAIT_TURN_SLACK, PORTRAIT_TURN_SLACK);
        self.scale = scale;
    }

    pub fn distance(&self) -> f32 {
        PORTRAIT_DISTANCE * self.scale
    }

    pub fn position(&self) -> Vec3 {
        self.focus + yaw(self.heading) * Vec3::z() * self.distance()
    }

    /// For a picture of that shape. The lens is shifted and never tilted, so the face keeps its proportions.
    pub fn eye(&self, size: Vec2, zoom: f32) -> Eye {
        let field = size * Vec2::from(PORTRAIT_FRAME).component_div(&size).max() / (PORTRAIT_DISTANCE * zoom);
        let high = field.component_mul(&Vec2::new(0.5, EYE_LINE));
        Eye { room_from_eye: Rigid::at(self.position(), yaw(self.heading)), edges: [high - field, high] }
    }
}
