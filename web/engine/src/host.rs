//! What the worker does for the engine. `src/worker/host.ts` is the other side.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Wake, Waker};
use std::time::Duration;

use wasm_bindgen::prelude::wasm_bindgen;
use web_time::Instant;

/// How long work that can be cancelled goes on before the worker reads its messages.
const BREATH: Duration = Duration::from_millis(20);

#[wasm_bindgen(raw_module = "host")]
extern "C" {
    /// The request, as JSON.
    pub fn request() -> String;
    /// The contents of the file that it names.
    pub fn file() -> Vec<u8>;
    pub fn reply(json: &str, bytes: &[u8]);
    pub fn progress(stage: &str);
    /// A panic's message. The trap that follows has none.
    pub fn panicked(message: &str);

    #[wasm_bindgen(js_name = canSuspend)]
    pub fn can_suspend() -> bool;
    fn resume();
    #[wasm_bindgen(js_name = resumeAfterMessages)]
    fn resume_after_messages();
    #[wasm_bindgen(js_name = isCancelled)]
    fn is_cancelled() -> bool;
}

// A stack cannot be suspended across a frame of JavaScript, such as wasm-bindgen puts round an import.
// Its own support for suspending makes a module that older browsers cannot load at all.
// SAFETY: the function takes and returns nothing, and touches no memory of ours.
#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Lets the event loop run until [`resume`] is called. It returns at once if the browser cannot.
    safe fn suspend();
}

struct Alarm(AtomicBool);

impl Wake for Alarm {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Relaxed);
        resume();
    }
}

/// Runs a future to its end, with the whole stack suspended whenever that has to wait.
pub fn wait(mut future: Pin<&mut dyn Future<Output = ()>>) {
    let alarm = Arc::new(Alarm(AtomicBool::new(false)));
    let waker = Waker::from(Arc::clone(&alarm));
    while (future.as_mut().poll(&mut Context::from_waker(&waker))).is_pending() {
        while !alarm.0.swap(false, Relaxed) {
            suspend();
        }
    }
}

/// A function that says whether the page has cancelled the request.
pub fn cancellation() -> impl Fn() -> bool + Sync {
    let last = std::sync::Mutex::new(Instant::now());
    move || {
        let mut last = last.lock().expect("a panic ends the worker");
        if last.elapsed() > BREATH {
            resume_after_messages();
            suspend();
            *last = Instant::now();
        }
        is_cancelled()
    }
}
