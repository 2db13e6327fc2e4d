//! The window itself. Some systems allow one only on the main thread, so it lives there, and outlives the actor.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};

use parking_lot::Mutex;
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::{DeviceEvent, DeviceId, ElementState, MouseButton, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoop, EventLoopProxy};
use winit::keyboard::{KeyCode, PhysicalKey};
use winit::window::{CursorGrabMode, Fullscreen, Window, WindowId};

use super::input::WindowInput;
use crate::ScreenError;
use crate::render::new_instance;

const SIZE: LogicalSize<u32> = LogicalSize::new(1280, 720);

type Answer<T> = SyncSender<Result<T, ScreenError>>;

pub(super) struct Canvas {
    pub instance: wgpu::Instance,
    pub surface: wgpu::Surface<'static>,
}

/// Asks the main thread to start its event loop.
struct DesktopRequest {
    title: String,
    answer: Answer<Desktop>,
}

enum Request {
    /// The first also opens the window.
    Canvas(Answer<Canvas>),
    Finish,
}

/// A way to ask the main thread for the desktop.
pub struct MainThread {
    wanted: Sender<DesktopRequest>,
    events: Mutex<Option<EventLoopProxy<Request>>>,
}

impl MainThread {
    /// Call it on the main thread. `work` runs on another, and this returns when that does.
    pub fn lend<T: Send>(work: impl FnOnce(&Self) -> T + Send) -> T {
        let (wanted, asked) = channel();
        std::thread::scope(|scope| {
            // As much stack as a main thread has.
            let working = std::thread::Builder::new()
                .stack_size(8 << 20)
                .spawn_scoped(scope, || work(&Self { wanted, events: Mutex::default() }));
            serve(&asked);
            working
                .expect("a thread can be started")
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    /// It can be had once. No window shows until a display actor starts.
    pub fn desktop(&self, title: &str) -> Result<Desktop, ScreenError> {
        let desktop =
            ask(|answer| drop(self.wanted.send(DesktopRequest { title: title.to_owned(), answer })))?;
        *self.events.lock() = Some(desktop.events.clone());
        Ok(desktop)
    }
}

impl Drop for MainThread {
    fn drop(&mut self) {
        if let Some(events) = &*self.events.lock() {
            drop(events.send_event(Request::Finish));
        }
    }
}

#[derive(Clone)]
pub struct Desktop {
    events: EventLoopProxy<Request>,
    pub(super) input: Arc<Mutex<WindowInput>>,
}

impl Desktop {
    pub(super) fn canvas(&self) -> Result<Canvas, ScreenError> {
        ask(|answer| drop(self.events.send_event(Request::Canvas(answer))))
    }
}

fn ask<T>(send: impl FnOnce(Answer<T>)) -> Result<T, ScreenError> {
    let (answer, answered) = sync_channel(1);
    send(answer);
    answered.recv().unwrap_or_else(|_| Err(ScreenError::NoDisplay("the desktop has gone".into())))
}

fn serve(asked: &Receiver<DesktopRequest>) {
    let Ok(DesktopRequest { title, answer }) = asked.recv() else { return };
    match EventLoop::with_user_event().build() {
        Ok(events) => {
            let mut app = WindowApp { title, window: None, input: Arc::default(), is_captured: false };
            drop(answer.send(Ok(Desktop { events: events.create_proxy(), input: app.input.clone() })));
            drop(events.run_app(&mut app));
            app.input.lock().is_closed = true;
        }
        Err(error) => drop(answer.send(Err(no_display(&error)))),
    }
}

/// winit's errors begin with a place in its own source.
fn no_display(error: &dyn std::error::Error) -> ScreenError {
    let text = error.to_string();
    let cause =
        text.strip_prefix("os error at ").and_then(|text| Some(text.split_once(": ")?.1)).unwrap_or(&text);
    ScreenError::NoDisplay(cause.trim_end_matches('.').to_owned())
}

struct WindowApp {
    title: String,
    window: Option<Arc<Window>>,
    input: Arc<Mutex<WindowInput>>,
    is_captured: bool,
}

impl WindowApp {
    fn canvas(&mut self, events: &ActiveEventLoop) -> Result<Canvas, ScreenError> {
        let window = match self.window.clone() {
            Some(window) => window,
            None => {
                let attributes = Window::default_attributes().with_title(&self.title).with_inner_size(SIZE);
                self.window
                    .insert(Arc::new(events.create_window(attributes).map_err(|error| no_display(&error))?))
                    .clone()
            }
        };
        self.input.lock().handle_size(window.inner_size().into(), window.scale_factor());
        let instance = new_instance();
        let surface =
            instance.create_surface(window).map_err(|error| ScreenError::NoGraphics(error.to_string()))?;
        Ok(Canvas { instance, surface })
    }

    fn capture(&mut self, window: &Window, wanted: bool) {
        let modes: &[_] = if wanted {
            &[CursorGrabMode::Locked, CursorGrabMode::Confined]
        } else {
            &[CursorGrabMode::None]
        };
        // Each desktop has one of the two. With neither, looking works until the pointer leaves the window.
        modes.iter().any(|&mode| window.set_cursor_grab(mode).is_ok());
        window.set_cursor_visible(!wanted);
        self.is_captured = wanted;
    }
}

impl ApplicationHandler<Request> for WindowApp {
    fn resumed(&mut self, _: &ActiveEventLoop) {}

    fn user_event(&mut self, events: &ActiveEventLoop, request: Request) {
        match request {
            Request::Canvas(answer) => drop(answer.send(self.canvas(events))),
            Request::Finish => events.exit(),
        }
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(window) = self.window.clone() else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.input.lock().is_closed = true,
            WindowEvent::Resized(size) => self.input.lock().handle_size(size.into(), window.scale_factor()),
            WindowEvent::Occluded(is_hidden) => self.input.lock().is_hidden = is_hidden,
            WindowEvent::MouseInput { state: ElementState::Pressed, button: MouseButton::Left, .. } => {
                self.capture(&window, true)
            }
            WindowEvent::Focused(false) => {
                self.capture(&window, false);
                self.input.lock().release_keys();
            }
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. } if !event.repeat => {
                match (event.physical_key, event.state) {
                    (PhysicalKey::Code(KeyCode::Escape), ElementState::Pressed) => {
                        self.capture(&window, false)
                    }
                    (PhysicalKey::Code(KeyCode::F11), ElementState::Pressed) => window.set_fullscreen(
                        window.fullscreen().is_none().then_some(Fullscreen::Borderless(None)),
                    ),
                    (PhysicalKey::Code(key), state) => self.input.lock().handle_key(key, state.is_pressed()),
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        if let DeviceEvent::MouseMotion { delta } = event
            && self.is_captured
        {
            self.input.lock().handle_mouse(delta);
        }
    }
}
