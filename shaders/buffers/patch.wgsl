// Puts the host's answers in their places among the caller's hits. Each is a hit, and then its place.

@group(0) @binding(3) var<storage, read_write> answers: array<vec4<u32>>;

@compute @workgroup_size(WORKGROUP)
fn patch_hits(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin_job(id.x) {
        return;
    }
    // One that is before the part of the hits that is bound wraps round to beyond it.
    let place = answers[3u * id.x + 2u].x - job.first;
    if place < job.capacity {
        for (var i = 0; i < HIT_WORDS; i++) {
            atomicStore(&image[HIT_WORDS * place + i], answers[3u * id.x + i / 4][i % 4]);
        }
    }
}
