// Sizes the next dispatch from the length of its queue, so that the host need not know that.

@group(1) @binding(0) var<storage, read_write> workgroups: array<u32, 3>;

@compute @workgroup_size(1)
fn size_dispatch() {
    begin_job(0u);
    if has_flag(TAKES_QUEUE) {
        if job.queue == PIXELS {
            queues.taken[PIXELS] = next_wave();
        } else {
            queues.taken[job.queue] = atomicExchange(&queues.pushed[job.queue], 0u);
        }
    }
    // Even a dispatch with nothing to do has to be counted. Only the third pass can have too much, and
    // the rays that it does not get to stay undecided.
    let size = select(WORKGROUP, SMALL_WORKGROUP, job.queue == THIRD_PASS);
    workgroups = array(clamp((invocations() + size - 1u) / size, 1u, 65535u), 1u, 1u);
}

// Moves on to at most `job.first` more of the marked pixels. No wave spans two rounds, so the
// picture does not depend on the order in which pixels were marked.
fn next_wave() -> u32 {
    let start = queues.tally.wave_start + queues.taken[PIXELS];
    queues.tally.wave_start = start;
    if start == queues.tally.round_end {
        queues.tally.round_end = atomicLoad(&queues.tally.marked);
        queues.tally.round++;
    }
    return min(queues.tally.round_end - start, job.first);
}
