// The first pass: every ray, in plain f32. Where the form's terms cancel too badly for that, the
// ray is queued for the second pass.

@compute @workgroup_size(WORKGROUP)
fn first_pass(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin_trace(id.x) {
        return;
    }
    var index = id.x;
    var start = -FAR;
    if (source() == CAMERA) & (job.queue == TILES) {
        let tile = rays[queued_tile_at(id.x / WORKGROUP)].xy;
        index = tile.x + id.x % WORKGROUP;
        start = bitcast<f32>(tile.y);
    }
    var status = 0u;
    if has_flag(CONTINUES) {
        status = status_of(index);
    }
    var ray = ray_on_surface(index, status);
    ray.range.x = max(ray.range.x, start);
    let is_answered = asks(ANY) & ((status & MET) != 0u);
    ray.range = select(ray.range, EMPTY, is_answered | has_flag(IS_NOWHERE));

    let opening = open(index, ray, 0.0);
    if !opening.fits {
        status |= SEARCHED | UNDECIDED;
    } else if opening.span.leg != PAST_THE_END {
        status = search(ray, opening.span, status | SEARCHED, EXPANSIONS);
    }
    atomicStore(&statuses[index], status);
}
