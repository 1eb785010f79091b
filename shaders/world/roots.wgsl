// One primitive along the ray: its roots, and its gradient at one.
//
// The twin of src/cast/walk/roots.rs and general.rs, but that it marches to the roots of a high degree. That
// needs no stack.

// The next two roots at most, the sign before them, and whether there is no other before the limit.
struct Roots {
    first: Wide,
    second: Wide,
    count: u32,
    sign: i32,
    is_whole: bool,
    // Whose they are.
    primitive: u32,
    serial: u32,
}

// What a primitive does just after a time.
struct Probe {
    sign: i32,
    // Whether it has a root at that very time.
    is_at: bool,
    next: Time,
}

const CACHED = 8u;
var<private> cache: array<Roots, CACHED>;

// The coefficients along a line, lowest first, and then room for Horner's rule on y and on z.
var<private> sums: array<Wide, 3 * TERMS>;

// The ray in a primitive's own coordinates; for a general one, about its focus and in its units.
fn track_in(primitive: u32, given: Track) -> Track {
    let form = world[primitive].x;
    var line = given;
    for (var axis = 0; axis < 3; axis++) {
        line.origin[axis] = sub(line.origin[axis], world[primitive + 1u + axis]);
    }
    if HAS_GENERAL && world[form].x == GENERAL {
        if world[form].w != 0u {
            line = Track(turned(world[form].w, line.origin, false), turned(world[form].w, line.direction, false));
        }
        let scale = bitcast<i32>(world[form + 4u].x);
        for (var axis = 0; axis < 3; axis++) {
            line.origin[axis] = doubled(sub(line.origin[axis], world[form + 1u + axis]), scale);
            line.direction[axis] = doubled(line.direction[axis], scale);
        }
    }
    return line;
}

// The form along a line. Returns the first three coefficients; a general one leaves them all in `sums`.
fn expand(form: u32, line: Track) -> Vector {
    let header = world[form];
    if HAS_GENERAL && header.x == GENERAL {
        expand_terms(form + 5u, header.z, line);
        return Vector(sums[0], sums[1], sums[2]);
    }
    is_lost |= header.x == BEYOND;
    var left = vector_at(form + 1u);
    var direction = line.direction;
    for (var axis = 0; axis < 3; axis++) {
        let is_round = header.x == ROUND;
        let counts = has_axes(header.y)[axis];
        left[axis] = select(left[axis], select(ZERO, line.origin[axis], counts), is_round);
        direction[axis] = select(ZERO, direction[axis], is_round & counts);
    }
    let slope = doubled(wide_dot(left, line.direction), i32(header.x == ROUND));
    return Vector(add(wide_dot(left, line.origin), world[form + 4u]), slope, wide_dot(direction, direction));
}

fn expand_terms(first: u32, count: u32, given: Track) {
    var line = given;
    var at = 0u;
    while at < 3u * TERMS {
        sums[at] = ZERO;
        at++;
    }
    var degrees = array(0u, 0u, 0u);
    var term = first;
    while term < first + 2u * count && goes_on(1u) {
        sums[2u * TERMS] = add(sums[2u * TERMS], world[term]);
        let steps = world[term + 1u];
        var axis = 2u;
        loop {
            let sum = axis * TERMS;
            var power = 0u;
            while power < steps[axis] && goes_on(2u * degrees[axis] + 2u) {
                degrees[axis]++;
                var lower = ZERO;
                var k = sum;
                while k <= sum + degrees[axis] {
                    let own = sums[k];
                    sums[k] = add(mul(own, line.origin[axis]), mul(lower, line.direction[axis]));
                    lower = own;
                    k++;
                }
                power++;
            }
            if axis == steps.w {
                break;
            }
            var k = sum;
            while k <= sum + degrees[axis] {
                sums[k - TERMS] = add(sums[k - TERMS], sums[k]);
                sums[k] = ZERO;
                k++;
            }
            degrees[axis - 1u] = max(degrees[axis - 1u], degrees[axis]);
            degrees[axis] = 0u;
            axis--;
        }
        term += 2u;
    }
}

// All that are needed from a time on, up to the frame's limit.
fn solve(primitive: u32, after: Time) -> Roots {
    let form = world[primitive].x;
    let is_general = HAS_GENERAL && world[form].x == GENERAL;
    var axes = world[form].y;
    if is_general {
        axes = world[form + 4u].y;
    }
    var line = track_in(primitive, here.line);

    // About the nearest point, the terms do not cancel however far the origin is.
    let sizes = vec2(top_of(line.origin, axes), top_of(line.direction, axes));
    var anchor = ZERO;
    if (world[form].x != LINEAR) & (min(sizes.x, sizes.y) > -0x100000) {
        let heading = select(vec3(0.0), rough_vector(line.direction, -sizes.y), has_axes(axes));
        let along = dot(select(vec3(0.0), rough_vector(line.origin, -sizes.x), has_axes(axes)), heading);
        anchor = doubled(wide(-along / max(dot(heading, heading), 0.125)), sizes.x - sizes.y);
        for (var axis = 0; axis < 3; axis++) {
            line.origin[axis] = add(line.origin[axis], mul(line.direction[axis], anchor));
        }
    }
    let c = expand(form, line);
    goes_on(24u);
    if DEGREE > 2 && is_general && world[form + 4u].w > 2u && sizes.y > -0x100000 {
        return march(world[form + 4u], line, sizes.y, anchor, after);
    }

    var roots = Roots(ZERO, ZERO, 0u, sign_of(c[0]), true, 0u, 0u);
    var middle = negated(c[0]);
    var half = ZERO;
    var divisor = c[1];
    if !is_zero(c[2]) {
        divisor = doubled(c[2], 1);
        middle = negated(c[1]);
        half = sub(mul(c[1], c[1]), doubled(mul(c[0], c[2]), 2));
        roots.sign = sign_of(c[2]);
        roots.count = select(0u, 2u, sign_of(half) > 0);
        is_lost |= sign_of(half) == 0;
    } else if !is_zero(c[1]) {
        roots.sign = -sign_of(c[1]);
        roots.count = 1u;
    }
    is_lost |= roots.sign == 0;
    if roots.count > 0u {
        if roots.count == 2u {
            half = square_root(half);
            half = select(half, negated(half), roots.sign < 0);
        }
        let pace = reciprocal(divisor);
        middle = add(anchor, mul(middle, pace));
        half = mul(half, pace);
        roots.first = sub(middle, half);
        roots.second = add(middle, half);
    }
    return roots;
}

// The polynomial about the place that a march has got to.
var<private> taylor: array<Wide, TERMS>;

// The steps of Newton's method on one root. Each gains 20 bits at most, being a quotient in f32.
const POLISHES = 12u;

// From the polynomial in `sums`, of `s = t - anchor`. The line moves by about `2^speed` for each unit.
//
// At each place, one term of its Taylor series outweighs the later ones within some radius. If that is the
// constant, there is no root. If it is the linear one, the polynomial is monotone, and a change of sign
// brackets a root.
fn march(details: vec4<u32>, line: Track, speed: i32, anchor: Wide, after: Time) -> Roots {
    let degree = details.w;
    var roots = Roots(ZERO, ZERO, 0u, 0, true, 0u, 0u);

    // The ends, in the form's units. Outside its ball it is positive.
    var far = 0.0;
    var fastest = 0x1p-30f;
    for (var axis = 0; axis < 3; axis++) {
        far = max(far, most(line.origin[axis], 0));
        fastest = max(fastest, least(line.direction[axis], -speed));
    }
    let has_ball = (bitcast<f32>(details.z) < FAR) & (fastest > 0.25) & (far < FAR);
    let reach = select(0x1p80f, 1.0137 * min(far + bitcast<f32>(details.z), FAR) / fastest, has_ball);
    let start = sub(after.t, anchor);
    let end = sub(here.limit.t, anchor);
    let first = rough(start, speed) - doubt(start, speed) - 0x1p-16f * most(start, speed) - 0.007319;
    var last = rough(end, speed) + doubt(end, speed) + 0x1p-16f * most(end, speed);
    last = min(select(last, reach, most(here.limit.t, 0) > FURTHEST_ROOT), reach);
    let is_endless = most(after.t, 0) > FURTHEST_ROOT;
    is_lost |= select((first < -reach) | is_endless, is_endless & (first > -reach), has_ball);
    var place = doubled(wide(clamp(first, -reach, reach)), -speed);

    // The last step began at `behind`. If the polynomial is monotone within `2^zoom` of there, `slope` is a
    // bound on its size.
    var behind = place;
    var ahead = place;
    var zoom = -speed;
    var slope = ZERO;
    var sign = 0;
    var polishes = 0u;
    while goes_on(degree * degree) {
        expand_about(place, degree);
        if polishes > 0u {
            let scale = magnitude(taylor[1]);
            let head = rough(taylor[1], -scale);
            let step = rough(taylor[0], -magnitude(taylor[0])) / select(head, 1.0, abs(head) < 0.125);
            let moved = doubled(wide(step), magnitude(taylor[0]) - scale);
            if (polishes < POLISHES) & (least(taylor[0], -magnitude(taylor[0])) > 0.25) & (magnitude(moved) + 56 > magnitude(place)) {
                place = centre_of(sub(place, moved));
                polishes++;
                continue;
            }
            // The slope is at least 3/4 of `slope`, whose radius is under a fifth of it.
            let radius = doubled(blur(4.0 * most(taylor[0], -magnitude(taylor[0]))), magnitude(taylor[0]) - magnitude(slope));
            let root = add(anchor, add(place, radius));
            is_lost |= most(sub(sub(root, anchor), behind), -zoom) > 0.99;
            roots.first = select(roots.first, root, roots.count == 0u);
            roots.second = root;
            roots.count++;
            if roots.count == 2u {
                roots.is_whole = false;
                break;
            }
            sign = -sign;
            place = ahead;
            polishes = 0u;
            continue;
        }

        let own = sign_of(taylor[0]);
        is_lost |= own == 0;
        roots.sign = select(roots.sign, own, sign == 0);
        if own == -sign {
            ahead = place;
            polishes = 1u;
            continue;
        }
        sign = own;
        if (rough(place, speed) > last) | has_one_sign(degree) {
            break;
        }
        is_lost |= most(place, speed) > FURTHEST_ROOT;
        zoom += 2;
        var is_safe = false;
        while !is_safe && goes_on(1u + degree / 4u) {
            zoom--;
            let sizes = later_terms(degree, zoom);
            let steepness = least(taylor[1], -magnitude(taylor[1]));
            let is_monotone = (steepness > 0.4) & (sizes.y < 0.25 * steepness);
            is_safe = is_monotone | (sizes.x < least(taylor[0], -magnitude(taylor[0])));
        }
        slope = taylor[1];
        behind = place;
        place = centre_of(add(place, doubled(wide(0.875), zoom)));
        is_lost |= most(sub(place, behind), -zoom) > 0.9;
    }
    return roots;
}

fn expand_about(place: Wide, degree: u32) {
    var start = 0u;
    while start <= degree {
        var k = degree;
        var upper = ZERO;
        loop {
            upper = add(select(taylor[k], sums[k], start == 0u), mul(upper, place));
            taylor[k] = upper;
            if k == start {
                break;
            }
            k--;
        }
        start++;
    }
}

// If so, there is no root ahead, by Descartes' rule.
fn has_one_sign(degree: u32) -> bool {
    var is_so = true;
    var k = 1u;
    while k <= degree {
        is_so &= is_zero(taylor[k]) | (sign_of(taylor[k]) == sign_of(taylor[0]));
        k++;
    }
    return is_so;
}

// Within `2^zoom`, bounds on how far the value and the slope can change, over their own magnitudes.
fn later_terms(degree: u32, zoom: i32) -> vec2<f32> {
    var sizes = vec2(0.0);
    var k = 1;
    while k <= i32(degree) {
        sizes.x += most(taylor[k], k * zoom - magnitude(taylor[0]));
        sizes.y += select(f32(k), 0.0, k == 1) * most(taylor[k], (k - 1) * zoom - magnitude(taylor[1]));
        k++;
    }
    return sizes * 1.001;
}

fn probe(primitive: u32, after: Time) -> Probe {
    let record = world[primitive];
    let slot = (primitive / 4u) % CACHED;
    var roots = cache[slot];
    var is_fresh = false;
    var found: Probe;
    while goes_on(2u) {
        if (roots.primitive != primitive) | (roots.serial != here.serial) {
            roots = solve(primitive, after);
            roots.primitive = primitive;
            roots.serial = here.serial;
            cache[slot] = roots;
            is_fresh = true;
        }
        found = Probe(roots.sign, false, never());
        var k = 0u;
        while k < roots.count {
            var root = root_at(select(roots.first, roots.second, k == 1u), found.sign < 0, record.y, world[record.x].y, record.zw);
            root.source = primitive;
            let side = order(root, after);
            if side > 0 {
                found.next = root;
                return found;
            }
            found.sign = -found.sign;
            found.is_at |= side == 0;
            k++;
        }
        if roots.is_whole {
            break;
        }
        is_lost |= is_fresh;
        roots.primitive = 0u;
    }
    return found;
}

// The unit normal of what the ray crosses at a time, on the side that it goes to. The time's frame is the
// present one, or one before it.
fn normal_ahead(time: Time) -> vec3<f32> {
    while DEPTHS > 1 && depth > time.depth {
        pop();
    }
    var gradient = vector_at(time.source);
    var matrix = 0u;
    if !time.is_wall {
        let form = world[time.source].x;
        var line = track_in(time.source, here.line);
        for (var axis = 0; axis < 3; axis++) {
            line.origin[axis] = add(line.origin[axis], mul(line.direction[axis], time.t));
        }
        line.direction = Vector(ONE, ZERO, ZERO);
        var axis = 0;
        while axis < 3 {
            gradient = Vector(gradient[1], gradient[2], expand(form, line)[1]);
            line.direction = Vector(line.direction[2], line.direction[0], line.direction[1]);
            axis++;
        }
        matrix = world[form].w;
    }
    var level = depth + 1u;
    while (HAS_GENERAL || DEPTHS > 1) && level > 0u {
        if matrix != 0u {
            gradient = turned(matrix, gradient, true);
        }
        level--;
        matrix = select(frames[level].turn, here.turn, level == depth);
    }
    let shift = -top_of(gradient, 7u);
    let head = rough_vector(gradient, shift);
    let spread = max(max(doubt(gradient[0], shift), doubt(gradient[1], shift)), doubt(gradient[2], shift));
    is_lost |= spread >= select(FINE_NORMAL, COARSE_NORMAL, is_coarse()) * largest(head);
    return unit(select(-head, head, time.rises));
}
