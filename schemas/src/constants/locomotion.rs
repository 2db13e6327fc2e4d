//! Walking, turning and the camera. Angles are in radians, and speeds in metres or radians a second.

pub const WALKING_SPEED: f32 = 1.4;
pub const RUNNING_SPEED: f32 = 2.6;
/// The time constant with which a walk starts and stops.
pub const INERTIA: f32 = 0.1;
/// Below this a walk stops outright. Otherwise it would creep for ever, and never count as still.
pub const STOPPING_SPEED: f32 = 0.02;
/// Frames closer in time than this are taken to be this far apart, since speeds are divided by it.
pub const SHORTEST_FRAME: f32 = 0.0001;
/// The share of a stick's travel that is ignored, since none rests at exactly zero.
pub const DEAD_ZONE: f32 = 0.15;

/// How fast a key or a stick turns the view.
pub const YAW_RATE: f32 = 2.0;
pub const PITCH_RATE: f32 = 1.2;
/// Far enough to see one's own feet.
pub const STEEPEST_PITCH: f32 = 1.45;
/// A little down, which shows people from head to foot.
pub const START_PITCH_WIDE: f32 = -0.26;
pub const START_PITCH_TALL: f32 = -0.4;
/// From the eyes to a third-person camera: right, up and back.
pub const BOOM_WIDE: [f32; 3] = [0.4, 0.0, 2.7];
/// A tall screen is narrow, so its camera stands further back.
pub const BOOM_TALL: [f32; 3] = [0.0, 0.0, 3.2];
pub const LOWEST_CAMERA: f32 = 0.3;
/// A camera that a wall has pushed nearer than this to the eyes would show only the back of the head.
pub const NEAREST_CAMERA: f32 = 0.6;
/// How far forward looking straight down takes a first-person camera, to clear the chest.
pub const LOOK_DOWN_SHIFT: f32 = 0.12;
/// The time constant with which the camera follows the avatar's eyes across the floor.
pub const CAMERA_LAG_ACROSS: f32 = 0.04;
/// Longer, or every step would shake it.
pub const CAMERA_LAG_UP: f32 = 0.4;
/// The least field of view in degrees, whatever the screen's shape.
pub const FIELD_ACROSS_DEGREES: f32 = 56.0;
pub const FIELD_UP_DEGREES: f32 = 58.0;
pub const NEAR_PLANE: f32 = 0.04;

pub const SNAP_TURN_DEGREES: f32 = 30.0;
/// The share of its travel that a stick must go to turn or to aim.
pub const STICK_FLICKED: f32 = 0.7;
/// The share that it must come back within before it acts again.
pub const STICK_RELEASED: f32 = 0.3;
/// A teleport's arc is the path of something thrown at this speed. It carries about six metres.
pub const TELEPORT_SPEED: f32 = 7.0;
pub const GRAVITY: f32 = 9.8;
/// The most that someone standing is raised to match a taller avatar. Any lower, and they are crouching.
pub const MOST_LIFT: f32 = 0.25;
/// How far the eyes may rise above the avatar's before the floor is moved to bring them down.
pub const EYE_HEIGHT_SLACK: f32 = 0.05;
/// The time constant with which it is.
pub const EYE_HEIGHT_LAG: f32 = 1.0;
