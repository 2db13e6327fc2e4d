//! The room in an OpenXR headset.

mod body_tracker;
mod controllers;
mod face;
mod hands;
mod runtime;
mod space;
mod tracking;
mod vulkan;

use bodycast_model::math::aim;
use bodycast_model::{LocalInput, Rigid, RigidExt, Vec2, Vec3};
use openxr as xr;
use openxr::SessionState;

use self::controllers::ControllerState;
pub use self::runtime::Runtime;
use self::tracking::{Tracking, TrackingSample, carry_headset};
use self::vulkan::{EyeSwapchain, GraphicsSession};
use crate::overlay::teleport_strokes;
use crate::render::{Eye, Gpu, Panel, Renderer};
use crate::screen::{FrameContext, Readiness, Screen};
use crate::steering::Comfort;
use crate::{LocalViewerState, ScreenError};

const STEREO: xr::ViewConfigurationType = xr::ViewConfigurationType::PRIMARY_STEREO;
/// Nanoseconds. A compositor that keeps an image for longer has hung.
const LONGEST_WAIT: i64 = 10_000_000_000;
/// The statistics float low and to the left, out of the way of faces. From the eyes, looking level along +Z.
const PANEL: Vec3 = Vec3::new(0.55, -0.38, 0.85);

/// The fields are in the order in which they must be dropped.
pub struct XrScreen {
    renderer: Renderer,
    swapchains: [EyeSwapchain; 2],
    tracking: Tracking,
    stream: xr::FrameStream<xr::Vulkan>,
    waiter: xr::FrameWaiter,
    session: xr::Session<xr::Vulkan>,
    gpu: Gpu,
    blend: xr::EnvironmentBlendMode,
    state: SessionState,
    /// From `wait` until `draw`.
    frame: Option<xr::FrameState>,
    /// When the runtime's origin will move.
    new_origin: Option<xr::Time>,
    comfort: Comfort,
    is_sensor: bool,
}

impl XrScreen {
    pub fn open(is_sensor: bool) -> Result<Self, ScreenError> {
        let runtime = Runtime::find()?;
        let views = runtime.instance.enumerate_view_configuration_views(runtime.system, STEREO)?;
        let size = views.iter().fold([1, 1], |[width, height], view| {
            [view.recommended_image_rect_width.max(width), view.recommended_image_rect_height.max(height)]
        });
        let blends = runtime.instance.enumerate_environment_blend_modes(runtime.system, STEREO)?;
        let GraphicsSession { gpu, session, waiter, stream } = vulkan::open_session(&runtime)?;
        let swapchains = [EyeSwapchain::new(&gpu, &session, size)?, EyeSwapchain::new(&gpu, &session, size)?];
        let tracking = Tracking::open(&runtime, &session, is_sensor)?;
        Ok(Self {
            renderer: Renderer::new(gpu.clone(), swapchains[0].images[0].texture().format()),
            blend: blends
                .into_iter()
                .min_by_key(|blend| blend.into_raw())
                .unwrap_or(xr::EnvironmentBlendMode::OPAQUE),
            state: SessionState::IDLE,
            frame: None,
            new_origin: None,
            comfort: Comfort::new(tracking.has_floor),
            tracking,
            swapchains,
            stream,
            waiter,
            session,
            gpu,
            is_sensor,
        })
    }

    fn handle_events(&mut self) -> Result<(), ScreenError> {
        let instance = self.session.instance().clone();
        let mut buffer = xr::EventDataBuffer::new();
        while let Some(event) = instance.poll_event(&mut buffer)? {
            match event {
                xr::Event::SessionStateChanged(change) => {
                    self.state = change.state();
                    match self.state {
                        SessionState::READY => drop(self.session.begin(STEREO)?),
                        SessionState::STOPPING => drop(self.session.end()?),
                        SessionState::LOSS_PENDING => {
                            return Err(ScreenError::Lost("the headset has gone".into()));
                        }
                        _ => {}
                    }
                }
                xr::Event::InstanceLossPending(_) => {
                    return Err(ScreenError::Lost("the runtime is stopping".into()));
                }
                xr::Event::ReferenceSpaceChangePending(change) => {
                    self.new_origin = Some(change.change_time())
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Moves the person. Returns where the runtime's space is in the room, unless it has lost their head.
    fn steer(
        &mut self,
        context: &mut FrameContext<'_>,
        time: xr::Time,
    ) -> Result<Option<Rigid>, ScreenError> {
        if self.new_origin.take_if(|change| change.as_nanos() <= time.as_nanos()).is_some() {
            self.comfort.handle_new_origin();
        }
        // While nothing is visible the headset is probably on a table, and its wearer's avatar should not be.
        let is_worn = matches!(self.state, SessionState::VISIBLE | SessionState::FOCUSED);
        let Some(TrackingSample { headset, face, controllers }) =
            self.tracking.poll(&self.session, time)?.filter(|_| is_worn)
        else {
            context.local_inputs.send(context.viewer.local_input(context.time, &context.place));
            return Ok(None);
        };
        let viewer = &mut *context.viewer;
        let play_area_from_tracking = self.comfort.handle_frame(
            context.elapsed,
            &headset.eyes,
            viewer.eye_height(),
            controllers.map(|controller| controller.input),
            &mut viewer.locomotion,
        );
        handle_buttons(&controllers, viewer);
        let room_from_tracking = viewer.locomotion.room_from_play_area * play_area_from_tracking;
        let person_from_tracking = context.place.inverse() * room_from_tracking;
        let with_legs = self.tracking.has_floor && !viewer.locomotion.is_seated;
        let headset = self.is_sensor.then(|| carry_headset(&headset, &person_from_tracking, with_legs));
        context.local_inputs.send(LocalInput {
            headset,
            face,
            ..viewer.local_input(context.time, &context.place)
        });
        Ok(Some(room_from_tracking))
    }

    fn render(&mut self, context: &mut FrameContext<'_>, eyes: [Eye; 2]) -> Result<(), ScreenError> {
        let mut views = Vec::with_capacity(2);
        for (eye, EyeSwapchain { images, swapchain }) in eyes.into_iter().zip(&mut self.swapchains) {
            let image = swapchain.acquire_image()?;
            swapchain.wait_image(xr::Duration::from_nanos(LONGEST_WAIT))?;
            views.push((eye, &images[image as usize]));
        }
        let own = context.viewer.own_figure();
        // A body that something else moves may be some way from the headset.
        let is_first_person = self.is_sensor
            || context.viewer.own_eyes().is_some_and(|eyes| {
                (eyes - context.viewer.locomotion.play_area_from_body.origin()).norm() < 0.5
            });
        let mut scene = context.viewer.scene(context.room, own.as_ref(), is_first_person);
        scene.strokes.extend(self.comfort.aim().into_iter().flat_map(teleport_strokes));
        scene.panel = (!context.text.is_empty()).then(|| {
            let locomotion = &context.viewer.locomotion;
            let anchor =
                Rigid::at(locomotion.room_from_body().origin(), locomotion.room_from_play_area.rotation);
            let corner =
                anchor * Rigid::at(PANEL, aim((Vec3::z(), Vec3::y()), (Vec3::x() * 0.2 - PANEL, Vec3::y())));
            Panel { text: context.text.as_str().into(), corner, line_height: 32, metres_per_pixel: 0.0008 }
        });
        self.renderer.draw(&scene, &views);
        self.swapchains.iter_mut().try_for_each(|eye| Ok(eye.swapchain.release_image()?))
    }
}

fn handle_buttons([left, right]: &[ControllerState; 2], viewer: &mut LocalViewerState) {
    if left.is_button_clicked {
        viewer.toggle_mirror();
    }
    if right.is_button_clicked && right.is_squeezed {
        viewer.shows_stats = !viewer.shows_stats;
    } else if right.is_button_clicked {
        viewer.wants_mute_toggled = !viewer.wants_mute_toggled;
    }
}

impl Screen for XrScreen {
    fn wait(&mut self) -> Result<Readiness, ScreenError> {
        self.gpu.check()?;
        self.handle_events()?;
        Ok(match self.state {
            SessionState::EXITING => Readiness::Closed,
            SessionState::READY
            | SessionState::SYNCHRONIZED
            | SessionState::VISIBLE
            | SessionState::FOCUSED => {
                self.frame = Some(self.waiter.wait()?);
                Readiness::Ready
            }
            _ => Readiness::Idle,
        })
    }

    fn draw(&mut self, mut context: FrameContext<'_>) -> Result<(), ScreenError> {
        let Some(xr::FrameState { predicted_display_time: time, should_render, .. }) = self.frame.take()
        else {
            return Ok(());
        };
        self.stream.begin()?;
        let room_from_tracking = self.steer(&mut context, time)?.filter(|_| should_render);
        let (flags, views) = self.session.locate_views(STEREO, time, &self.tracking.space)?;
        let eye = |index: usize| {
            let xr::View { pose, fov } = views.get(index)?;
            let is_known = flags.contains(xr::ViewStateFlags::ORIENTATION_VALID);
            let edges = [Vec2::new(fov.angle_left, fov.angle_down), Vec2::new(fov.angle_right, fov.angle_up)]
                .map(|edge| edge.map(f32::tan));
            Some(Eye {
                room_from_eye: room_from_tracking? * space::rigid(*pose).filter(|_| is_known)?,
                edges,
            })
        };
        let Some(eyes) = eye(0).zip(eye(1)) else { return Ok(self.stream.end(time, self.blend, &[])?) };
        self.render(&mut context, eyes.into())?;
        let views = [0, 1].map(|eye| {
            let EyeSwapchain { images, swapchain } = &self.swapchains[eye];
            let extent = xr::Extent2Di {
                width: images[0].texture().width() as i32,
                height: images[0].texture().height() as i32,
            };
            let image = xr::SwapchainSubImage::new()
                .swapchain(swapchain)
                .image_rect(xr::Rect2Di { extent, ..Default::default() });
            xr::CompositionLayerProjectionView::new()
                .pose(views[eye].pose)
                .fov(views[eye].fov)
                .sub_image(image)
        });
        self.stream.end(
            time,
            self.blend,
            &[&xr::CompositionLayerProjection::new().space(&self.tracking.space).views(&views)],
        )?;
        metrics::counter!("bodycast_display_stereo_frames_total").increment(1);
        Ok(())
    }
}

impl Drop for XrScreen {
    /// The runtime's images must not go while they are being drawn on.
    fn drop(&mut self) {
        drop(self.gpu.wait());
    }
}
