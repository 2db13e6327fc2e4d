//! The room in a window.

mod desktop;
#[cfg(feature = "gamepad")]
mod gamepad;
mod input;
mod walker;

use std::time::{Duration, Instant};

use bodycast_model::Rigid;
use wgpu::CurrentSurfaceTexture;

pub use self::desktop::{Desktop, MainThread};
use self::walker::Walker;
use crate::ScreenError;
use crate::render::{Eye, Gpu, Panel, Renderer};
use crate::screen::{Moment, Readiness, Screen};

/// Radians from the bottom of the window to its top.
const FIELD: f32 = 1.0;
/// In points.
const LINE_HEIGHT: f32 = 17.0;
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
    walker: Walker,
    last_frame: Instant,
    #[cfg(feature = "gamepad")]
    gamepads: gamepad::Gamepads,
}

impl WindowScreen {
    pub fn open(desktop: Desktop) -> Result<Self, ScreenError> {
        let (instance, surface) = desktop.canvas()?;
        let gpu = Gpu::open_for(&instance, Some(&surface))?;
        let format = surface
            .get_capabilities(&gpu.adapter)
            .formats
            .into_iter()
            .find(|format| *format != format.remove_srgb_suffix());
        let (format, usual) = format
            .zip(surface.get_default_config(&gpu.adapter, 1, 1))
            .ok_or_else(|| ScreenError::NoGraphics("the window takes no sRGB colour".into()))?;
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
            walker: Walker::default(),
            last_frame: Instant::now(),
            #[cfg(feature = "gamepad")]
            gamepads: gamepad::Gamepads::open(),
        })
    }

    /// In the top left corner, with its pixels on the window's.
    fn panel(&self, moment: &Moment<'_>, eye: &Eye, scale: f32) -> Option<Panel> {
        let text = match (self.walker.shows_help, moment.viewer.shows_figures) {
            (true, _) => format!("{}\n\n{}", moment.text, input::HELP),
            (_, true) => format!("{}\nH shows the keys", moment.text),
            _ => Some(moment.text.clone()).filter(|text| !text.is_empty())?,
        };
        let metres_a_pixel = 1.0 / eye.focal_length(self.config.height);
        let margin = (MARGIN * scale).round() * metres_a_pixel;
        let corner =
            eye.room_from_eye * Rigid::translation(eye.edges[0].x + margin, eye.edges[1].y - margin, -1.0);
        Some(Panel {
            text: text.trim_start().into(),
            corner,
            line_height: (LINE_HEIGHT * scale) as u32,
            metres_a_pixel,
        })
    }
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
            CurrentSurfaceTexture::Suboptimal(target) => self.configured.take().and(Some(target)),
            CurrentSurfaceTexture::Outdated => self.configured.take().and(None),
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => None,
            CurrentSurfaceTexture::Lost | CurrentSurfaceTexture::Validation => {
                return Err(ScreenError::Lost("the window's surface has gone".into()));
            }
        };
        self.last_frame = Instant::now();
        Ok(if self.target.is_some() { Readiness::Ready } else { Readiness::Idle })
    }

    fn draw(&mut self, moment: Moment<'_>) -> Result<(), ScreenError> {
        let Some(target) = self.target.take() else { return Ok(()) };
        #[cfg_attr(not(feature = "gamepad"), expect(unused_mut))]
        let (mut wishes, scale) = {
            let mut input = self.desktop.input.lock();
            (input.poll_wishes(), input.scale)
        };
        #[cfg(feature = "gamepad")]
        self.gamepads.add_wishes(&mut wishes);
        self.walker.handle_wishes(moment.elapsed, &wishes, moment.viewer);
        moment.local_inputs.send(moment.viewer.drive(moment.time, &moment.place));

        let ((room_from_eye, is_inside), own) =
            (self.walker.room_from_eye(moment.viewer), moment.viewer.own_body());
        let eye = Eye::centred(room_from_eye, FIELD, [self.config.width, self.config.height]);
        let mut scene = moment.viewer.scene(moment.view, own.as_ref(), is_inside);
        scene.panel = self.panel(&moment, &eye, scale);
        self.renderer.draw(&scene, &[(eye, &target.texture.create_view(&Default::default()))]);
        self.gpu.queue.present(target);
        Ok(())
    }
}
