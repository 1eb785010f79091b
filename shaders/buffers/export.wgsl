// Writes each ray's answer into the caller's own buffer, in the layout that docs/devices.md gives.

@compute @workgroup_size(WORKGROUP)
fn export_hits(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = id.x;
    if !begin_job(index) {
        return;
    }
    // With surfaces that are not for a device, no pass has come before.
    var status = UNDECIDED;
    if has_flag(CONTINUES) {
        status = status_of(index);
    }
    var kind = select(KIND_MISS, KIND_HIT, (status & MET) != 0u);
    kind = select(KIND_UNDECIDED, kind, select(is_decided(status), is_any_decided(status), job.query == ANY));

    var hit: Hit;
    var ts = vec3(GREATEST);
    if (kind == KIND_HIT) & (job.query == FIRST) {
        hit = hits[index];
        let t = pin(hit.t.x + hit.t.y);
        let reach = pin(1.01 * hit.radius + gamma(2.0) * abs(t) + UNDERFLOW);
        ts = vec3(t, t - reach, t + reach);
    }
    let normal = bitcast<vec3<u32>>(hit.normal);
    let ends = bitcast<vec3<u32>>(ts);
    let words = array(normal.x, normal.y, normal.z, ends.x, ends.y, ends.z, kind, hit.surface);
    for (var i = 0; i < HIT_WORDS; i++) {
        atomicStore(&image[HIT_WORDS * index + i], words[i]);
    }
}

const GREATEST = 0x1.fffffep127f;
