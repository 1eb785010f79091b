// The cheap finish for an isolated root: Newton's method proposes, and two signs prove.
//
// The twin of src/roots/narrow.rs.

// Shrinks an isolating window as far as the noise allows, but to no less than `grain` on each side.
fn narrow(p: Noisy, isolation: Isolation, grain: f32) -> Found {
    let window = isolation.found;
    var left = window.start * LATTICE;
    var right = window.end * LATTICE;
    var x = isolation.guess * LATTICE;
    var doubt = right - left;
    var steps = 0u;
    loop {
        var value = p.coefficients[DEGREE];
        var slope = 0.0;
        for (var k = DEGREE - 1; k >= 0; k--) {
            slope = slope * x + value;
            value = value * x + p.coefficients[k];
        }
        value *= window.side;
        let noise = horner(p.noise, abs(x));
        left = select(left, x, value > 0.0);
        right = select(x, right, value > 0.0);

        // The floor on the slope keeps the quotients finite.
        let run = 1.0 / max(-slope * window.side, noise);
        let newton = x + value * run;
        let inside = (left <= newton) & (newton <= right);
        x = select((left + right) * 0.5, newton, inside);
        doubt = max(noise * run * 1.5, grain * LATTICE);
        steps++;
        if (inside & (abs(value) * run <= doubt)) | (steps == NEWTON_STEPS) {
            break;
        }
    }

    let lo = max(floor((x - doubt) * (1.0 / LATTICE)), window.start);
    let hi = min(ceil((x + doubt) * (1.0 / LATTICE)), window.end);
    let noise = horner(p.noise, max(abs(lo), abs(hi)) * LATTICE);
    let before = horner(p.coefficients, lo * LATTICE) * window.side > noise;
    let after = horner(p.coefficients, hi * LATTICE) * window.side < -noise;
    return Found(
        ISOLATED,
        select(window.start, lo, before & (lo < hi)),
        select(window.end, hi, after & (lo < hi)),
        window.side,
    );
}

// Searches a range of a polynomial whose variable is 0 at `origin`.
fn first_root(p: Noisy, origin: f32, range: vec2<f32>, grain: f32) -> Found {
    let first = range.x - origin;
    let last = range.y - origin;
    var unclear = 0u;
    if SIFTS {
        unclear = unclear_pieces(p, first, last);
        if unclear == 0u {
            return Found(CLEAR, range.y, range.y, 1.0);
        }
    }
    let isolation = isolate(p, first, last, unclear);
    var found = isolation.found;
    if found.status == ISOLATED {
        found = narrow(p, isolation, grain);
    }
    return Found(found.status, found.start + origin, found.end + origin, found.side);
}
