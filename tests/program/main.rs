//! Tests of the whole program, run as a user runs it. Everything stays on loopback.

mod access;
mod bad_input;
mod camera;
mod captures;
mod clips;
mod cluster;
mod config;
mod creatures;
mod demo;
#[cfg(target_os = "linux")]
mod deploy;
mod depth;
mod drills;
mod face_stream;
mod heads;
#[cfg(target_os = "linux")]
mod headset;
mod hostile;
mod library;
mod links;
mod make_me;
mod materials;
mod monitoring;
mod morphs;
mod photos;
mod range;
#[cfg(target_os = "linux")]
mod realsense;
mod reconnect;
mod record;
mod recording;
mod released;
mod render;
mod room;
mod scan;
#[cfg(target_os = "linux")]
mod scan_queue;
mod scanned_face;
mod shared_data;
mod site;
mod slow_requests;
mod springs;
#[cfg(target_os = "linux")]
mod stalled_readers;
mod storage;
mod stream;
mod support;
mod trackers;
mod untracked;
mod voice;
#[cfg(target_os = "linux")]
mod window;
