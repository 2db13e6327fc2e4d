//! The room in an OpenXR headset.

mod body;
mod comfort;
mod controllers;
mod hands;
mod runtime;
mod senses;
mod space;
mod vulkan;

use bodycast_model::math::aim;
use bodycast_model::{Headset, LocalInput, Rigid, RigidExt, Vec2, Vec3};
use openxr as xr;
use openxr::SessionState;

use self::comfort::Comfort;
pub use self::runtime::Runtime;
use self::senses::{Senses, carried};
use self::vulkan::Chain;
use crate::ScreenError;
use crate::render::{Eye, Gpu, Panel, Renderer};
use crate::screen::{Moment, Readiness, Screen};

const STEREO: xr::ViewConfigurationType = xr::ViewConfigurationType::PRIMARY_STEREO;
/// Nanoseconds. A compositor that keeps an image for longer has hung.
const LONGEST_WAIT: i64 = 10_000_000_000;
/// The figures float low and to the left, out of the way of faces. From the eyes, looking level along +Z.
const PANEL: Vec3 = Vec3::new(0.55, -0.38, 0.85);

/// The fields are in the order in which they must be dropped.
pub struct XrScreen {
    renderer: Renderer,
    chains: [Chain; 2],
    senses: Senses,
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
        let (gpu, session, waiter, stream) = vulkan::open_session(&runtime)?;
        let chains = [Chain::new(&gpu, &session, size)?, Chain::new(&gpu, &session, size)?];
        Ok(Self {
            renderer: Renderer::new(gpu.clone(), chains[0].images[0].texture().format()),
            senses: Senses::open(&runtime, &session, is_sensor)?,
            blend: blends
                .into_iter()
                .min_by_key(|blend| blend.into_raw())
                .unwrap_or(xr::EnvironmentBlendMode::OPAQUE),
            state: SessionState::IDLE,
            frame: None,
            new_origin: None,
            comfort: Comfort::default(),
            chains,
            stream,
            waiter,
            session,
            gpu,
            is_sensor,
        })
    }

    fn handle_events(&mut self) -> Result<(), ScreenError> {
        let (instance, mut buffer) = (self.session.instance().clone(), xr::EventDataBuffer::new());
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
    fn sense(&mut self, moment: &mut Moment<'_>, time: xr::Time) -> Result<Option<Rigid>, ScreenError> {
        if self.new_origin.take_if(|change| change.as_nanos() <= time.as_nanos()).is_some() {
            self.comfort.handle_new_origin();
        }
        // While nothing is visible the headset is probably on a table, and its wearer's avatar should not be.
        let is_worn = matches!(self.state, SessionState::VISIBLE | SessionState::FOCUSED);
        let sensed: Option<(Headset, Rigid)> =
            self.senses.poll(&self.session, time)?.filter(|_| is_worn).map(|(headset, held)| {
                let room_from_tracking = self.comfort.handle_frame(
                    moment.elapsed,
                    &headset.eyes,
                    self.senses.has_floor,
                    &held,
                    moment.viewer,
                );
                (headset, room_from_tracking)
            });
        let with_legs = self.senses.has_floor && !moment.viewer.is_seated;
        let headset = sensed
            .as_ref()
            .filter(|_| self.is_sensor)
            .map(|(headset, room)| carried(headset, &(moment.place.inverse() * room), with_legs));
        moment.local_inputs.send(LocalInput { headset, ..moment.viewer.drive(moment.time, &moment.place) });
        Ok(sensed.map(|(_, room_from_tracking)| room_from_tracking))
    }

    fn render(&mut self, moment: &Moment<'_>, eyes: [Eye; 2]) -> Result<(), ScreenError> {
        let mut views = Vec::with_capacity(2);
        for (eye, Chain { images, swapchain }) in eyes.into_iter().zip(&mut self.chains) {
            let image = swapchain.acquire_image()?;
            swapchain.wait_image(xr::Duration::from_nanos(LONGEST_WAIT))?;
            views.push((eye, &images[image as usize]));
        }
        let own = moment.viewer.own_body();
        // A body that something else moves may be some way from the headset.
        let is_inside = self.is_sensor
            || moment
                .viewer
                .own_eyes()
                .is_some_and(|eyes| (eyes - moment.viewer.play_area_from_body.origin()).norm() < 0.5);
        let mut scene = moment.viewer.scene(moment.view, own.as_ref(), is_inside);
        scene.strokes.extend(self.comfort.strokes());
        scene.panel = (!moment.text.is_empty()).then(|| {
            let stage = Rigid::at(
                moment.viewer.room_from_body().origin(),
                moment.viewer.locomotion.room_from_play_area.rotation,
            );
            let corner =
                stage * Rigid::at(PANEL, aim((Vec3::z(), Vec3::y()), (Vec3::x() * 0.2 - PANEL, Vec3::y())));
            Panel { text: moment.text.as_str().into(), corner, line_height: 32, metres_a_pixel: 0.0008 }
        });
        self.renderer.draw(&scene, &views);
        self.chains.iter_mut().try_for_each(|chain| Ok(chain.swapchain.release_image()?))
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

    fn draw(&mut self, mut moment: Moment<'_>) -> Result<(), ScreenError> {
        let Some(xr::FrameState { predicted_display_time: time, should_render, .. }) = self.frame.take()
        else {
            return Ok(());
        };
        self.stream.begin()?;
        let room_from_tracking = self.sense(&mut moment, time)?.filter(|_| should_render);
        let (flags, views) = self.session.locate_views(STEREO, time, &self.senses.space)?;
        let eye = |index: usize| {
            let (xr::View { pose, fov }, is_known) =
                (views.get(index)?, flags.contains(xr::ViewStateFlags::ORIENTATION_VALID));
            let edges = [Vec2::new(fov.angle_left, fov.angle_down), Vec2::new(fov.angle_right, fov.angle_up)]
                .map(|edge| edge.map(f32::tan));
            Some(Eye {
                room_from_eye: room_from_tracking? * space::rigid(*pose).filter(|_| is_known)?,
                edges,
            })
        };
        let Some(eyes) = eye(0).zip(eye(1)) else { return Ok(self.stream.end(time, self.blend, &[])?) };
        self.render(&moment, eyes.into())?;
        let views = [0, 1].map(|eye| {
            let Chain { images, swapchain } = &self.chains[eye];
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
            &[&xr::CompositionLayerProjection::new().space(&self.senses.space).views(&views)],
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
