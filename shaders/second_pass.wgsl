// The second pass: each queued ray resumes where it stopped.
//
// Near the surface, the terms of a multiplied-out form cancel by more digits than f32 has. Here
// that cancelling is done in twofold numbers, which expand the polynomial about a point just beyond
// where the ray has got to. The result is small where it matters, so clipping goes on in plain f32, and
// the polynomial is expanded afresh whenever its noise has grown too large again.
//
// Rays take very different numbers of expansions, and invocations that run in step would wait for the
// slowest. So one that has finished a ray takes the next, while its quota leaves room.

@compute @workgroup_size(WORKGROUP)
fn main() {
    read_uniforms();
    read_coefficients();
    let count = atomicLoad(&queue.count);
    var slot = atomicAdd(&queue.resumed, 1u);
    if slot >= count {
        return;
    }
    // This invocation's expansions, and those of them that went to its present ray.
    var spent = 0u;
    var expansions = 0u;
    // How far beyond the ray's start to expand.
    var lead = FIRST_LEAD;
    loop {
        let index = queue.rays[slot];
        let found = read_record(index);
        let ray = ray_of(index);
        // A tail's parameter is a reciprocal, and cannot be shifted.
        let is_far = ray.far_degree >= 0;
        let ahead = floor(min(lead, (found.end - found.start) * 0.5));
        let anchor = select(found.start + ahead, 0.0, is_far);
        let span = select((found.end - anchor) * LATTICE, 1.0, is_far);
        let restricted = restrict_to(moved_to(ray, anchor, span), span);
        let next = first_root_along(restricted, anchor, vec2(found.start, found.end));
        write_record(index, next);
        spent++;
        expansions++;

        // The next expansion is likely to reach about as far each way as this one carried the search.
        lead = (next.start - found.start) * 0.75;
        let is_stuck = is_far | ((lead == 0.0) & (ahead == 0.0));
        if is_stuck | (next.status != UNDECIDED) | (expansions == EXPANSIONS) {
            if spent + EXPANSIONS > quota() * EXPANSIONS {
                break;
            }
            slot = atomicAdd(&queue.resumed, 1u);
            if slot >= count {
                break;
            }
            expansions = 0u;
            lead = FIRST_LEAD;
        }
    }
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
