// From an isolating bracket to a finished hit: its place to the tolerance, and its normal.
//
// Newton's method runs in fixed point until one jet proves both. The twin of src/cast/cpu/polish.rs.

@group(0) @binding(3) var<storage, read_write> spans: array<Span>;

@compute @workgroup_size(WORKGROUP)
fn refine_roots(@builtin(global_invocation_id) id: vec3<u32>) {
    if !begin_trace(id.x) {
        return;
    }
    let span = spans[item(ROOTS, id.x)];
    let hit = refine(ray_of(span.ray), span);
    if hit.radius < 0.0 {
        return;
    }
    var flags = MET;
    if asks(ALL) {
        hits[atomicAdd(&queues.tally.listed, 1u)] = hit;
    } else {
        flags = offer(hit, status_of(span.ray));
    }
    atomicOr(&statuses[span.ray], flags);
    atomicSub(&statuses[span.ray], DEBT);
}

// The radius is negative if nothing was proven.
fn refine(ray: Ray, span: Span) -> Hit {
    var hit = Hit(vec3(0.0), -1.0, vec2(0.0), job.surface, span.ray);
    var bracket = vec2(span.start, span.end) * LATTICE;
    if is_tail(span) {
        let far = -1.0 / bracket;
        bracket = far + gamma(5.0) * abs(far) * vec2(1.0, -1.0);
    }
    let first = pin((bracket.x + bracket.y) * 0.5);
    let line = fixed_line(ray, span, first);
    if !line.fits {
        return hit;
    }
    let heading = heading_of(line);
    let speed = largest(heading);
    let allowance = select(FINE_NORMAL, COARSE_NORMAL, is_coarse());
    // How far `s` may move each way from the first guess, which the line's slack has to cover.
    let room = min(vec2(first - bracket.x, bracket.y - first), vec2(4.0 + abs(first))) * (1.0 - gamma(4.0));

    // Where the root is expected, by the signs so far.
    var expected = vec2(-room.x, room.y);
    var moved = Fixed();
    var jet: Jet;
    var half = 0.0;
    var steps = 0u;
    var is_done = false;
    loop {
        jet = jet_at(line, fixed_plus(line.parameter, moved));
        let found = crossing(jet, heading);
        let way = rounded(moved) * LEVER;
        half = found.half;
        let reach = half * 1.01 + gamma(6.0) * abs(way);
        let drift = jet.sway + jet.curvature * min(half * speed, 1.0) + LEAST_GRADIENT;
        is_done = found.is_proven
            & (way - reach > -room.x) & (way + reach < room.y)
            & (drift < allowance * largest(jet.gradient))
            & (4.0 * min(half, 1.0) * span.t_half < tolerance_at((span.mid + first + way) * span.t_half));
        steps++;
        if is_done | !jet.fits | (steps >= shape.most_jets) {
            break;
        }
        let sign = jet.value * span.side;
        expected = select(expected, vec2(way), vec2(sign > 0.0, sign < 0.0));
        // In place of a step that would leave that, it goes to the middle, or with no signs, halfway.
        let ends = expected - way;
        let stays = (found.step >= ends.x) & (found.step <= ends.y);
        let bisection = select(ends.x + ends.y, clamp(found.step, ends.x, ends.y), span.side == 0.0) * 0.5;
        moved = fixed_plus(moved, fixed(select(bisection, found.step, stays) * (1.0 / LEVER)));
    }
    if !is_done {
        return hit;
    }

    // The parameter as the sum of two f32, and a third that they leave out.
    var rest = fixed_plus(line.parameter, moved);
    var parts: vec3<f32>;
    for (var i = 0; i < 3; i++) {
        parts[i] = rounded(rest);
        rest = fixed_plus(rest, fixed(-parts[i]));
    }
    let t = parts * LEVER * span.t_half;
    hit.t = t.xy;
    hit.normal = unit(jet.gradient);
    hit.radius = 1.01 * ((half + FIXED_UNIT * LEVER) * span.t_half + abs(t.z)) + UNDERFLOW;
    let zoom = power_of_two(line.zoom);
    let slack = line.slack + 1.01 * half * speed + gamma(3.0) * largest(jet.point);
    let counts = is_in_range(ray, t.x, t.y + vec2(-hit.radius, hit.radius))
        & ((shape.has_tails == 1u) | is_inside(jet.point * zoom, slack * zoom));
    hit.radius = select(-1.0, hit.radius, counts & is_narrow(hit));
    return hit;
}
