// Quadratic clipping (Barton and Juettler), with a strip that also covers rounding. A window
// marches along the line until Descartes' rule isolates the first root.
//
// The twin of src/roots/quadclip.rs, which says more.

// Positions along a line are counted in lattice steps. They are whole numbers under 2^24, so their
// sums and halves are exact, in whatever order a compiler takes them.

// Lowest power first.
alias Polynomial = array<f32, TERMS>;

// A polynomial that is known only to within an error bound.
struct Noisy {
    coefficients: Polynomial,
    // Its value at `r` bounds the error of each value and Bernstein coefficient within [-r, r].
    noise: Polynomial,
}

struct Found {
    status: u32,
    // No root lies before this.
    start: f32,
    // If a root is isolated, exactly one lies from `start` to here, and `side` is the polynomial's
    // sign before it. Otherwise, this is the end of the range.
    end: f32,
    side: f32,
}

const CLEAR = 1u;
const ISOLATED = 2u;
const STALLED = 3u;

struct Isolation {
    found: Found,
    // An estimate of an isolated root.
    guess: f32,
}

// The graph lies between `parabola + below` and `parabola + above`, but for rounding.
struct Strip {
    parabola: vec3<f32>,
    below: f32,
    above: f32,
}

// What a strip says of its window, in fractions of the window.
struct Cut {
    // Proven: no root lies before this.
    skip: f32,
    // Expected: the graph has crossed by here. Above 1 if the strip does not say so.
    crossed: f32,
}

struct Signs {
    positive: bool,
    one_change: bool,
}

// Greater than any noise.
const HUGE = 0x1p120f;

// Marches from `first` to `last`. Only an explicit exit proves anything: a search that runs out of
// steps has stalled. If the kernel sifts, it leaps over all but the `unclear` pieces. The tile prepass
// wants no root, but only to get as near to it as the noise allows.
fn isolate(p: Noisy, first: f32, last: f32, unclear: u32) -> Isolation {
    var result = Isolation(Found(STALLED, first, last, 1.0), first);
    var width = floor(FIRST_WIDTH / (DEGREE * LATTICE));
    var agenda = Agenda(unclear, first, first);
    var last_noise = HUGE;
    var strikes = 0.0;
    var steps = 0u;
    loop {
        if SIFTS & (result.found.start >= agenda.end) {
            agenda = visit(agenda.unclear, first, last);
            result.found.start = max(result.found.start, agenda.start);
            width = agenda.end - agenda.start;
        }
        let start = result.found.start;
        width = pin(min(width, last - start));
        // Pinned, or a compiler could raise the width to a power first, and overflow.
        let radius = pin(width * 0.5 * LATTICE);
        let center = pin((start + width * 0.5) * LATTICE);
        let noise = horner(p.noise, abs(center) + radius);
        let local = in_window(p.coefficients, center, radius);
        var points = control_points(local);
        let side = select(1.0, -1.0, points[0] < 0.0);
        for (var i = 0; i < TERMS; i++) {
            points[i] *= side;
        }

        let signs = read_signs(points, noise);
        let strip = fit_strip(best_parabola(local, side), points);
        let cut = clip(strip, noise);
        if signs.one_change & !IS_PREPASS {
            let guess = (cut.skip + min(cut.crossed, 1.0)) * 0.5;
            result = Isolation(Found(ISOLATED, start, start + width, side), start + guess * width);
            break;
        }

        // Rounded down, whichever way the products round.
        let skipped = floor(cut.skip * width * (1.0 - 4.0 * UNIT));
        let clear = signs.positive | (cut.skip >= 1.0);
        result.found.start = start + select(skipped, width, clear);
        let all_visited = SIFTS & (result.found.start >= agenda.end) & (agenda.unclear == 0u);
        let finished = all_visited | (clear & (result.found.start >= last));
        result.found.status = select(STALLED, CLEAR, finished);

        // Narrowing a window helps while it thins the strip or lowers the noise.
        let noise_stays = !clear & (noise * 1.5 > last_noise);
        let is_noise = (strip.above - strip.below <= noise) | (points[0] <= noise * TERMS);
        strikes += select(0.0, 1.0, noise_stays & is_noise);
        let stuck = (noise_stays & (points[0] <= noise))
            | (!clear & (width <= 1.0))
            | (strikes > PATIENCE);
        steps++;
        if finished | stuck | (steps == STEPS) {
            break;
        }

        let clipped = min(floor(min(cut.crossed - cut.skip, SHRINKAGE) * width) + 1.0, ceil(width * 0.5));
        width = max(select(clipped, width * GROWTH, clear), 1.0);
        last_noise = select(noise, HUGE, clear);
    }
    return result;
}

fn horner(polynomial: Polynomial, at: f32) -> f32 {
    let x = pin(at);
    var value = polynomial[DEGREE];
    for (var k = DEGREE - 1; k >= 0; k--) {
        value = value * x + polynomial[k];
    }
    return pin(value);
}

// The polynomial of `start + x`. Every fifth diagonal is pinned, the results among them, so that no
// sum can be multiplied out into more than 32 terms.
fn shift(polynomial: Polynomial, start: f32) -> Polynomial {
    var result = polynomial;
    for (var done = 0; done < DEGREE; done++) {
        for (var k = DEGREE - 1; k >= done; k--) {
            let sum = result[k] + result[k + 1] * start;
            result[k] = select(sum, pin(sum), (k - done) % 5 == 0);
        }
    }
    return result;
}

// The polynomial of `start + slope * x`.
fn substitute(polynomial: Polynomial, start: f32, slope: f32) -> Polynomial {
    var result = shift(polynomial, start);
    var power = 1.0;
    for (var k = 1; k < TERMS; k++) {
        power *= slope;
        result[k] *= power;
    }
    return result;
}

// The same, but for any powers of the radius that could be subnormal. Those count as underflow.
fn in_window(polynomial: Polynomial, center: f32, radius: f32) -> Polynomial {
    var result = shift(polynomial, center);
    var power = 1.0;
    for (var k = 1; k < TERMS; k++) {
        power *= select(radius, 0.0, SHUNS_SUBNORMALS & (radius < LEAST_RADII[k - 1]));
        result[k] *= power;
    }
    return result;
}

// The Bernstein coefficients over [-1, 1].
fn control_points(local: Polynomial) -> Polynomial {
    // At an even degree, point `i` weighs a high power as it does the opposite low one, but for
    // the sign `(-1)^i`.
    var folded = array(local, local);
    for (var k = 0; k < FOLDED_TERMS; k++) {
        folded[0][k] += local[DEGREE - k];
        folded[1][k] -= local[DEGREE - k];
    }
    // Mirrored points share their even and odd parts.
    var points: Polynomial;
    for (var i = 0; i < HALF_TERMS; i++) {
        var parts = vec2(folded[i % 2][0], folded[i % 2][1] * FROM_POWERS[i][1]);
        for (var k = 2; k < TERMS - FOLDED_TERMS; k++) {
            parts[k % 2] += folded[i % 2][k] * FROM_POWERS[i][k];
        }
        points[i] = parts.x + parts.y;
        points[DEGREE - i] = parts.x - parts.y;
    }
    return points;
}

// Whether the true coefficients are surely all positive; and whether they surely go from positive
// to negative with exactly one change of sign.
fn read_signs(points: Polynomial, noise: f32) -> Signs {
    // One change: each point is surely negative, or follows only surely positive ones.
    var lowest = points[0];
    var margin = min(points[0], -points[DEGREE]);
    for (var i = 1; i < TERMS; i++) {
        margin = min(margin, max(lowest, -points[i]));
        lowest = min(lowest, points[i]);
    }
    return Signs(lowest > noise, margin > noise);
}

// `side` times the best parabola in the L2 norm over [-1, 1]. Even powers lift or bend it, and odd
// ones tilt it.
fn best_parabola(local: Polynomial, side: f32) -> vec3<f32> {
    var parts = vec2(local[0], local[1]);
    var middle = local[0];
    for (var k = 2; k < TERMS; k++) {
        parts[k % 2] += local[k] * REDUCTION[k].z;
        middle += local[k] * REDUCTION[k].y;
    }
    return pinned(vec3(parts.x - parts.y, middle, parts.x + parts.y) * side);
}

// How far the control points stray from a parabola.
fn fit_strip(parabola: vec3<f32>, points: Polynomial) -> Strip {
    var strip = Strip(parabola, 0.0, 0.0);
    for (var i = 0; i < TERMS; i++) {
        let gap = points[i] - dot(strip.parabola, RAISING[i]);
        strip.below = min(strip.below, gap);
        strip.above = max(strip.above, gap);
    }
    return strip;
}

// Intersects the strip with the axis. Division and square roots propose; signs prove.
fn clip(strip: Strip, noise: f32) -> Cut {
    let p = strip.parabola;
    let size = abs(p.x) + abs(p.y) + abs(p.z) + (strip.above - strip.below) + noise;
    let error = pin(noise + gamma(STRIP_ROUNDINGS) * size);

    // Cutting this far from the axis leaves room for Descartes' rule in the next window.
    let margin = error * f32(TERMS + 1);
    let scale = 1.0 / size;
    let lower = first_zero(p + (strip.below - margin), scale);
    let upper = first_zero(p + (strip.above + margin), scale);
    let skip = clamp(lower.x, 0.0, 1.0);

    // The parabola's control points over [0, skip].
    let left = p.x + skip * (p.y - p.x);
    let right = p.y + skip * (p.z - p.y);
    let lowest = min(min(p.x, left), left + skip * (right - left));
    let proven = lowest + strip.below > error;
    return Cut(select(0.0, skip, proven), select(2.0, upper.x, upper.y >= 0.0));
}

// Where a parabola first stops being positive, from 0 to 2, and its discriminant. If it has no
// real zero, this is where its tangent at 0 has fallen by twice its value.
fn first_zero(unscaled: vec3<f32>, scale: f32) -> vec2<f32> {
    // Pinned, or a compiler could square the control points before it scales them, and overflow.
    let parabola = pinned(unscaled * scale);
    let start = max(parabola.x, 0.0);
    let discriminant = parabola.y * parabola.y - start * parabola.z;
    let fall = start - parabola.y + sqrt(max(discriminant, UNDERFLOW));
    return vec2(start / max(fall, start * 0.5 + UNDERFLOW), discriminant);
}
