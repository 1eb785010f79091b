// The first pass: every ray, in plain f32. Where the form's terms cancel too badly for that, the
// ray is queued for the second pass.

@compute @workgroup_size(WORKGROUP)
fn first_pass(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = id.x;
    if !begin_trace(index) {
        return;
    }
    var status = 0u;
    if has_flag(CONTINUES) {
        status = status_of(index);
    }
    var ray = ray_on_surface(index, status);
    if (source() == CAMERA) & (job.samples == 0u) & !HAS_TAILS & !has_flag(IS_NOWHERE) {
        let start = start_of_tile(tile_of(index));
        ray.range = select(vec2(max(ray.range.x, start), ray.range.y), EMPTY, start >= FAR);
    }
    let is_answered = (job.query == ANY) & ((status & MET) != 0u);
    ray.range = select(ray.range, EMPTY, is_answered | has_flag(IS_NOWHERE));

    let opening = open(index, ray, 0.0);
    if !opening.fits {
        status |= SEARCHED | UNDECIDED;
    } else if opening.span.leg != PAST_THE_END {
        status = search(ray, opening.span, status | SEARCHED, EXPANSIONS);
    }
    atomicStore(&statuses[index], status);
}

// No ray of the tile has a root before this `t`, as tile_prepass.wgsl has shown of its corners.
fn start_of_tile(tile: vec2<u32>) -> f32 {
    let first = tile.y * (tiles_across() + 1u) + tile.x - job.first - job.first / tiles_across();
    let below = first + tiles_across() + 1u;
    let corners = array(rays[first].xy, rays[first + 1u].xy, rays[below].xy, rays[below + 1u].xy);
    var start = FAR;
    var signs = 0u;
    for (var i = 0; i < 4; i++) {
        start = min(start, bitcast<f32>(corners[i].x));
        signs |= corners[i].y;
    }
    return select(select(start, -FAR, signs == (POSITIVE | NEGATIVE)), FAR, signs >= OUTSIDE);
}
