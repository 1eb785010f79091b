//! The window's events, and what each does.

use std::path::PathBuf;
use std::thread::{Builder, Scope};
use std::time::{Duration, Instant};

use glam::DVec2;
use quadray::{Picture, Renderer, Scene};
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::{MouseButton, MouseScrollDelta, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoopProxy};
use winit::keyboard::{Key, NamedKey};
use winit::window::{Window, WindowId};

use super::canvas::Canvas;
use super::screen::{ALARM, PLAIN, Screen};
use super::stage::Stage;
use super::{Arguments, News, no_window, saved_view};
use crate::cli::failure::{Failure, Result};
use crate::cli::tell;

const HELP: &str = "drag: turn   right drag: pan   wheel: zoom   [ ]: ball   arrows: parameters\n\
                    S: save picture   W: save scene   R: reset   H: hide   Q: quit";

/// How often the scene file is looked at.
const POLL: Duration = Duration::from_millis(150);

/// The degrees of turn for a drag across the window's height.
const SWING: f64 = 180.0;

/// The zoom for one notch of the wheel, and the pixels of a touchpad that count as one.
const NOTCH: f64 = 1.1;
const NOTCH_PIXELS: f64 = 40.0;

/// The most of a monitor's width or height that the window takes unasked.
const MONITOR_SHARE: f64 = 0.85;

pub struct App<'scope, 'env> {
    arguments: &'scope Arguments,
    renderer: Renderer<'scope>,
    scope: &'scope Scope<'scope, 'env>,
    news: EventLoopProxy<News>,
    stage: Stage<'scope>,
    canvas: Canvas,
    screen: Option<Screen>,
    picture: Option<Picture>,
    /// Why the file as it now is cannot be shown.
    broken: Option<String>,
    /// How the last command ended, until the scene changes.
    remark: Option<Result<String, String>>,
    shows_help: bool,
    pointer: Option<DVec2>,
    /// The button that is held.
    dragging: Option<MouseButton>,
    is_shifted: bool,
    next_poll: Instant,
    outcome: Result<()>,
}

impl<'scope, 'env> App<'scope, 'env> {
    pub fn new(
        arguments: &'scope Arguments,
        stage: Stage<'scope>,
        [drafter, renderer]: [Renderer<'scope>; 2],
        scope: &'scope Scope<'scope, 'env>,
        news: EventLoopProxy<News>,
    ) -> Result<Self> {
        Ok(Self {
            canvas: Canvas::new([drafter, renderer], scope, news.clone())
                .map_err(Failure::no_thread)?,
            arguments,
            renderer,
            scope,
            news,
            stage,
            screen: None,
            picture: None,
            broken: None,
            remark: None,
            shows_help: true,
            pointer: None,
            dragging: None,
            is_shifted: false,
            next_poll: Instant::now(),
            outcome: Ok(()),
        })
    }

    /// Why the window closed.
    pub fn finish(self) -> Result<()> {
        self.outcome
    }

    fn open(&self, events: &ActiveEventLoop) -> Result<Screen> {
        let wanted = DVec2::from(self.stage.scene().size().map(f64::from));
        let monitor = events
            .primary_monitor()
            .or_else(|| events.available_monitors().next());
        let room = monitor.map(|monitor| DVec2::from(<[f64; 2]>::from(monitor.size())));
        let share = if self.arguments.scene_options.size.is_some() {
            1.0
        } else {
            MONITOR_SHARE
        };
        let fit = room
            .map(|room| (share * room / wanted).min_element())
            .filter(|&fit| fit > 0.0);
        let size = (wanted * fit.unwrap_or(1.0).min(1.0)).ceil().as_uvec2();
        let attributes = Window::default_attributes()
            .with_title(self.title(false))
            .with_inner_size(PhysicalSize::new(size.x, size.y));
        Screen::new(events.create_window(attributes).map_err(no_window)?).map_err(no_window)
    }

    fn title(&self, is_refined: bool) -> String {
        let state = if is_refined { "" } else { " (drawing)" };
        format!(
            "{}{state} - quadray",
            self.arguments.source.name().display()
        )
    }

    /// The scene at the window's size, unless that has no pixels.
    fn scene(&self) -> Option<Scene> {
        let size = self.screen.as_ref()?.window.inner_size();
        self.stage.scene().with_size(size.into()).ok()
    }

    /// Has the scene drawn anew.
    fn changed(&mut self) {
        self.remark = None;
        if let Some((scene, screen)) = self.scene().zip(self.screen.as_ref()) {
            screen.window.set_title(&self.title(false));
            self.canvas.request(scene);
        }
    }

    fn repaint(&self) {
        if let Some(screen) = &self.screen {
            screen.window.request_redraw();
        }
    }

    fn paint(&mut self) -> Result<()> {
        let mut texts = Vec::new();
        if self.shows_help {
            texts.push((HELP.into(), PLAIN));
            texts.extend(self.stage.lines().into_iter().map(|line| (line, PLAIN)));
        }
        texts.extend(self.broken.clone().map(|cause| (cause, ALARM)));
        texts.extend(self.remark.clone().map(|remark| match remark {
            Ok(text) => (text, PLAIN),
            Err(cause) => (cause, ALARM),
        }));
        match &mut self.screen {
            Some(screen) => screen
                .show(self.picture.as_ref(), &texts)
                .map_err(no_window),
            None => Ok(()),
        }
    }

    fn press(&mut self, key: Key<&str>, events: &ActiveEventLoop) {
        match key {
            Key::Named(NamedKey::Escape) | Key::Character("q" | "Q") => events.exit(),
            Key::Named(NamedKey::ArrowUp) => self.stage.choose(-1),
            Key::Named(NamedKey::ArrowDown | NamedKey::Tab) => self.stage.choose(1),
            Key::Named(NamedKey::ArrowLeft) => self.step(-1.0),
            Key::Named(NamedKey::ArrowRight) => self.step(1.0),
            Key::Character("[") => self.resize(1.0 / NOTCH),
            Key::Character("]") => self.resize(NOTCH),
            Key::Character("h" | "H") => self.shows_help ^= true,
            Key::Character("r" | "R") => {
                self.stage.reset();
                self.changed();
            }
            Key::Character("s" | "S") => {
                let (name, renderer) = (self.arguments.source.name(), self.renderer);
                self.save(move |scene| saved_view::picture(name, renderer, scene));
            }
            Key::Character("w" | "W") => {
                let name = self.arguments.source.name();
                self.save(move |scene| saved_view::scene(name, scene));
            }
            _ => {}
        }
        self.repaint();
    }

    fn step(&mut self, direction: f64) {
        match self.stage.step(direction, self.is_shifted) {
            Ok(()) => self.changed(),
            Err(failure) => self.remark = Some(Err(failure.to_string())),
        }
    }

    fn resize(&mut self, factor: f64) {
        match self.stage.resize(factor) {
            Ok(()) => self.changed(),
            Err(failure) => self.remark = Some(Err(failure.to_string())),
        }
    }

    /// Saves the scene as it is now, on a thread of its own.
    fn save(&mut self, save: impl FnOnce(&Scene) -> Result<PathBuf> + Send + 'scope) {
        let (Some(scene), news) = (self.scene(), self.news.clone()) else {
            return;
        };
        let thread = Builder::new().spawn_scoped(self.scope, move || {
            let outcome = match save(&scene) {
                Ok(path) => {
                    tell("saved", path.display());
                    News::Saved(format!("saved {}", path.display()))
                }
                Err(failure) => {
                    tell("error", &failure);
                    News::Failed(failure.to_string())
                }
            };
            // The window may have closed meanwhile.
            let _ = news.send_event(outcome);
        });
        if let Err(failure) = thread.map_err(Failure::no_thread) {
            tell("error", &failure);
            self.remark = Some(Err(failure.to_string()));
        }
    }

    fn point_at(&mut self, place: DVec2) {
        let from = self
            .pointer
            .replace(place)
            .filter(|&from| self.dragging.is_some() && from != place);
        if let Some((from, screen)) = from.zip(self.screen.as_ref()) {
            // The surface follows the pointer, so the camera goes the other way.
            let way = (place - from) / f64::from(screen.window.inner_size().height);
            match self.dragging == Some(MouseButton::Left) && !self.is_shifted {
                true => self.stage.turn(-way.x * SWING, way.y * SWING),
                false => self.stage.pan(-way.x, way.y),
            }
            self.changed();
        }
    }

    fn fail(&mut self, outcome: Result<()>, events: &ActiveEventLoop) {
        if outcome.is_err() {
            self.outcome = outcome;
            events.exit();
        }
    }
}

impl ApplicationHandler<News> for App<'_, '_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let opened = self.open(events).map(|screen| self.screen = Some(screen));
        self.fail(opened, events);
        self.changed();
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => events.exit(),
            WindowEvent::Resized(_) => self.changed(),
            WindowEvent::RedrawRequested => {
                let painted = self.paint();
                self.fail(painted, events);
            }
            WindowEvent::ModifiersChanged(keys) => self.is_shifted = keys.state().shift_key(),
            WindowEvent::KeyboardInput {
                event,
                is_synthetic: false,
                ..
            } => {
                // Holding a key steps a parameter on, and does not save a file a moment.
                let repeats = matches!(event.logical_key, Key::Named(_));
                if event.state.is_pressed() && (repeats || !event.repeat) {
                    self.press(event.logical_key.as_ref(), events);
                }
            }
            WindowEvent::MouseInput { state, button, .. } => {
                self.dragging = state.is_pressed().then_some(button)
            }
            WindowEvent::CursorMoved { position, .. } => {
                self.point_at(DVec2::new(position.x, position.y))
            }
            WindowEvent::MouseWheel { delta, .. } => {
                self.stage.zoom(NOTCH.powf(match delta {
                    MouseScrollDelta::LineDelta(_, notches) => notches.into(),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / NOTCH_PIXELS,
                }));
                self.changed();
            }
            _ => {}
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, news: News) {
        match news {
            News::Picture { picture, completes } => {
                self.picture = Some(*picture);
                if let Some(screen) = &self.screen
                    && completes.is_some_and(|number| self.canvas.is_latest(number))
                {
                    screen.window.set_title(&self.title(true));
                }
            }
            News::Saved(text) => self.remark = Some(Ok(text)),
            News::Failed(cause) => self.remark = Some(Err(cause)),
        }
        self.repaint();
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if Instant::now() >= self.next_poll {
            if let Some(outcome) = self.stage.reload() {
                self.broken = outcome.err().map(|failure| failure.to_string());
                match &self.broken {
                    Some(cause) => tell("error", cause),
                    None => self.changed(),
                }
                self.repaint();
            }
            self.next_poll = Instant::now() + POLL;
        }
        events.set_control_flow(ControlFlow::WaitUntil(self.next_poll));
    }
}
