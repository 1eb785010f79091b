// From a ray to the first frame of its walk.

// Returns the start of its range.
fn begin_walk(given: Ray) -> Time {
    var ray = given;
    var offset = job.center;
    is_lost = !ray.is_sound | ((source() == SINGLES) & (largest(heads(ray.direction)) == 0.0));
    var axis = 0;
    while axis < 3 {
        var origin = wide_real(ray.origin[axis]);
        var direction = wide_real(ray.direction[axis]);
        if source() == CAMERA {
            let across = wide(ray.offset.x);
            let down = wide(ray.offset.y);
            origin = add(mul(wide_real(view.origin_across[axis]), across), mul(wide_real(view.origin_down[axis]), down));
            direction = add(add(direction, blur(ray.drift)), add(
                mul(wide_real(view.direction_across[axis]), across),
                mul(wide_real(view.direction_down[axis]), down),
            ));
        }
        if source() == CAMERA || source() == SECONDARY {
            origin = add(sub(origin, wide_real(offset[axis])), blur(ray.slack));
        }
        here.line.origin = Vector(here.line.origin[1], here.line.origin[2], origin);
        here.line.direction = Vector(here.line.direction[1], here.line.direction[2], direction);
        axis++;
    }
    here.node = entry.root;
    here.limit = end_of_range(ray.range.y);
    return end_of_range(ray.range.x);
}

fn end_of_range(t: f32) -> Time {
    return time_at(add(wide(t), blur(gamma(2.0) * abs(t) + UNDERFLOW)));
}

// Mesa's software Vulkan silently ends an invocation's loops after 65,535 iterations in all. From then on
// each loop runs only once, which this one shows.
fn were_loops_cut_short() -> bool {
    var count = 0u;
    while count < steering(3u) {
        count += steering(1u);
    }
    return count != 3u;
}
