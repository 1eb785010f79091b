// A stretch of a ray in the surface's frame.

// What is left of one ray along one surface. Its parameter is `s`, where `t = (mid + s) * t_half`.
// The scale is a power of two and `mid` has few bits, so every pass has exactly the same line.
struct Span {
    ray: u32,
    leg: u32,
    t_half: f32,
    mid: f32,
    // In lattice steps, of `s` or on a tail of `-1 / s`.
    start: f32,
    end: f32,
    // If it is an isolating bracket on the middle leg, the form's sign at its start. Otherwise 0.
    side: f32,
}

// A surface with no bounds has a tail to infinity on each side of the middle leg. A leaving ray is
// on its middle leg, but has yet to skip the root that it starts from.
const BEFORE = 0u;
const MIDDLE = 1u;
const AFTER = 2u;
const PAST_THE_END = 3u;
const DEPARTING = 4u;

// The points `point + s * direction`. Each coordinate is within `slack` of the true ray's.
struct DoubleLine {
    point: array<Double, 3>,
    direction: array<Double, 3>,
    slack: f32,
}

// The same in the pass's own numbers, which may each be off by two more roundings.
struct Line {
    point: array<Number, 3>,
    direction: array<Number, 3>,
    slack: f32,
}

struct RoughLine {
    point: vec3<f32>,
    direction: vec3<f32>,
    slack: f32,
}

fn is_tail(span: Span) -> bool {
    return (span.leg == BEFORE) | (span.leg == AFTER);
}

fn is_departing(span: Span) -> bool {
    return (source() != CAMERA) & (span.leg == DEPARTING);
}

fn scaled(x: Real, power: f32) -> Double {
    return double(x.x * power, x.y * power);
}

// The ray with its parameter counted from `s = anchor`, for use within `radius` of there. Even the
// first pass makes it in double-float numbers: slack counts for much more than its own rounding does.
fn double_line(ray: Ray, span: Span, anchor: f32, radius: f32) -> DoubleLine {
    let stride = pin(span.t_half * job.scale);
    let across = double(ray.offset.x, 0.0);
    let down = double(ray.offset.y, 0.0);
    let parameter = double_plus(double(span.mid, 0.0), double(anchor, 0.0));
    var line: DoubleLine;
    var sizes = vec2(0.0);
    for (var axis = 0; axis < 3; axis++) {
        var origin = scaled(ray.origin[axis], job.scale);
        var direction = scaled(ray.direction[axis], stride);
        if source() == CAMERA {
            origin = double_two_products(
                scaled(view.origin_across[axis], job.scale), across,
                scaled(view.origin_down[axis], job.scale), down,
            );
            direction = double_plus(direction, double_two_products(
                scaled(view.direction_across[axis], stride), across,
                scaled(view.direction_down[axis], stride), down,
            ));
        }
        line.point[axis] = double_times_plus(direction, parameter, double_plus(origin, scaled(job.center[axis], -job.scale)));
        line.direction[axis] = direction;
        sizes = max(sizes, vec2(line.point[axis].y, direction.y));
    }
    line.slack = slack_of(ray, span, (sizes.x + radius * sizes.y) * (LINE_ROUNDINGS * 1.011 * DOUBLE_FLOAT_UNIT));
    return line;
}

fn line_of(ray: Ray, span: Span, anchor: f32, radius: f32) -> Line {
    let given = double_line(ray, span, anchor, radius);
    var line: Line;
    for (var axis = 0; axis < 3; axis++) {
        line.point[axis] = from_double(given.point[axis]);
        line.direction[axis] = from_double(given.direction[axis]);
    }
    line.slack = given.slack;
    return line;
}

// The same in plain f32, which will do for a chord or for a scale.
fn rough_line(ray: Ray, span: Span, anchor: f32, radius: f32) -> RoughLine {
    let stride = pin(span.t_half * job.scale);
    var origin = heads(ray.origin);
    var direction = heads(ray.direction);
    var sizes = vec2(largest(origin), largest(direction));
    if source() == CAMERA {
        let origins = array(heads(view.origin_across) * ray.offset.x, heads(view.origin_down) * ray.offset.y);
        let directions = array(heads(view.direction_across) * ray.offset.x, heads(view.direction_down) * ray.offset.y);
        origin = origins[0] + origins[1];
        direction += directions[0] + directions[1];
        sizes += vec2(largest(origins[0]) + largest(origins[1]), largest(directions[0]) + largest(directions[1]));
    }
    let point = (origin - heads(job.center)) * job.scale + direction * stride * (span.mid + anchor);
    let size = (sizes.x + largest(heads(job.center))) * job.scale + sizes.y * stride * (abs(span.mid) + abs(anchor) + radius);
    return RoughLine(pinned(point), pinned(direction * stride), slack_of(ray, span, gamma(LINE_ROUNDINGS) * size));
}

// The drift is that within 4 of the span's middle.
fn slack_of(ray: Ray, span: Span, rounding: f32) -> f32 {
    let drift = ray.drift * pin(span.t_half * job.scale) * (abs(span.mid) + 4.0);
    return ray.slack * job.scale + drift + rounding + UNDERFLOW * (2.0 + abs(span.mid));
}

fn values(vector: array<Number, 3>) -> vec3<f32> {
    return vec3(vector[0].x, vector[1].x, vector[2].x);
}

// A span whose `s` is `t`, scaled so that the largest coordinate in the frame changes by 1 or 2 for
// each unit. It is past its end if the ray is too slow, too fast or too far away for f32.
fn unit_span(index: u32, ray: Ray) -> Span {
    var direction = heads(ray.direction);
    if source() == CAMERA {
        direction += heads(view.direction_across) * ray.offset.x + heads(view.direction_down) * ray.offset.y;
    }
    let speed = exponent_of(pin(largest(direction)));
    let exponent = -speed - exponent_of(job.scale);
    let distance = max(largest(heads(ray.origin)), largest(heads(job.center))) * job.scale;
    let fits = ray.is_sound & (max(abs(speed), abs(exponent)) <= SCALE_LIMIT) & (distance < FURTHEST);
    return Span(index, select(PAST_THE_END, MIDDLE, fits), power_of_two(select(0, exponent, fits)), 0.0, 0.0, 0.0, 0.0);
}

// Whether all of `t = mid + s`, for `s` between these, is surely within the ray's range.
fn is_in_range(ray: Ray, mid: f32, ends: vec2<f32>) -> bool {
    let size = abs(mid) + max(abs(ends.x), abs(ends.y));
    let margin = gamma(6.0) * size + UNDERFLOW;
    return (size < FAR * 0.5) & (mid + ends.x - margin > ray.range.x) & (mid + ends.y + margin < ray.range.y);
}
