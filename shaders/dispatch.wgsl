// Sizes the next dispatch from the length of its queue, so that the host need not know that.

@group(1) @binding(0) var<storage, read_write> workgroups: array<u32, 3>;

@compute @workgroup_size(1)
fn main() {
    begin_job();
    if has_flag(TAKES_QUEUE) {
        if job.queue == PIXELS {
            queues.taken[PIXELS] = next_wave();
        } else {
            queues.taken[job.queue] = atomicExchange(&queues.pushed[job.queue], 0u);
        }
    }
    workgroups = array((begin_job() + WORKGROUP - 1u) / WORKGROUP, 1u, 1u);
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
