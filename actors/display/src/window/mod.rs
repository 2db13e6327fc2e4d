//! The room in a window.

mod close_ups;
mod controls;
mod desktop;
#[cfg(feature = "gamepad")]
mod gamepad;
mod input;

use std::time::{Duration, Instant};

use bodycast_model::{Rigid, RigidExt, Vec2};
use wgpu::CurrentSurfaceTexture;

use self::close_ups::{CloseUps, Glass};
use self::controls::Controls;
use self::desktop::Canvas;
pub use self::desktop::{Desktop, MainThread};
use crate::render::{Eye, Gpu, Panel, Renderer};
use crate::screen::{FrameContext, Readiness, Screen};
use crate::steering::{CameraPose, FlatCamera};
use crate::{LocalViewerState, ScreenError};

/// In points.
const LINE_HEIGHT: f32 = 17.0;
/// In points.
const MARGIN: f32 = 12.0;
/// For a desktop that does not hold frames to its display's rate.
const SHORTEST_FRAME: Duration = Duration::from_millis(4);

/// `None` if this build has no support for them.
pub fn list_gamepads() -> Option<Vec<String>> {
    #[cfg(feature = "gamepad")]
    return Some(gamepad::Gamepads::open().names());
    #[cfg(not(feature = "gamepad"))]
    None
}

pub struct WindowScreen {
    /// From `wait` until `draw`. It must be dropped before its surface.
    target: Option<wgpu::SurfaceTexture>,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    /// The size that the surface is set up for.
    configured: Option<[u32; 2]>,
    gpu: Gpu,
    renderer: Renderer,
    desktop: Desktop,
    controls: Controls,
    close_ups: CloseUps,
    last_frame: Instant,
    #[cfg(feature = "gamepad")]
    gamepads: gamepad::Gamepads,
}

impl WindowScreen {
    pub fn open(desktop: Desktop) -> Result<Self, ScreenError> {
        let Canvas { instance, surface } = desktop.canvas()?;
        let gpu = Gpu::open_for(&instance, Some(&surface))?;
        let format = surface
            .get_capabilities(&gpu.adapter)
            .formats
            .into_iter()
            .find(|format| *format != format.remove_srgb_suffix());
        let (Some(format), Some(usual)) = (format, surface.get_default_config(&gpu.adapter, 1, 1)) else {
            return Err(ScreenError::NoGraphics("the window takes no sRGB colour".into()));
        };
        let controls = Controls::new(aspect_of(desktop.input.lock().size));
        Ok(Self {
            target: None,
            surface,
            config: wgpu::SurfaceConfiguration {
                format,
                present_mode: wgpu::PresentMode::Fifo,
                desired_maximum_frame_latency: 1,
                ..usual
            },
            configured: None,
            renderer: Renderer::new(gpu.clone(), format),
            gpu,
            desktop,
            controls,
            close_ups: CloseUps::default(),
            last_frame: Instant::now(),
            #[cfg(feature = "gamepad")]
            gamepads: gamepad::Gamepads::open(),
        })
    }

    /// In the top left corner, with its pixels on the window's.
    fn panel(&self, context: &FrameContext<'_>, eye: &Eye, scale: f32) -> Option<Panel> {
        let text = match (self.controls.shows_help, context.viewer.shows_stats) {
            (true, _) => format!("{}\n\n{}", context.text, input::HELP),
            (_, true) if context.viewer.framing.is_conversation() => {
                format!("{}\nF shows the room, and H the keys", context.text)
            }
            (_, true) => format!("{}\nF shows faces, and H the keys", context.text),
            _ => Some(context.text.clone()).filter(|text| !text.is_empty())?,
        };
        let metres_per_pixel = 1.0 / eye.focal_length(self.config.height);
        let margin = (MARGIN * scale).round() * metres_per_pixel;
        let corner =
            eye.room_from_eye * Rigid::translation(eye.edges[0].x + margin, eye.edges[1].y - margin, -1.0);
        Some(Panel {
            text: text.trim_start().into(),
            corner,
            line_height: (LINE_HEIGHT * scale) as u32,
            metres_per_pixel,
        })
    }
}

fn aspect_of([width, height]: [u32; 2]) -> f32 {
    width as f32 / height.max(1) as f32
}

impl Screen for WindowScreen {
    fn wait(&mut self) -> Result<Readiness, ScreenError> {
        self.gpu.check()?;
        let size = match &*self.desktop.input.lock() {
            input if input.is_closed => return Ok(Readiness::Closed),
            input if input.is_hidden || input.size.contains(&0) => return Ok(Readiness::Idle),
            input => input.size,
        };
        if self.configured.replace(size) != Some(size) {
            [self.config.width, self.config.height] = size;
            self.surface.configure(&self.gpu.device, &self.config);
            self.gpu.check()?;
        }
        std::thread::sleep(SHORTEST_FRAME.saturating_sub(self.last_frame.elapsed()));
        self.target = match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(target) => Some(target),
            CurrentSurfaceTexture::Suboptimal(target) => {
                self.configured = None;
                Some(target)
            }
            CurrentSurfaceTexture::Outdated => {
                self.configured = None;
                None
            }
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => None,
            CurrentSurfaceTexture::Lost | CurrentSurfaceTexture::Validation => {
                return Err(ScreenError::Lost("the window's surface has gone".into()));
            }
        };
        self.last_frame = Instant::now();
        Ok(if self.target.is_some() { Readiness::Ready } else { Readiness::Idle })
    }

    fn draw(&mut self, context: FrameContext<'_>) -> Result<(), ScreenError> {
        let Some(target) = self.target.take() else { return Ok(()) };
        let scale = self.desktop.input.lock().scale;
        #[cfg_attr(not(feature = "gamepad"), expect(unused_mut))]
        let mut input = self.desktop.input.lock().poll_frame();
        #[cfg(feature = "gamepad")]
        self.gamepads.add_input(&mut input);
        context.viewer.framing.handle_others(context.room.present().count());
        self.controls.handle_input(context.elapsed, &input, context.viewer);
        context.local_inputs.send(context.viewer.local_input(context.time, &context.place));

        let size = [self.config.width, self.config.height];
        let aspect = aspect_of(size);
        let CameraPose { room_from_camera, is_first_person } =
            self.controls.camera.pose(&context.viewer.locomotion, context.viewer.is_third_person, aspect);
        let eye = Eye::centred(room_from_camera, FlatCamera::field_of_view(aspect), size);
        let own = context.viewer.own_figure();
        let mut scene = context.viewer.scene(context.room, own.as_ref(), is_first_person);
        scene.panel = self.panel(&context, &eye, scale);
        let glass = Glass {
            size: Vec2::from(size.map(|pixels| pixels as f32)) / scale,
            pixels_per_point: scale,
            eye,
        };
        let viewer =
            context.viewer.framing.is_conversation().then(|| context.viewer.locomotion.room_from_body());
        self.close_ups.add_tiles(context.elapsed, viewer, &glass, &mut scene);
        let self_view = self.close_ups.add_self_view(context.elapsed, &glass, &mut scene);
        self.renderer.draw(&scene, &[(eye, &target.texture.create_view(&Default::default()))]);
        self.gpu.queue.present(target);

        let LocalViewerState { viewpoint, own_face, .. } = context.viewer;
        viewpoint.camera = Some(room_from_camera.origin());
        viewpoint.close_ups.clear();
        viewpoint.close_ups.extend(self.close_ups.close_ups());
        own_face.target = self_view.unwrap_or(own_face.target);
        Ok(())
    }
}
