// The second pass's numbers: double-float ones.

alias Number = Double;

// The error of one operation, relative to the sum of magnitudes.
const NUMBER_UNIT = DOUBLE_FLOAT_UNIT;

fn number(head: f32, tail: f32) -> Number {
    return double(head, tail);
}

fn afresh(a: Number) -> Number {
    return double_afresh(a);
}

// Its head is pinned already.
fn fenced(a: Number) -> Number {
    return a;
}

fn plus(a: Number, b: Number) -> Number {
    return double_plus(a, b);
}

fn twice(a: Number) -> Number {
    return double_twice(a);
}

fn times(a: Number, b: Number) -> Number {
    return double_times(a, b);
}

fn times_plus(a: Number, b: Number, c: Number) -> Number {
    return double_times_plus(a, b, c);
}

fn two_products(a: Number, b: Number, c: Number, d: Number) -> Number {
    return double_two_products(a, b, c, d);
}

// With its history forgotten.
fn from_double(a: Double) -> Number {
    return double_afresh(a);
}
