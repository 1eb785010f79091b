// The first pass's numbers: plain f32, which a compiler may regroup as it likes.

// A value, and the sum of the magnitudes of the products that were added up to make it.
alias Number = vec2<f32>;

// The relative error of one operation.
const NUMBER_UNIT = UNIT;

// `head + tail`, as nearly as a number can hold it.
fn number(head: f32, tail: f32) -> Number {
    return vec2(head, abs(head));
}

// The same value, with its history forgotten.
fn afresh(a: Number) -> Number {
    return number(pin(a.x), 0.0);
}

// For a sum that is to be a factor, so that no compiler can multiply it out.
fn fenced(a: Number) -> Number {
    return vec2(pin(a.x), a.y);
}

fn plus(a: Number, b: Number) -> Number {
    return a + b;
}

// Pinned, or a compiler could make a sum of it, and multiply that out.
fn twice(a: Number) -> Number {
    return vec2(pin(a.x * 2.0), a.y * 2.0);
}

fn times(a: Number, b: Number) -> Number {
    return a * b;
}

fn times_plus(a: Number, b: Number, c: Number) -> Number {
    return a * b + c;
}

fn two_products(a: Number, b: Number, c: Number, d: Number) -> Number {
    return a * b + c * d;
}

// With its history forgotten.
fn from_double(a: Double) -> Number {
    return number(pin(a.x), 0.0);
}
