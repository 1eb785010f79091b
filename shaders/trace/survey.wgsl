// Which of several surfaces a ray leaves, if it names none: the one with the root nearest to `t = 0`,
// provided that this is within its bounds. Any other case is left to the host.
//
// Each surface in turn shows a root within some distance, or a distance within which it has none.
// Meanwhile the ray's hit holds the least of the first kind, that surface's own of the second kind,
// and the least of the second kind among the others.

@compute @workgroup_size(WORKGROUP)
fn survey(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = id.x;
    if !begin_trace(index) {
        return;
    }
    let ray = ray_of(index);
    var status = 0u;
    if ray.leaves_nearest {
        var best = vec3(FAR, FAR, FAR);
        if has_flag(CONTINUES) {
            best = hits[index].normal;
            status = status_of(index) & ~UNDECIDED;
        }
        let own = surroundings(index, ray);
        if own.x < best.x {
            best = vec3(own, min(best.y, best.z));
            status = job.surface * LEFT_SURFACE;
        } else {
            best.z = min(best.z, own.y);
        }
        hits[index].normal = best;
        status |= select(UNDECIDED, 0u, best.x < best.z);
    }
    atomicStore(&statuses[index], status);
}

// In `t`: some root is within the first of these, unless it is FAR; and none is within the second.
fn surroundings(index: u32, ray: Ray) -> vec2<f32> {
    let span = unit_span(index, ray);
    var distances = vec2(FAR, 0.0);
    if span.leg == MIDDLE {
        let line = fixed_line(ray, span, 0.0);
        if line.fits {
            let jet = jet_at(line, line.parameter);
            let heading = heading_of(line);
            let found = crossing(jet, heading);
            let height = max(abs(jet.value) * 0.99 - jet.noise, 0.0);
            let travel = min(height / max(jet.steepness, UNDERFLOW), NEARBY);
            let clear = min(0.99 * travel / largest(heading), 4.0) * span.t_half;
            let zoom = power_of_two(line.zoom);
            let slack = line.slack + 1.01 * found.half * largest(heading) + gamma(3.0) * largest(jet.point);
            let counts = found.is_proven & (found.half < 4.0)
                & ((shape.has_tails == 1u) | is_inside(jet.point * zoom, min(slack, 1.0) * zoom));
            distances = vec2(select(FAR, min(found.half, 4.0) * span.t_half + UNDERFLOW, counts), clear);
        }
    }
    return distances;
}
