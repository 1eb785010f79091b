// Compacts for the host the caller's undecided rays, and a sample of the others for it to audit. Each
// goes with its place and its hit. It also counts those that are decided.

@group(0) @binding(3) var<storage, read_write> gathered: array<array<vec4<u32>, 5>>;

@compute @workgroup_size(WORKGROUP)
fn gather_rays(@builtin(global_invocation_id) id: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    var counts = vec3(0u);
    if begin_job(id.x) {
        let kind = word(HIT_WORDS * id.x + 6u);
        if (kind == KIND_UNDECIDED) | is_audited(job.first + id.x) {
            let place = atomicAdd(&queues.tally.listed, 1u);
            if place < job.capacity {
                gathered[place] = entry(id.x);
            }
        }
        counts = select(vec3(1u, u32(kind != KIND_MISS), 0u), counts, kind == KIND_UNDECIDED);
    }
    add_to_tally(counts, true, lane);
}

fn entry(index: u32) -> array<vec4<u32>, 5> {
    var hit: array<vec4<u32>, 2>;
    for (var i = 0; i < HIT_WORDS; i++) {
        hit[i / 4][i % 4] = word(HIT_WORDS * index + i);
    }
    let rest = vec4(rays[3u * index + 2u].x, job.first + index, 0u, 0u);
    return array(rays[3u * index], rays[3u * index + 1u], rest, hit[0], hit[1]);
}
