//! `quadray view`: a window on a scene.
//!
//! The window's thread only handles events and copies finished pictures to the screen. Drawing is
//! the [`canvas`]'s, with the same renderer as `quadray render`, so the viewer works on every
//! backend and what it saves is what it shows.

mod app;
mod canvas;
mod saved_view;
mod screen;
mod stage;

use winit::event_loop::EventLoop;

use super::backend::{self, BackendOptions};
use super::drawing_options::DrawingOptions;
use super::failure::{Failure, Result};
use super::scene_options::SceneOptions;
use super::source::Source;
use app::App;
use stage::Stage;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,

    #[command(flatten)]
    scene_options: SceneOptions,

    #[command(flatten)]
    drawing: DrawingOptions,

    #[command(flatten)]
    backend: BackendOptions,
}

/// What other threads tell the window's.
enum News {
    Picture {
        picture: Box<quadray::Picture>,
        /// The number of the request, if this is its last and best picture.
        completes: Option<u64>,
    },
    Saved(String),
    Failed(String),
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let stage = Stage::open(&arguments.source, &arguments.scene_options)?;
    let engine = arguments.backend.engine()?.favoring_gpu();
    let (drafter, renderer) = (
        arguments.drawing.drafter(&engine)?,
        arguments.drawing.renderer(&engine)?,
    );
    let events = event_loop()?;
    // Leaving the scope waits for any picture that is still being saved.
    let outcome = std::thread::scope(|scope| {
        let mut app = App::new(
            arguments,
            stage,
            [drafter, renderer],
            scope,
            events.create_proxy(),
        )?;
        events.run_app(&mut app).map_err(no_window)?;
        app.finish()
    });
    backend::report_fault(&engine);
    outcome
}

fn event_loop() -> Result<EventLoop<News>> {
    #[cfg(target_os = "linux")]
    {
        let display = std::env::var("DISPLAY").unwrap_or_default();
        if display.is_empty() {
            return Err(no_window("there is no display, since DISPLAY is not set"));
        }
        // Without this library, winit would panic.
        if xkbcommon_dl::x11::xkbcommon_x11_option().is_none() {
            return Err(no_window(
                "a display needs libxkbcommon-x11, which is not installed",
            ));
        }
    }
    (EventLoop::with_user_event().build()).map_err(|error| {
        // The message starts with a place in winit's source.
        let message = error.to_string();
        let cause = message
            .split_once(": ")
            .map_or(&*message, |(_, cause)| cause);
        no_window(format_args!("the display cannot be reached ({cause})"))
    })
}

fn no_window(cause: impl std::fmt::Display) -> Failure {
    Failure::System(format!(
        "cannot open a window: {cause}; `quadray render` draws to a file"
    ))
}
