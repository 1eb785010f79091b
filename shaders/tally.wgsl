// Statistics, which a workgroup adds up first, so that the totals are seldom contended.

var<workgroup> subtotals: array<atomic<u32>, 3>;

// Rays, hits and culled rays. Every invocation of the workgroup must call this.
fn add_to_tally(counts: vec3<u32>, lane: u32) {
    for (var i = 0; i < 3; i++) {
        atomicAdd(&subtotals[i], counts[i]);
    }
    workgroupBarrier();
    if lane == 0u {
        atomicAdd(&queues.tally.rays, atomicLoad(&subtotals[0]));
        atomicAdd(&queues.tally.hits, atomicLoad(&subtotals[1]));
        atomicAdd(&queues.tally.culled, atomicLoad(&subtotals[2]));
    }
}
