// Queues the tiles that the prepass could not cull. The first pass is dispatched for those alone.

@compute @workgroup_size(WORKGROUP)
fn queue_tiles(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin_job(id.x) {
        return;
    }
    view = given_view;
    var ray = id.x * WORKGROUP;
    let start = start_of_tile(tile_of(ray));
    if start < FAR {
        rays[queued_tile_at(reserve(TILES))] = vec4(ray, bitcast<u32>(start), 0u, 0u);
    } else if !has_flag(CONTINUES) {
        while ray < (id.x + 1u) * WORKGROUP {
            atomicStore(&statuses[ray], 0u);
            ray++;
        }
    }
}

// No ray of the tile has a root before this `t`, as tile_prepass.wgsl has shown of its corners.
fn start_of_tile(tile: vec2<u32>) -> f32 {
    let first = tile.y * (tiles_across() + 1u) + tile.x - job.first - job.first / tiles_across();
    let below = first + tiles_across() + 1u;
    let corners = array(first, first + 1u, below, below + 1u);
    var start = FAR;
    var signs = 0u;
    for (var i = 0; i < 4; i++) {
        let corner = rays[corner_at(corners[i])].xy;
        start = min(start, bitcast<f32>(corner.x));
        signs |= corner.y;
    }
    return select(select(start, -FAR, signs == (POSITIVE | NEGATIVE)), FAR, signs >= OUTSIDE);
}
