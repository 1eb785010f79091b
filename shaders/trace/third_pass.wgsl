// The third pass: the few rays beside a singular curve or point, in fixed point.

// For each axis, the polynomial in the line's parameter that its Horner's rule has made so far. They
// are indexed by variables and are too many for registers, so each invocation has its own in here.
var<workgroup> polynomials: array<Fixed, 3 * TERMS * SMALL_WORKGROUP>;
var<private> own_start: u32;

@compute @workgroup_size(SMALL_WORKGROUP)
fn third_pass(@builtin(global_invocation_id) id: vec3<u32>) {
    own_start = id.x % SMALL_WORKGROUP * 3u * TERMS;
    if begin_trace(id.x) {
        resume(id.x, shape.most_lines);
    }
}

// Its hits are left to refine.wgsl.
fn coarse_root(line: Line, ends: vec2<f32>) -> CoarseRoot {
    return CoarseRoot();
}

fn expand(ray: Ray, span: Span, rough: Line, anchor: f32, radius: f32) -> Expansion {
    let line = fixed_line(ray, span, anchor);
    // The parameter is slowed down by a power of two, until the direction is at most an eighth.
    let speed = largest(values(rough.direction)) * power_of_two(-line.zoom);
    let slowing = max(exponent_of(pin(speed)) + 4, 0);
    var point = fixed_point_at(line, line.parameter);
    let size = largest(rounded_point(point));
    // The rounding of a direction would count for ever more along a tail.
    let fits = line.fits & !is_tail(span) & (size < LARGEST_COORDINATE) & (power_of_two(line.zoom + slowing) <= REACH);
    if !fits {
        return Expansion();
    }
    var direction: array<Fixed, 3>;
    for (var axis = 0; axis < 3; axis++) {
        direction[axis] = fixed_times_plus(line.direction[axis], fixed(power_of_two(-slowing) * (1.0 / LEVER)), Fixed());
    }
    let length = run_along(&point, &direction, line.zoom);

    let error = fixed_error(shape.line_operations, size + 0.126);
    var scale = power_of_two(line.zoom * i32(shape.degree));
    var p: Noisy;
    for (var k = 0; k < TERMS; k++) {
        p.coefficients[k] = pin(select(0.0, rounded(polynomials[own_start + k]) * (1.0 / FIXED_GAIN), k < length) * scale);
        p.noise[k] = pin(select(0.0, error, k < length) * scale + gamma(3.0) * abs(p.coefficients[k]));
        scale = pin(scale * select(1.0, power_of_two(slowing), k + 1 < length));
    }
    let slack = line.slack + radius * FIXED_UNIT * power_of_two(slowing);
    return Expansion(p, slack * power_of_two(line.zoom), true);
}

// Leaves the form along the line as the first polynomial, and returns its number of coefficients.
fn run_along(point: ptr<function, array<Fixed, 3>>, direction: ptr<function, array<Fixed, 3>>, zoom: i32) -> u32 {
    var lengths = array(0u, 0u, 0u, 0u);
    var next = 0u;
    loop {
        let step = program[next];
        let coefficient = coefficient_of(step, zoom);
        next++;
        lengths[3] = 1u;
        var axis = 3u;
        while (axis > 0u) & (axis + rules_ended(step) > 2u) {
            axis--;
            let first = own_start + axis * TERMS;
            var factors = select(0u, select(1u, 2u, is_even(axis)), lengths[axis] > 0u);
            while factors > 0u {
                var lower = Fixed();
                var k = 0u;
                while k <= lengths[axis] {
                    var own = Fixed();
                    if k < lengths[axis] {
                        own = polynomials[first + k];
                    }
                    let carried_up = fixed_times_plus(lower, (*direction)[axis], Fixed());
                    polynomials[first + k] = fixed_times_plus(own, (*point)[axis], carried_up);
                    lower = own;
                    k++;
                }
                lengths[axis]++;
                factors--;
            }
            // The inner rule's result is this one's next coefficient.
            var k = 0u;
            while k < lengths[axis + 1u] {
                var term = coefficient;
                if axis < 2u {
                    term = polynomials[first + TERMS + k];
                }
                if k < lengths[axis] {
                    term = fixed_plus(term, polynomials[first + k]);
                }
                polynomials[first + k] = term;
                k++;
            }
            lengths[axis] = max(lengths[axis], lengths[axis + 1u]);
            lengths[axis + 1u] = 0u;
        }
        if rules_ended(step) == 3u {
            break;
        }
    }
    return lengths[0];
}
