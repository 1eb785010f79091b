// A stretch of a ray in the surface's frame, in the pass's own numbers.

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
}

// A surface with no bounds has a tail to infinity on each side of the middle leg. A leaving ray is
// on its middle leg, but has yet to skip the root that it starts from.
const BEFORE = 0u;
const MIDDLE = 1u;
const AFTER = 2u;
const PAST_THE_END = 3u;
const DEPARTING = 4u;

struct Line {
    point: array<Number, 3>,
    direction: array<Number, 3>,
    // How far each coordinate may be from the true ray's.
    slack: f32,
}

fn is_tail(span: Span) -> bool {
    return (span.leg == BEFORE) | (span.leg == AFTER);
}

fn scaled(x: Real, power: f32) -> Number {
    return number(x.x * power, x.y * power);
}

// The ray with its parameter counted from `s = anchor`, for use within `radius` of there.
fn line_of(ray: Ray, span: Span, anchor: f32, radius: f32) -> Line {
    let stride = pin(span.t_half * job.scale);
    let across = number(ray.offset.x, 0.0);
    let down = number(ray.offset.y, 0.0);
    var line: Line;
    var sizes = vec2(0.0);
    for (var axis = 0; axis < 3; axis++) {
        var point = plus(scaled(ray.origin[axis], job.scale), scaled(job.center[axis], -job.scale));
        var direction = scaled(ray.direction[axis], stride);
        if source() == CAMERA {
            point = plus(point, two_products(
                scaled(view.origin_across[axis], job.scale), across,
                scaled(view.origin_down[axis], job.scale), down,
            ));
            direction = plus(direction, two_products(
                scaled(view.direction_across[axis], stride), across,
                scaled(view.direction_down[axis], stride), down,
            ));
        }
        point = times_plus(direction, plus(number(span.mid, 0.0), number(anchor, 0.0)), point);
        sizes = max(sizes, vec2(point.y, direction.y));
        line.point[axis] = afresh(point);
        line.direction[axis] = afresh(direction);
    }
    let roundings = select(LINE_ROUNDINGS, CAMERA_ROUNDINGS, source() == CAMERA);
    line.slack = ray.slack * job.scale
        + (sizes.x + radius * sizes.y) * roundings * (1.011 * NUMBER_UNIT)
        + UNDERFLOW * (2.0 + abs(span.mid));
    return line;
}

fn values(vector: array<Number, 3>) -> vec3<f32> {
    return vec3(vector[0].x, vector[1].x, vector[2].x);
}

// Near enough to choose a scale by, or to shade with.
fn rough_direction(ray: Ray) -> vec3<f32> {
    var direction = heads(ray.direction);
    if source() == CAMERA {
        direction += heads(view.direction_across) * ray.offset.x + heads(view.direction_down) * ray.offset.y;
    }
    return direction;
}

// A span whose `s` is `t`, scaled so that the largest coordinate in the frame changes by 1 or 2 for
// each unit. It is past its end if the ray is too slow, too fast or too far away for f32.
fn unit_span(index: u32, ray: Ray) -> Span {
    let speed = exponent_of(pin(largest(rough_direction(ray))));
    let exponent = -speed - exponent_of(job.scale);
    let distance = max(largest(heads(ray.origin)), largest(heads(job.center))) * job.scale;
    let fits = ray.is_sound & (max(abs(speed), abs(exponent)) <= SCALE_LIMIT) & (distance < FURTHEST);
    return Span(index, select(PAST_THE_END, MIDDLE, fits), power_of_two(select(0, exponent, fits)), 0.0, 0.0, 0.0);
}

// Whether all of `t = mid + s`, for `s` between these, is surely within the ray's range.
fn is_in_range(ray: Ray, mid: f32, ends: vec2<f32>) -> bool {
    let size = abs(mid) + max(abs(ends.x), abs(ends.y));
    let margin = gamma(6.0) * size + UNDERFLOW;
    return (size < FAR * 0.5) & (mid + ends.x - margin > ray.range.x) & (mid + ends.y + margin < ray.range.y);
}
