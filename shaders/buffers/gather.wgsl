// Compacts the caller's undecided rays for the host, each with its place, and counts the others.

@group(0) @binding(3) var<storage, read_write> gathered: array<vec4<u32>>;

@compute @workgroup_size(WORKGROUP)
fn gather_rays(@builtin(global_invocation_id) id: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    var counts = vec3(0u);
    if begin_job(id.x) {
        let kind = word(HIT_WORDS * id.x + 6u);
        if kind == KIND_UNDECIDED {
            let place = atomicAdd(&queues.tally.listed, 1u);
            if place < job.capacity {
                gathered[3u * place] = rays[3u * id.x];
                gathered[3u * place + 1u] = rays[3u * id.x + 1u];
                gathered[3u * place + 2u] = vec4(rays[3u * id.x + 2u].x, job.first + id.x, 0u, 0u);
            }
        } else {
            counts = vec3(1u, u32(kind != KIND_MISS), 0u);
        }
    }
    add_to_tally(counts, lane);
}
