// The first pass: every ray, in plain f32. Where the form's terms cancel too badly for that, the
// ray is queued for the second pass.

fn trace(index: u32) {
    let ray = ray_of(index);
    let range = range_of(ray, index);
    var found = Found(MISS, 0.0, 0.0);
    if range.x <= range.y {
        found = search(ray, range);
    }
    write_record(index, found);

    if !is_final(found) {
        let slot = atomicAdd(&queue.count, 1u);
        queue.rays[slot] = index;
        if slot % WORKGROUP == 0u {
            atomicAdd(&queue.workgroups, 1u);
        }
    }
}

fn search(ray: Ray, range: vec2<f32>) -> Found {
    // Expand near the start, but towards the frame's origin, where the terms are smallest. The host
    // has chosen the point for spans.
    var anchored = ray;
    var anchor = 0.0;
    var span = 1.0;
    if IS_CAMERA {
        let heading = values(ray.direction);
        let nearest = -dot(values(ray.point), heading) / dot(heading, heading);
        anchor = clamp(floor(nearest * (1.0 / LATTICE)), range.x, min(range.y, range.x + LEAD / LATTICE));
        span = max(anchor - range.x, range.y - anchor) * LATTICE;
        anchored = moved_to(ray, anchor, span);
    }
    return first_root_along(restrict_to(anchored, span), anchor, range);
}
