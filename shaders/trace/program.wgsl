// The form in fixed point. It is interpreted, so that one kernel serves all surfaces.
//
// Fixed-point numbers have no exponent. So beyond the unit cube the frame is enlarged `2^zoom`
// times, and each term is divided by as much again for each degree that it lacks.

// The steps of Horner's rule in `z` within `y` within `x`: for the form, and then for its derivative
// along each axis. A step has the digits of its coefficient, and then these flags. Along an even axis
// the variable is the coordinate's square, and the derivative is divided by the coordinate.
@group(1) @binding(1) var<storage, read> program: array<vec4<u32>>;

// The cube in which no sum overflows.
const LARGEST_COORDINATE = 1.125;
// A line's parameter is divided by this, so that a distant origin's fits in a factor.
const LEVER = 1024.0;

// The points `origin + parameter * direction`, in the enlarged frame.
struct FixedLine {
    origin: array<Fixed, 3>,
    direction: array<Fixed, 3>,
    // At the point that it was made for.
    parameter: Fixed,
    zoom: i32,
    // How far each coordinate may be from the true ray's, within 4 of that point in `s`. On a tail
    // it is twice as far from the span's middle instead.
    slack: f32,
    fits: bool,
}

fn flags_of(step: vec4<u32>) -> u32 {
    return step.w >> 16u;
}

// How many of Horner's rules end with this step, from the innermost on. A step of zeros ends all.
fn rules_ended(step: vec4<u32>) -> u32 {
    return 3u - (flags_of(step) & 3u);
}

fn coefficient_of(step: vec4<u32>, zoom: i32) -> Fixed {
    var digits: Fixed;
    for (var i = 0; i < DIGITS; i++) {
        digits[i] = bitcast<i32>(step[i / 2] << (16 - 16 * (i % 2))) >> 16u;
    }
    if zoom > 0 {
        digits = fixed_times_plus(digits, fixed(power_of_two(-zoom * i32(flags_of(step) >> 2u))), Fixed());
    }
    return digits;
}

fn is_even(axis: u32) -> bool {
    return ((shape.even_axes >> axis) & 1u) == 1u;
}

// The span's line, for use near this `s`.
fn fixed_line(ray: Ray, span: Span, s: f32) -> FixedLine {
    let rough = rough_line(ray, span, s, 0.0);
    var line: FixedLine;
    line.zoom = max(exponent_of(pin(largest(rough.point) * (1.0 / 1.0625))) + 1, 0);
    let shrinkage = power_of_two(-line.zoom);
    let scales = vec2(pin(job.scale * shrinkage), pin(span.t_half * job.scale * shrinkage * LEVER));
    let is_camera = source() == CAMERA;
    let weights = 1.0 + abs(ray.offset.x) + abs(ray.offset.y);
    let parameter = (abs(span.mid) + 2.0 * abs(s) + 4.0) * (1.0 / LEVER);
    let speed = largest(rough.direction) * shrinkage * LEVER;
    let steps = vec2(
        max(largest(heads(view.origin_across)), largest(heads(view.origin_down))),
        max(largest(heads(view.direction_across)), largest(heads(view.direction_down))),
    ) * select(vec2(0.0), scales, is_camera);
    let bases = max(largest(heads(ray.direction)) * scales.y, max(steps.x, steps.y) * weights);
    line.fits = (max(max(parameter, speed), max(steps.x, steps.y)) < LARGEST_FACTOR * 0.99)
        & (max(abs(ray.offset.x), abs(ray.offset.y)) < LARGEST_FACTOR)
        & (bases < LARGEST_TERM * 0.25);
    if !line.fits {
        return line;
    }

    // Origins and directions in turn, so that the code for one serves all six.
    var sums: array<Fixed, 6>;
    var bases_of = array(ray.origin, ray.direction);
    var changes = array(view.origin_across, view.origin_down, view.direction_across, view.direction_down);
    var center = job.center;
    var at = 0u;
    while at < 6u {
        let axis = at / 2u;
        let kind = at % 2u;
        var sum = Fixed();
        var term = 0u;
        while term < select(2u, 4u, is_camera) {
            let constant = select(bases_of[kind][axis], select(-center[axis], Real(), kind == 1u), term == 1u);
            let value = select(constant, changes[2u * kind + term % 2u][axis], term >= 2u);
            let part = fixed_real(value * select(scales.x, scales.y, kind == 1u));
            if term < 2u {
                sum = fixed_plus(sum, part);
            } else {
                sum = fixed_times_plus(part, fixed(select(ray.offset.x, ray.offset.y, term == 3u)), sum);
            }
            term++;
        }
        sums[at] = sum;
        at++;
    }
    for (var axis = 0; axis < 3; axis++) {
        line.origin[axis] = sums[2 * axis];
        line.direction[axis] = sums[2 * axis + 1];
    }
    line.parameter = fixed_plus(fixed(span.mid * (1.0 / LEVER)), fixed(s * (1.0 / LEVER)));
    line.slack = ray.slack * scales.x + ray.drift * scales.y * parameter + FIXED_UNIT * 1.01 * ((weights + 4.0) * (1.0 + parameter) + speed);
    return line;
}

fn fixed_point_at(line: FixedLine, parameter: Fixed) -> array<Fixed, 3> {
    var point: array<Fixed, 3>;
    for (var axis = 0; axis < 3; axis++) {
        point[axis] = fixed_times_plus(line.direction[axis], parameter, line.origin[axis]);
    }
    return point;
}

fn rounded_point(point: array<Fixed, 3>) -> vec3<f32> {
    return vec3(rounded(point[0]), rounded(point[1]), rounded(point[2]));
}

// A bound on the error of the form, after this many operations whose errors are each magnified by
// powers of `size`.
fn fixed_error(operations: f32, size: f32) -> f32 {
    var error = operations * (FIXED_UNIT / FIXED_GAIN);
    for (var k = 0; k < DEGREE; k++) {
        error *= select(1.0, max(size, 1.0), k < shape.degree);
    }
    return error * 1.01;
}
