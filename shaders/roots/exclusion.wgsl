// The first look at a whole range: which of its equal pieces are surely clear.
//
// On a short piece, a polynomial is close to the cubic that has its values and slopes at the ends.
// That cubic's control points cost little, and the same for every ray. See docs/error-bound.md.
//
// The twin of src/roots/exclusion.rs.

// A power of two, so that the knots and their squares are exact.
const PIECES = select(32.0f, 16.0f, DEGREE <= 6);
// The width of one, where the range runs from -1 to 1.
const PIECE = 2.0 / PIECES;
// The cubic is below the graph once it sags by this fraction of a bound on minus the fourth derivative.
const SAG = 1.01 * PIECE * PIECE * PIECE * PIECE / 288.0;

// The pieces of a range that a search has still to visit.
struct Agenda {
    // One bit for each. The lowest is the first piece's.
    unclear: u32,
    // A stretch that holds the piece which it is visiting now.
    start: f32,
    end: f32,
}

// Goes on to the first of the `unclear` pieces of a range. There must be one.
fn visit(unclear: u32, first: f32, last: f32) -> Agenda {
    // Rounded so that the stretch starts no later than the piece, and ends after it.
    let width = floor((last - first) * (1.0 / PIECES));
    let start = first + f32(firstTrailingBit(unclear)) * width;
    return Agenda(unclear & (unclear - 1u), start, start + width + PIECES);
}

// One bit for each piece of the range that is not surely clear.
fn unclear_pieces(p: Noisy, first: f32, last: f32) -> u32 {
    let radius = pin((last - first) * 0.5 * LATTICE);
    let center = pin((first + last) * 0.5 * LATTICE);
    var local = substitute(p.coefficients, center, radius);
    let side = select(1.0, -1.0, horner(local, -1.0) < 0.0);
    // At the outer end of a piece, this is what its control points must exceed.
    var bar = substitute(p.noise, pin(abs(center) + radius * (PIECE / 3.0)), radius);
    for (var k = 0; k < TERMS; k++) {
        local[k] = pin(local[k] * side);
        bar[k] *= SIEVE_GAIN;
    }
    for (var k = 4; k < TERMS; k++) {
        let harm = select(abs(local[k]), max(-local[k], 0.0), k % 2 == 0);
        bar[k - 4] += harm * (k * (k - 1) * (k - 2) * (k - 3) * SAG);
    }
    // A piece's inner control points are a third of its width along the tangents.
    var slopes: Polynomial;
    for (var k = 1; k < TERMS; k++) {
        slopes[k - 1] = local[k] * (k * PIECE / 3.0);
    }

    // Pieces are counted from the middle, and taken outward on both sides at once.
    var unclear = 0u;
    var bits = vec2(1u, 2u) << vec2(u32(PIECES) / 2u - 1u);
    var outer = 0.0;
    // On each side, the lower of the next piece's first two control points.
    var edges = vec2(local[0] - abs(slopes[0]));
    loop {
        outer = pin(outer + PIECE);
        let values = mirrored(local, outer);
        let rises = mirrored(slopes, outer) * vec2(-1.0, 1.0);
        let least = vec2(horner(bar, outer));
        let clear = (edges > least) & (values > least) & (values - rises > least);
        edges = min(values, values + rises);
        unclear |= select(bits.x, 0u, clear.x) | select(bits.y, 0u, clear.y);
        bits = vec2(bits.x >> 1u, bits.y << 1u);
        if outer == 1.0 {
            break;
        }
    }
    return unclear;
}

// A polynomial's values at `-x` and `x`.
fn mirrored(polynomial: Polynomial, x: f32) -> vec2<f32> {
    var parts: vec2<f32>;
    parts[DEGREE % 2] = polynomial[DEGREE];
    parts[(DEGREE - 1) % 2] = polynomial[DEGREE - 1];
    for (var k = DEGREE - 2; k >= 0; k--) {
        parts[k % 2] = parts[k % 2] * (x * x) + polynomial[k];
    }
    return vec2(parts.x - parts.y * x, parts.x + parts.y * x);
}
