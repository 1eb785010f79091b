// Statistics, which a workgroup adds up first, so that the totals are seldom contended.

var<workgroup> subtotals: array<atomic<u32>, 3>;

// Rays, hits and culled rays. Every invocation of the workgroup must call this. If none has more than
// one ray, the three subtotals are bytes of one word.
fn add_to_tally(counts: vec3<u32>, has_one_ray: bool, lane: u32) {
    let bytes = vec3(0u, 8u, 16u);
    if has_one_ray {
        atomicAdd(&subtotals[0], dot(counts, vec3(1u) << bytes));
    } else {
        for (var i = 0; i < 3; i++) {
            atomicAdd(&subtotals[i], counts[i]);
        }
    }
    workgroupBarrier();
    if lane == 0u {
        var sums = (vec3(atomicLoad(&subtotals[0])) >> bytes) & vec3(0xffu);
        if !has_one_ray {
            sums = vec3(atomicLoad(&subtotals[0]), atomicLoad(&subtotals[1]), atomicLoad(&subtotals[2]));
        }
        atomicAdd(&queues.tally.rays, sums.x);
        atomicAdd(&queues.tally.hits, sums.y);
        atomicAdd(&queues.tally.culled, sums.z);
    }
}
