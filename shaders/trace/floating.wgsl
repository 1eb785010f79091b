// The form along a line and at a hit, for the passes that compute in floating point.

fn expand(ray: Ray, span: Span, line: Line, anchor: f32, radius: f32) -> Expansion {
    let terms = along(line.point, line.direction);
    var p: Noisy;
    for (var k = 0; k < TERMS; k++) {
        p.coefficients[k] = terms[k].x;
        p.noise[k] = terms[k].y * RESTRICTION_GAIN;
    }
    return Expansion(p, line.slack, true);
}

// What one or two jets show of the root that is alone between these places on the line.
//
// The first is at the middle, and mostly encloses the root far more tightly than the search could. If
// the curvature does not bound the turn of the gradient well enough, the second is at the end of that
// enclosure, which gives an estimate.
fn coarse_root(line: Line, ends: vec2<f32>) -> CoarseRoot {
    let middle = pin((ends.x + ends.y) * 0.5);
    let heading = values(line.direction);
    var radius = (ends.y - ends.x) * 0.5;
    var gradient = vec3(0.0);
    var doubt = 0.0;
    var is_first = true;
    loop {
        let jet = jet_along(line, select(middle + radius, middle, is_first));
        let found = crossing(jet, heading);
        radius = select(radius, min(radius, found.half), is_first & found.is_proven);
        gradient = select(gradient, jet.gradient, is_first);
        let travel = radius * largest(heading);
        let bound = select(FAR, jet.curvature * travel, travel < NEARBY);
        doubt = max(jet.sway, select(largest(jet.gradient - gradient), bound, is_first));
        let allowed = largest(gradient) * COARSE_NORMAL;
        if !is_first | (doubt < allowed) | (jet.sway >= allowed) {
            break;
        }
        is_first = false;
    }
    return CoarseRoot(unit(gradient), radius, doubt + LEAST_GRADIENT < largest(gradient) * COARSE_NORMAL);
}

fn jet_along(line: Line, s: f32) -> Jet {
    var point: array<Number, 3>;
    var size = 0.0;
    for (var axis = 0; axis < 3; axis++) {
        let sum = times_plus(line.direction[axis], number(s, 0.0), line.point[axis]);
        size = max(size, sum.y);
        point[axis] = afresh(sum);
    }
    let sums = value_and_gradient(point);
    var lost = UNDERFLOW;
    for (var k = 0; k < DEGREE; k++) {
        lost *= max(size, 1.0);
    }
    let errors = vec2(sums[0].y, max(max(sums[1].y, sums[2].y), sums[3].y)) * JET_GAIN;
    // The line's own two roundings, a product and a sum.
    let slack = line.slack + size * (4.0 * 1.011 * NUMBER_UNIT);
    return jet_of(values(point), slack, 0, vec4(pin(sums[0].x), pinned(vec3(sums[1].x, sums[2].x, sums[3].x))), errors + lost);
}
