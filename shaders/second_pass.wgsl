// The second pass: each queued ray resumes where it stopped.
//
// Near the surface, the terms of a multiplied-out form cancel by more digits than f32 has. Here
// that cancelling is done in twofold numbers, which expand the polynomial about the very point that
// the ray has reached. The result is small where it matters, so clipping goes on in plain f32, and
// the polynomial is expanded afresh whenever its noise has grown too large again.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    read_uniforms();
    if id.x >= atomicLoad(&queue.count) {
        return;
    }
    let index = queue.rays[id.x];
    var found = read_record(index);
    let ray = ray_of(index);
    // How far the last expansion carried the search. The next is likely to reach as far each way.
    var progress = 0.0;
    var expansions = 0u;
    loop {
        // A tail's parameter is a reciprocal, and cannot be shifted.
        let is_far = ray.far_degree >= 0;
        let ahead = floor(min(progress * 0.75, (found.end - found.start) * 0.5));
        let anchor = select(found.start + ahead, 0.0, is_far);
        let span = select((found.end - anchor) * LATTICE, 1.0, is_far);
        let restricted = restrict_to(moved_to(ray, anchor, span), span);
        let next = first_root_along(restricted, anchor, vec2(found.start, found.end));
        progress = next.start - found.start;
        let is_stuck = is_far | ((progress == 0.0) & (ahead == 0.0));
        found = next;
        expansions++;
        if is_stuck | (found.status != UNDECIDED) | (expansions == EXPANSIONS) {
            break;
        }
    }
    write_record(index, found);
}

// The same ray, with its parameter counted from `anchor`, for a search within `span` of there.
fn moved_to(ray: Ray, anchor: f32, span: f32) -> Ray {
    var moved = ray;
    for (var axis = 0; axis < 3; axis++) {
        moved.point[axis] = times_plus(ray.direction[axis], number(anchor * LATTICE, 0.0), ray.point[axis]);
    }
    moved.slack += beam_error(moved.point) + span * beam_error(ray.direction);
    for (var axis = 0; axis < 3; axis++) {
        moved.point[axis] = afresh(moved.point[axis]);
        moved.direction[axis] = afresh(ray.direction[axis]);
    }
    return moved;
}
