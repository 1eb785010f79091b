// The form along a line, by loops of Horner's rule in each variable.
//
// Most forms have few enough terms that the host writes this function out for just those, with no
// loops (see src/cast/gpu/straight_line.rs). This version is for the rest. Its table starts at
// LOOP_TABLE among the coefficients. Each rule in it is the number of its levels and then the levels,
// highest power first. A level in `x` is a rule in `y`, one in `y` a rule in `z`, and one in `z` a
// coefficient.

fn entry(place: u32) -> vec2<f32> {
    let pairs = given_surface.coefficients[place / 2u];
    return select(pairs.xy, pairs.zw, place % 2u == 1u);
}

fn levels_at(place: u32) -> u32 {
    return steering(u32(entry(place).x));
}

fn along(point: array<Number, 3>, direction: array<Number, 3>) -> array<Number, TERMS> {
    var place = u32(LOOP_TABLE);
    var total = array<Number, TERMS>();
    var rows = levels_at(place);
    while rows > 0u {
        rows--;
        place++;
        var row = array<Number, TERMS>();
        var row_length = 0u;
        var columns = levels_at(place);
        while columns > 0u {
            columns--;
            place++;
            var column = array<Number, TERMS>();
            var length = 0u;
            let terms = levels_at(place);
            while length < terms {
                place++;
                let coefficient = entry(place);
                column = times_linear(column, length, point[2], direction[2]);
                column[0] = plus(column[0], number(coefficient.x, coefficient.y));
                length++;
            }
            row = sum_of(times_linear(row, row_length, point[1], direction[1]), column, length);
            row_length = max(row_length + 1u, length);
        }
        total = sum_of(times_linear(total, TERMS, point[0], direction[0]), row, row_length);
    }
    return total;
}

// `p * (start + s * slope)`, where the top coefficient of `p` is zero, and so are all from `length` on.
// A whole workgroup has the same length, so it skips those together.
fn times_linear(p: array<Number, TERMS>, length: u32, start: Number, slope: Number) -> array<Number, TERMS> {
    var product = array<Number, TERMS>();
    product[0] = times(fenced(p[0]), start);
    for (var k = 1; k < TERMS; k++) {
        if k <= length {
            product[k] = two_products(fenced(p[k]), start, fenced(p[k - 1]), slope);
        }
    }
    return product;
}

// The coefficients of `q` are zero from `length` on.
fn sum_of(p: array<Number, TERMS>, q: array<Number, TERMS>, length: u32) -> array<Number, TERMS> {
    var sum = p;
    for (var k = 0; k < TERMS; k++) {
        if k < length {
            sum[k] = plus(p[k], q[k]);
        }
    }
    return sum;
}
