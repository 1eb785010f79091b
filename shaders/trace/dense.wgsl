// The form along a line, by Horner's rule in each variable, over every term up to DEGREE.
//
// Most forms have few enough terms that the host writes this function out for just those, with no
// loops (see src/cast/gpu/straight_line.rs). This version is for the rest.

// None is computed. A zero gradient leaves the hit to refine.wgsl.
fn value_and_gradient(point: array<Number, 3>) -> array<Number, 4> {
    return array<Number, 4>();
}

fn coefficient(term: u32) -> Number {
    let pairs = given_surface.coefficients[term / 2u];
    let pair = select(pairs.xy, pairs.zw, term % 2u == 1u);
    return number(pair.x, pair.y);
}

fn along(point: array<Number, 3>, direction: array<Number, 3>) -> array<Number, TERMS> {
    var term = 0u;
    var total = array<Number, TERMS>();
    var rows = 0u;
    while rows < TERMS {
        rows++;
        var row = array<Number, TERMS>();
        var columns = 0u;
        while columns < rows {
            columns++;
            var column = array<Number, TERMS>();
            let end = term + columns;
            while term < end {
                column = times_linear(column, point[2], direction[2]);
                column[0] = plus(column[0], coefficient(term));
                term++;
            }
            row = sum_of(times_linear(row, point[1], direction[1]), column);
        }
        total = sum_of(times_linear(total, point[0], direction[0]), row);
    }
    return total;
}

// `p * (start + s * slope)`, where the top coefficient of `p` is zero.
fn times_linear(p: array<Number, TERMS>, start: Number, slope: Number) -> array<Number, TERMS> {
    var product: array<Number, TERMS>;
    product[0] = times(fenced(p[0]), start);
    for (var k = 1; k < TERMS; k++) {
        product[k] = two_products(fenced(p[k]), start, fenced(p[k - 1]), slope);
    }
    return product;
}

fn sum_of(p: array<Number, TERMS>, q: array<Number, TERMS>) -> array<Number, TERMS> {
    var sum: array<Number, TERMS>;
    for (var k = 0; k < TERMS; k++) {
        sum[k] = plus(p[k], q[k]);
    }
    return sum;
}
