// The form along a line and its normal, for the passes that compute in floating point.

fn expand(ray: Ray, span: Span, line: Line, anchor: f32, radius: f32) -> Expansion {
    let terms = along(line.point, line.direction);
    var p: Noisy;
    for (var k = 0; k < TERMS; k++) {
        p.coefficients[k] = terms[k].x;
        p.noise[k] = terms[k].y * RESTRICTION_GAIN;
    }
    return Expansion(p, line.slack, true);
}

// The unit gradient at a root between these places on the line, to within COARSE_NORMAL from
// rounding and as much again from where it is taken. It is zero if that cannot be shown.
//
// Mostly a bound on the curvature shows it. Otherwise the gradient is also taken at the far end,
// which gives an estimate of how much it turns.
fn coarse_normal(line: Line, ends: vec2<f32>) -> vec3<f32> {
    var s = pin((ends.x + ends.y) * 0.5);
    let travel = (ends.y - s) * largest(values(line.direction));
    var middle = vec3(0.0);
    var doubt = 0.0;
    var is_first = true;
    loop {
        var point: array<Number, 3>;
        var size = 0.0;
        for (var axis = 0; axis < 3; axis++) {
            point[axis] = times_plus(line.direction[axis], number(s, 0.0), line.point[axis]);
            size = max(size, point[axis].y);
            point[axis] = afresh(point[axis]);
        }
        let slack = line.slack + size * (2.022 * NUMBER_UNIT);
        let curvature = slope_and_curvature(largest(values(point)) + slack + travel, 0).y;
        let gradient = gradient_at(point);
        let here = values(gradient);
        let rounding = max(max(gradient[0].y, gradient[1].y), gradient[2].y) * GRADIENT_GAIN + LEAST_GRADIENT;
        middle = select(middle, here, is_first);
        let allowed = largest(middle) * COARSE_NORMAL;
        let drift = select(largest(here - middle), curvature * travel, is_first);
        doubt = max(rounding, curvature * slack + drift);
        if !is_first | (doubt < allowed) | (max(rounding, curvature * slack) >= allowed) {
            break;
        }
        s = ends.y;
        is_first = false;
    }
    return select(vec3(0.0), unit(middle), doubt < largest(middle) * COARSE_NORMAL);
}
