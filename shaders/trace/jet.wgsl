// The form and its gradient at a point, in fixed point, with the bounds on their errors.
//
// The twin of src/cast/cpu/jet.rs.

// All is in the enlarged frame of a fixed-point line.
struct Jet {
    point: vec3<f32>,
    value: f32,
    gradient: vec3<f32>,
    // Bounds on the errors of the value and of each part of the gradient, for the true ray, but for
    // their rounding to f32.
    noise: f32,
    sway: f32,
    // Bounds on the sums of the first and second derivatives, within NEARBY of the point.
    steepness: f32,
    curvature: f32,
    fits: bool,
}

const NEARBY = 0x1p-8f;

fn jet_at(line: FixedLine, parameter: Fixed) -> Jet {
    var variables = fixed_point_at(line, parameter);
    let point = rounded_point(variables);
    if largest(point) >= LARGEST_COORDINATE {
        return Jet();
    }
    var factors = vec3(1.0);
    for (var axis = 0; axis < 3; axis++) {
        if is_even(u32(axis)) {
            variables[axis] = fixed_times_plus(variables[axis], variables[axis], Fixed());
            factors[axis] = point[axis];
        }
    }
    var sums = vec4(0.0);
    var next = 0u;
    var left = 4u;
    loop {
        sums = vec4(sums.yzw, rounded(run_at(variables, line.zoom, &next)) * (1.0 / FIXED_GAIN));
        left--;
        if left == 0u {
            break;
        }
    }

    let gradient = sums.yzw * factors;
    let bounds = slope_and_curvature(largest(point) * 1.001 + NEARBY + line.slack, line.zoom);
    let error = fixed_error(shape.jet_operations, largest(point));
    // A derivative's coefficients are up to DEGREE times the form's, and so are some of its errors.
    let sway = error * f32(shape.degree) * LARGEST_COORDINATE + line.slack * bounds.y;
    let noise = error + line.slack * 3.03 * (largest(gradient) + sway);
    return Jet(point, sums.x, gradient, noise, sway, bounds.x, bounds.y, true);
}

// The polynomial whose steps start at `next`.
fn run_at(variables: array<Fixed, 3>, zoom: i32, next: ptr<function, u32>) -> Fixed {
    var total = Fixed();
    var ended = 0u;
    loop {
        var row = Fixed();
        loop {
            var column = Fixed();
            loop {
                let step = program[*next];
                *next += 1u;
                ended = rules_ended(step);
                column = fixed_times_plus(column, variables[2], coefficient_of(step, zoom));
                if ended >= 1u {
                    break;
                }
            }
            row = fixed_times_plus(row, variables[1], column);
            if ended >= 2u {
                break;
            }
        }
        total = fixed_times_plus(total, variables[0], row);
        if ended == 3u {
            break;
        }
    }
    return total;
}

struct Crossing {
    // Newton's step, in `s`.
    step: f32,
    // If it is proven, the form has opposite signs this far to each side.
    half: f32,
    is_proven: bool,
}

// By Taylor's theorem. `heading` is the line's change for a unit of `s`.
fn crossing(jet: Jet, heading: vec3<f32>) -> Crossing {
    let slope = pin(dot(jet.gradient, heading));
    let speed = largest(heading);
    let run = 1.0 / max(abs(slope), UNDERFLOW);
    let half = min(2.02 * (abs(jet.value) + jet.noise) * run, FAR) + UNDERFLOW;
    let rounding = gamma(16.0) * largest(jet.gradient);
    let doubt = jet.curvature * min(half * speed, 1.0) + 3.0 * (jet.sway + rounding);
    let is_proven = jet.fits & (half * speed < NEARBY) & (4.0 * speed * doubt + UNDERFLOW < abs(slope));
    return Crossing(-jet.value * run * select(1.0, -1.0, slope < 0.0), half, is_proven);
}

fn heading_of(line: FixedLine) -> vec3<f32> {
    return rounded_point(line.direction) * (1.0 / LEVER);
}
