// The form restricted to a line, with the bound on its error. See docs/error-bound.md.
//
// The twin of src/cast/cpu/restrict.rs.

// Keeps the high terms in a narrow window from becoming subnormal, and so being lost.
const MAGNIFICATION = 0x1p48f;

// What a pass makes of the form along a line.
struct Expansion {
    // The noise is only that of the pass's own arithmetic.
    polynomial: Noisy,
    // How far each coordinate of the line that it was made on may be from the true ray's.
    slack: f32,
    fits: bool,
}

// What a pass makes of a root that is to be shaded, or given out in f32.
struct CoarseRoot {
    // To within COARSE_NORMAL from rounding, and as much again from where it is taken.
    normal: vec3<f32>,
    // The root is within this of the middle of its bracket, in `s`.
    radius: f32,
    has_normal: bool,
}

struct Restricted {
    polynomial: Noisy,
    // Whether a search of the range is safe from overflow. If not, there is no polynomial.
    fits: bool,
}

// A multiple of the form along the line, for a search within `radius` of `s = anchor`.
fn restrict_to(ray: Ray, span: Span, line: Line, anchor: f32, radius: f32) -> Restricted {
    let cone = select(vec2(0.0), job.cone, IS_PREPASS);
    let offset = pin(largest(values(line.point)) + line.slack + cone.x);
    let speed = largest(values(line.direction));
    let reach = max(offset + speed * (radius + 1.0), radius + 1.0);
    if reach > REACH {
        return Restricted();
    }
    let expansion = expand(ray, span, line, anchor, radius);

    // The form's slope bound, along the ray, turns the ray's slack into noise.
    var steepness: Polynomial;
    var lost = UNDERFLOW;
    for (var k = 0; k < DEGREE; k++) {
        steepness[k] = shape.steepness[k / 4][k % 4] * (1.01 * expansion.slack);
        lost *= reach;
    }
    if IS_PREPASS {
        for (var k = 1; k < DEGREE; k++) {
            steepness[k - 1] += shape.steepness[k / 4][k % 4] * (1.01 * k * cone.y);
        }
    }
    steepness = substitute(steepness, offset, speed);
    // Along a tail, a camera's ray has up to `1 + |s|` times the slack, unless its direction is exact.
    if HAS_TAILS & is_tail(span) & (ray.drift > 0.0) {
        for (var k = DEGREE; k >= 1; k--) {
            steepness[k] += steepness[k - 1];
        }
    }

    let has_room = lost <= UNDERFLOW * (LARGEST_MONOMIAL / MAGNIFICATION);
    // Pinned, since every term must get the same.
    let scale = select(1.0, pin(select(1.0, MAGNIFICATION, has_room)), SHUNS_SUBNORMALS);
    var p: Noisy;
    for (var k = 0; k < TERMS; k++) {
        p.coefficients[k] = pin(expansion.polynomial.coefficients[k] * scale);
        p.noise[k] = (steepness[k] + expansion.polynomial.noise[k]) * scale + abs(p.coefficients[k]) * SEARCH_GAIN;
    }
    if HAS_TAILS & is_tail(span) {
        let degree = degree_along(ray);
        p = Noisy(invert(p.coefficients, degree, -1.0), invert(p.noise, degree, 1.0));
    }
    p.noise[0] += lost * scale;
    return Restricted(p, expansion.fits);
}

// Turns `p(s)` into `u^degree * p(parity / u)`, up to its overall sign.
fn invert(polynomial: Polynomial, degree: i32, parity: f32) -> Polynomial {
    var inverted = Polynomial();
    for (var j = 0; j < TERMS; j++) {
        for (var k = 0; k < TERMS - j; k++) {
            inverted[j] = select(inverted[j], polynomial[k], degree == j + k);
        }
        inverted[j] *= select(1.0, parity, j % 2 == 1);
    }
    return inverted;
}
