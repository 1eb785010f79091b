// Marks the pixels that stand out from a neighbour.

@compute @workgroup_size(WORKGROUP)
fn mark_edges(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin_picture(id.x) {
        return;
    }
    let pixel = vec2(id.x % view.size.x, id.x / view.size.x);
    let own = word(scene.pixels + id.x);
    var is_edge = false;
    for (var side = 0; side < 4; side++) {
        let other = beside(pixel, side);
        is_edge |= differ(own, word(scene.pixels + index_of(other))) && !has_bit(scene.undecided, other);
    }
    if is_edge && !has_bit(scene.undecided, pixel) {
        mark(pixel);
    }
}
