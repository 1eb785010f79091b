//! The thread that draws: a quick draft of each new scene, and the full picture once they stop.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{Builder, Scope};
use std::time::Duration;

use quadray::frontend::drafts::Drafts;
use quadray::{Error, Renderer, Scene};
use winit::event_loop::EventLoopProxy;

use super::News;

/// How long the scene must stay still before it is refined.
const STILLNESS: Duration = Duration::from_millis(120);

/// The thread ends when this is dropped.
pub struct Canvas {
    requests: Sender<(u64, Scene)>,
    /// The number of the latest request. Any other is no longer worth refining.
    latest: Arc<AtomicU64>,
}

impl Canvas {
    pub fn new<'scope>(
        [drafter, renderer]: [Renderer<'scope>; 2],
        scope: &'scope Scope<'scope, '_>,
        news: EventLoopProxy<News>,
    ) -> io::Result<Self> {
        let (requests, queue) = mpsc::channel();
        let latest = Arc::new(AtomicU64::new(0));
        let artist = Artist {
            drafter,
            renderer,
            news,
            latest: Arc::clone(&latest),
            drafts: Drafts::default(),
        };
        Builder::new().spawn_scoped(scope, move || artist.serve(&queue))?;
        Ok(Self { requests, latest })
    }

    pub fn request(&self, scene: Scene) {
        let number = self.latest.fetch_add(1, Ordering::Relaxed) + 1;
        // Only a panic ends the thread early, and the scope reports that.
        let _ = self.requests.send((number, scene));
    }

    pub fn is_latest(&self, number: u64) -> bool {
        self.latest.load(Ordering::Relaxed) == number
    }
}

impl Drop for Canvas {
    fn drop(&mut self) {
        self.latest.fetch_add(1, Ordering::Relaxed);
    }
}

struct Artist<'a> {
    drafter: Renderer<'a>,
    renderer: Renderer<'a>,
    news: EventLoopProxy<News>,
    latest: Arc<AtomicU64>,
    drafts: Drafts,
}

impl Artist<'_> {
    fn serve(mut self, queue: &Receiver<(u64, Scene)>) {
        let mut next = queue.recv().ok();
        while let Some(request) = next {
            let (number, scene) = queue.try_iter().last().unwrap_or(request);
            // Never cancelled, or a steady drag would show nothing.
            let draft = self.drafts.draw(self.drafter, &scene);
            self.deliver(draft, None);
            next = match queue.recv_timeout(STILLNESS) {
                Err(RecvTimeoutError::Timeout) => {
                    self.refine(number, &scene);
                    queue.recv().ok()
                }
                other => other.ok(),
            };
        }
    }

    /// First every pixel, which is quick, and then all that `quadray render` would do.
    fn refine(&self, number: u64, scene: &Scene) {
        let is_stale = || self.latest.load(Ordering::Relaxed) != number;
        let [drafter, renderer] =
            [self.drafter, self.renderer].map(|each| each.with_cancellation(&is_stale));
        self.deliver(drafter.render(&scene.clone().with_occlusion(false)), None);
        if !is_stale() {
            self.deliver(renderer.render(scene), Some(number));
        }
    }

    fn deliver(&self, drawn: Result<quadray::Picture, Error>, completes: Option<u64>) {
        let news = match drawn {
            Ok(picture) => News::Picture {
                picture: Box::new(picture),
                completes,
            },
            Err(Error::Cancelled) => return,
            Err(error) => News::Failed(error.to_string()),
        };
        // If the window has closed, there is no one to tell.
        let _ = self.news.send_event(news);
    }
}
