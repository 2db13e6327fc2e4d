//! Tracking from depth and refreshing a texture, on a simulated clock. The camera sees the person, not their scan.

use std::sync::{Arc, LazyLock};

use bodycast_figure::{Gesture, in_another_shirt, scan_pose};
use bodycast_mesh::{Picks, Refresher, Scanner};
use bodycast_model::math::{minimum_jerk, yaw};
use bodycast_model::{Avatar, Bone, FittedFrame, Frame, RangeOfMotion, Rigid, RigidExt, TextureUpdate, Vec3};
use bodycast_motion::DepthTracker;
use bodycast_raster::{Drawable, from_srgb, to_srgb};
use bodycast_sensor::{Noise, SimulatedKinect};

use crate::support::*;

static SCAN: LazyLock<Arc<Avatar>> = LazyLock::new(|| {
    let camera = camera(0);
    let mut scanner = Scanner::new(camera.recording(), Picks::default());
    while let Some(request) = scanner.poll_request() {
        scanner.handle_frame(camera.frame(request));
    }
    Arc::new(scanner.finish(&mut |_| {}).unwrap().avatar)
});

struct Call {
    kinect: SimulatedKinect,
    tracker: DepthTracker,
    refresher: Refresher,
    noise: Noise,
    frames: u32,
    light: f32,
    texture_updates: Vec<TextureUpdate>,
}

impl Call {
    fn new() -> Self {
        Self {
            kinect: SimulatedKinect::new(AVATARS[0].clone(), 2.4, false).live(),
            tracker: DepthTracker::new(SCAN.clone()),
            refresher: Refresher::new(SCAN.clone(), 100_000.0).unwrap(),
            noise: Noise::seeded(7),
            frames: 0,
            light: 1.0,
            texture_updates: Vec::new(),
        }
    }

    /// The mean error of the joints in the last frame, if the person was found in it.
    fn play(&mut self, seconds: f32, gesture: Gesture, place: impl Fn(f32) -> Rigid) -> Option<f32> {
        let skeleton = &AVATARS[0].rig.skeleton;
        let mut error = None;
        for step in 0..(seconds * 30.0) as u32 {
            let time = f64::from(self.frames) / 30.0;
            let place = place(step as f32 / 30.0);
            let truth = skeleton.forward_kinematics(
                &scan_pose(skeleton).blend(&gesture.pose(skeleton, time), minimum_jerk(time as f32 - 0.2)),
            );
            let mut frame = Frame {
                time,
                ..self.kinect.render_frame(&truth, &place, self.frames.is_multiple_of(15), &mut self.noise)
            };
            frame.color = frame.color.map(|color| color.map(|pixel| to_srgb(from_srgb(pixel) * self.light)));
            self.frames += 1;
            error = self.tracker.handle_frame(&frame).map(|fitted| {
                assert!(RangeOfMotion::new(&Default::default()).excess(&fitted.pose) < 0.01);
                let found =
                    |bone: Bone| self.kinect.world_from_camera.apply(fitted.camera_from_bone[bone].origin());
                let error = Bone::body()
                    .map(|bone| (found(bone) - place.apply(truth[bone].origin())).norm())
                    .sum::<f32>()
                    / 22.0;
                if fitted.is_confident {
                    let sighting = FittedFrame {
                        frame: Box::new(frame),
                        avatar: SCAN.clone(),
                        camera_from_bone: fitted.camera_from_bone,
                    };
                    self.texture_updates.extend(self.refresher.handle_sighting(&sighting));
                }
                error
            });
        }
        error
    }
}

fn on_the_spot(_: f32) -> Rigid {
    Rigid::identity()
}

#[test]
fn someone_is_followed_round_lost_and_found_again_and_costs_no_texture() {
    let mut call = Call::new();
    assert!(call.play(3.0, Gesture::Dance, on_the_spot).unwrap() < 0.04);
    assert!(call.play(3.0, Gesture::Dance, |time| Rigid::at(Vec3::zeros(), yaw(time))).unwrap() < 0.05);
    assert_eq!(call.play(0.5, Gesture::Dance, |_| Rigid::translation(9.0, 0.0, 0.0)), None);
    assert!(
        call.play(2.0, Gesture::Wave, |_| Rigid::at(Vec3::new(-0.6, 0.0, -0.3), yaw(0.5))).unwrap() < 0.04
    );
    assert_eq!(call.texture_updates.len(), 0);
}

#[test]
fn a_new_shirt_is_one_patch_and_new_light_is_only_a_tint() {
    let mut call = Call::new();
    call.play(1.5, Gesture::Talk, on_the_spot);
    call.kinect.subject = Drawable::new(in_another_shirt(&AVATARS[0], [220, 200, 60]));
    call.play(5.0, Gesture::Talk, on_the_spot);
    let [shirt] = &call.texture_updates[..] else { panic!("{} changes", call.texture_updates.len()) };
    assert!(shirt.patches.len() == 1 && shirt.tint == Vec3::repeat(1.0));

    call.light = 0.55;
    call.play(2.5, Gesture::Talk, on_the_spot);
    let [shirt, light] = &call.texture_updates[..] else { panic!("{} changes", call.texture_updates.len()) };
    assert!(
        light.patches == shirt.patches && (light.tint - Vec3::repeat(0.55)).amax() < 0.1,
        "{}",
        light.tint
    );
}
