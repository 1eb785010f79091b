// The form restricted to a ray, with the bound on its error. See docs/error-bound.md.
//
// The twin of src/cast/cpu/restrict.rs.

// Heads and tails in turn, in the order in which `along` takes them.
@group(0) @binding(4) var<uniform> coefficients: array<vec4<f32>, PAIRS>;

// Keeps the high terms in a narrow window from becoming subnormal, which is slow on a CPU.
const MAGNIFICATION = 0x1p48f;

struct Restricted {
    polynomial: Noisy,
    // Whether a search of the range is safe from overflow. If not, there is no polynomial.
    fits: bool,
}

// A multiple of the form along the ray, for a search within `[-span, span]`.
fn restrict_to(ray: Ray, span: f32) -> Restricted {
    var result: Restricted;
    let slack = ray.slack + UNDERFLOW;
    let offset = largest(values(ray.point)) + slack;
    let speed = largest(values(ray.direction));
    let reach = max(offset + speed * (span + 1.0), span + 1.0);
    result.fits = reach <= REACH;
    if !result.fits {
        return result;
    }

    // The form's slope bound, along the ray, turns the ray's slack into noise.
    var steepness: Polynomial;
    var lost = UNDERFLOW;
    for (var k = 0; k < DEGREE; k++) {
        steepness[k] = shape.steepness[k / 4][k % 4] * (1.01 * slack);
        lost *= reach;
    }
    steepness = substitute(steepness, offset, speed);
    let terms = along(ray.point, ray.direction);
    let has_room = lost <= UNDERFLOW * (LARGEST_MONOMIAL / MAGNIFICATION);
    // Pinned, since every term must get the same.
    let scale = select(1.0, pin(select(1.0, MAGNIFICATION, has_room)), SHUNS_SUBNORMALS);
    var p: Noisy;
    for (var k = 0; k < TERMS; k++) {
        p.coefficients[k] = pin(terms[k].x * scale);
        p.noise[k] = (steepness[k] + terms[k].y * RESTRICTION_GAIN) * scale + abs(p.coefficients[k]) * SEARCH_GAIN;
    }
    if ray.far_degree >= 0 {
        p = Noisy(invert(p.coefficients, ray.far_degree, -1.0), invert(p.noise, ray.far_degree, 1.0));
    }
    p.noise[0] += lost * scale;
    return Restricted(p, true);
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

// `first_root`, unless that could overflow.
fn first_root_along(restricted: Restricted, origin: f32, range: vec2<f32>) -> Found {
    if !restricted.fits {
        return Found(UNDECIDED, range.x, range.y);
    }
    return first_root(restricted.polynomial, origin, range);
}
