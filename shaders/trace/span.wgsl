// Cutting a ray into spans that a search can take.
//
// If the surface is bounded, one span covers the ray's chord. Otherwise the ray has up to three
// legs: the middle, and on each side a tail to infinity, which is searched in `-1 / s`.

// `mid` is a multiple of one over this.
const MID_STEPS = 1024.0;
// A position in `s` that is infinite for all that the lattice can tell.
const ENDLESS = 0x1p100f;

struct Opening {
    // It is past its end if the ray surely misses.
    span: Span,
    // If not, the ray is beyond what f32 can take.
    fits: bool,
}

// The first span of a ray. It also covers those of the rays that are within `width` of this one.
fn open(index: u32, ray: Ray, width: f32) -> Opening {
    var span = unit_span(index, ray);
    let is_empty = ray.is_sound & (ray.range.x > ray.range.y);
    if is_empty | (span.leg == PAST_THE_END) {
        span.leg = PAST_THE_END;
        return Opening(span, is_empty);
    }
    // Near the frame's origin, the terms of an expansion are smallest.
    let given = rough_line(ray, span, 0.0, 0.0);
    let heading = given.direction;
    let near = pin(-dot(given.point, heading) / dot(heading, heading));
    var ends = range_in(ray, span);
    span.mid = near;
    let distance = largest(given.point + near * heading);
    // The region is within the cube of radius 2, so the chord is within this of the point.
    let line = rough_line(ray, span, 0.0, 4.0 + 2.0 * distance);

    var mid = near;
    var half = max(distance, 1.0) * 1.01 / largest(heading);
    if !HAS_TAILS {
        let inside = chord(line.point, heading, line.slack + width);
        let error = gamma(4.0) * (abs(near) + max(abs(inside.x), abs(inside.y)));
        ends = vec2(max(ends.x, near + inside.x - error), min(ends.y, near + inside.y + error));
        if (inside.x > inside.y) | (ends.x > ends.y) {
            span.leg = PAST_THE_END;
            return Opening(span, true);
        }
        mid = clamp(near, ends.x, ends.y);
        half = max(mid - ends.x, ends.y - mid) + gamma(8.0) * abs(mid);
    }
    // A leaving ray's origin has to be on the middle leg too, with the widest disc about it.
    half = max(half, select(0.0, 1.15 * abs(mid), ray.leaves)) * 1.01;
    let exponent = max(exponent_of(pin(half)) + 1, -10);
    let shrinkage = power_of_two(-exponent);
    span.t_half *= power_of_two(exponent);
    span.mid = pin(round(mid * shrinkage * MID_STEPS) * (1.0 / MID_STEPS));

    if !HAS_TAILS {
        span = on_lattice(span, outward(ends * shrinkage, span.mid));
    } else {
        span = leg_from(ray, span, BEFORE);
    }
    let fits = (half < FURTHEST) & (!ray.leaves | ((ray.range.x >= 0.0) & (span.leg == MIDDLE)));
    span.leg = select(span.leg, DEPARTING, ray.leaves);
    return Opening(span, fits);
}

// A range that holds the ray's own strictly inside it, in the span's `mid + s`.
fn range_in(ray: Ray, span: Span) -> vec2<f32> {
    let margin = (gamma(4.0) * abs(ray.range) + UNDERFLOW) * vec2(-1.0, 1.0);
    let ends = (ray.range + margin) * power_of_two(-exponent_of(span.t_half));
    let limited = clamp(ends + vec2(-UNDERFLOW, UNDERFLOW), vec2(-ENDLESS), vec2(ENDLESS));
    return select(limited, vec2(-ENDLESS, ENDLESS), ray.range * vec2(-1.0, 1.0) >= vec2(FAR));
}

// A range that holds `ends - origin` strictly inside it.
fn outward(ends: vec2<f32>, origin: f32) -> vec2<f32> {
    let moved = vec2(pin(pin(ends.x) - origin), pin(pin(ends.y) - origin));
    return moved + (gamma(5.0) * abs(moved) + UNDERFLOW) * vec2(-1.0, 1.0);
}

// The span over as much of this range as lies within [-1, 1].
fn on_lattice(given: Span, ends: vec2<f32>) -> Span {
    let steps = clamp(ends, vec2(-1.0), vec2(1.0)) * (1.0 / LATTICE);
    var span = given;
    span.start = pin(floor(steps.x));
    span.end = pin(ceil(steps.y));
    return span;
}

// The first leg that the ray's range reaches, from this one on.
fn leg_from(ray: Ray, given: Span, first: u32) -> Span {
    let ends = outward(range_in(ray, given), given.mid);
    let before = (first == BEFORE) & (ends.x < -1.0);
    let middle = !before & (first <= MIDDLE) & (ends.x < 1.0) & (ends.y > -1.0);
    let after = !before & !middle & (first <= AFTER) & (ends.y > 1.0);
    let far = -1.0 / select(max(ends, vec2(1.0)), min(ends, vec2(-1.0)), before);
    let widened = far + gamma(5.0) * abs(far) * vec2(-1.0, 1.0);
    var span = on_lattice(given, select(widened, ends, middle));
    span.leg = select(select(select(PAST_THE_END, AFTER, after), MIDDLE, middle), BEFORE, before);
    return span;
}

fn next_leg(ray: Ray, given: Span) -> Span {
    var span = given;
    span.leg = PAST_THE_END;
    if HAS_TAILS {
        span = leg_from(ray, given, given.leg + 1u);
    }
    return span;
}

// A bound on the form's degree along the ray. It is lower if the ray keeps a coordinate fixed.
fn degree_along(ray: Ray) -> i32 {
    let moves = (heads(ray.direction) != vec3(0.0)) | vec3(ray.drift > 0.0);
    let bytes = select(shape.degrees.x, shape.degrees.y, moves.z);
    return i32((bytes >> (select(0u, 8u, moves.x) + select(0u, 16u, moves.y))) & 0xffu);
}
