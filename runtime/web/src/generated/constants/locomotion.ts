// Generated from schemas/src/constants/locomotion.rs. Do not edit.
// Walking, turning and the camera. Angles are in radians, and speeds in metres or radians a second.

export const WALKING_SPEED = 1.4;
export const RUNNING_SPEED = 2.6;
/** The time constant with which a walk starts and stops. */
export const INERTIA = 0.1;
/** Below this a walk stops outright. Otherwise it would creep for ever, and never count as still. */
export const STOPPING_SPEED = 0.02;
/** Frames closer in time than this are taken to be this far apart, since speeds are divided by it. */
export const SHORTEST_FRAME = 0.0001;
/** The share of a stick's travel that is ignored, since none rests at exactly zero. */
export const DEAD_ZONE = 0.15;

/** How fast a key or a stick turns the view. */
export const YAW_RATE = 2.0;
export const PITCH_RATE = 1.2;
/** Far enough to see one's own feet. */
export const STEEPEST_PITCH = 1.45;
/** A little down, which shows people from head to foot. */
export const START_PITCH_WIDE = -0.26;
export const START_PITCH_TALL = -0.4;
/** From the eyes to a third-person camera: right, up and back. */
export const BOOM_WIDE = [0.4, 0.0, 2.7];
/** A tall screen is narrow, so its camera stands further back. */
export const BOOM_TALL = [0.0, 0.0, 3.2];
export const LOWEST_CAMERA = 0.3;
/** A camera that a wall has pushed nearer than this to the eyes would show only the back of the head. */
export const NEAREST_CAMERA = 0.6;
/** How far forward looking straight down takes a first-person camera, to clear the chest. */
export const LOOK_DOWN_SHIFT = 0.12;
/** The time constant with which the camera follows the avatar's eyes across the floor. */
export const CAMERA_LAG_ACROSS = 0.04;
/** Longer, or every step would shake it. */
export const CAMERA_LAG_UP = 0.4;
/** The least field of view in degrees, whatever the screen's shape. */
export const FIELD_ACROSS_DEGREES = 56.0;
export const FIELD_UP_DEGREES = 58.0;
export const NEAR_PLANE = 0.04;

export const SNAP_TURN_DEGREES = 30.0;
/** The share of its travel that a stick must go to turn or to aim. */
export const STICK_FLICKED = 0.7;
/** The share that it must come back within before it acts again. */
export const STICK_RELEASED = 0.3;
/** A teleport's arc is the path of something thrown at this speed. It carries about six metres. */
export const TELEPORT_SPEED = 7.0;
export const GRAVITY = 9.8;
/** The most that someone standing is raised to match a taller avatar. Any lower, and they are crouching. */
export const MOST_LIFT = 0.25;
/** How far the eyes may rise above the avatar's before the floor is moved to bring them down. */
export const EYE_HEIGHT_SLACK = 0.05;
/** The time constant with which it is. */
export const EYE_HEIGHT_LAG = 1.0;
