//! Waiting for a device.
//!
//! A thread can block on one. In a browser nothing can, since WebGPU answers through the event loop.
//! There the embedder lends a way to suspend the whole call stack, so the engine is the same code.

#[cfg(target_family = "wasm")]
pub use browser::set_waiter;
#[cfg(target_family = "wasm")]
pub(crate) use browser::{block_on, can_wait, submit_and_map};
#[cfg(not(target_family = "wasm"))]
pub(crate) use native::{block_on, can_wait, submit_and_map};

/// Buffers, and how each is to be mapped.
type Maps<'a> = [(&'a wgpu::Buffer, wgpu::MapMode)];

const LOST: &str = "the device was lost";

#[cfg(not(target_family = "wasm"))]
mod native {
    use std::sync::mpsc;
    use std::time::Duration;

    pub(crate) use pollster::block_on;

    use super::{LOST, Maps};

    /// A device that takes this long is taken to have hung. It allows for a software adapter that
    /// compiles a large kernel at its first dispatch.
    const PATIENCE: Duration = Duration::from_secs(300);

    pub(crate) fn can_wait() -> bool {
        true
    }

    /// Returns once the commands are done, and the buffers are mapped.
    pub(crate) fn submit_and_map(
        (device, queue): (&wgpu::Device, &wgpu::Queue),
        commands: wgpu::CommandBuffer,
        maps: &Maps<'_>,
    ) -> Result<(), String> {
        let submission = queue.submit([commands]).ok_or(LOST)?;
        let (sender, receiver) = mpsc::channel();
        for (buffer, mode) in maps {
            let sender = sender.clone();
            buffer.map_async(*mode, .., move |mapped| drop(sender.send(mapped)));
        }
        drop(sender);
        let done = device.poll(wgpu::PollType::Wait {
            submission_index: Some(submission),
            timeout: Some(PATIENCE),
        });
        done.map_err(|error| error.to_string())?;
        // Another thread's poll may have taken our callbacks, and be about to call them.
        match (maps.iter()).all(|_| matches!(receiver.recv_timeout(PATIENCE), Ok(Ok(())))) {
            true => Ok(()),
            false => Err(LOST.into()),
        }
    }
}

#[cfg(target_family = "wasm")]
mod browser {
    use std::pin::{Pin, pin};
    use std::sync::OnceLock;

    use futures_channel::oneshot;

    use super::{LOST, Maps};

    type Waiter = fn(Pin<&mut dyn Future<Output = ()>>);

    static WAITER: OnceLock<Waiter> = OnceLock::new();

    /// Lets engines use WebGPU. `waiter` must return only once its future is done, and let the event loop
    /// run meanwhile, as JavaScript Promise Integration can. No other call may enter the library until then.
    /// Without one, no adapter is found.
    pub fn set_waiter(waiter: Waiter) {
        WAITER.get_or_init(|| waiter);
    }

    pub(crate) fn can_wait() -> bool {
        WAITER.get().is_some()
    }

    pub(crate) fn block_on<T>(future: impl Future<Output = T>) -> T {
        let waiter = WAITER.get().expect("a device is used only with a waiter");
        let mut output = None;
        waiter(pin!(async { output = Some(future.await) }));
        output.expect("a waiter runs its future to the end")
    }

    /// The browser gives up a device that hangs, and then the mapping fails.
    pub(crate) fn submit_and_map(
        (_, queue): (&wgpu::Device, &wgpu::Queue),
        commands: wgpu::CommandBuffer,
        maps: &Maps<'_>,
    ) -> Result<(), String> {
        queue.submit([commands]);
        let receivers = Vec::from_iter(maps.iter().map(|(buffer, mode)| {
            let (sender, receiver) = oneshot::channel();
            buffer.map_async(*mode, .., move |mapped| drop(sender.send(mapped)));
            receiver
        }));
        match (receivers.into_iter()).all(|receiver| matches!(block_on(receiver), Ok(Ok(())))) {
            true => Ok(()),
            false => Err(LOST.into()),
        }
    }
}
