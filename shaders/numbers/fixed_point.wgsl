// Fixed-point numbers with 90 bits after the point, for what two f32 cannot decide.
//
// They are made of integers, so every device computes the same, and no compiler can loosen the
// bound. Digits have a sign, and are so short that a column of products fits a word.

// The sum of `digit[i] * 2^(-15 i)`. All digits but the first are at most 2^14 in size. So is the
// first in a factor; in a term of a sum it may be 2^28.
alias Fixed = array<i32, DIGITS>;

const BASE = 32768;
const LARGEST_FACTOR = 16383.0;
const LARGEST_TERM = 0x1p28f;

// To within half of the last digit's unit. Every operation is exact.
fn fixed(x: f32) -> Fixed {
    var result: Fixed;
    var rest = pin(x);
    for (var i = 0; i < DIGITS; i++) {
        let digit = round(rest);
        result[i] = i32(digit);
        rest = pin(rest - digit) * f32(BASE);
    }
    return result;
}

// To within FIXED_UNIT.
fn fixed_real(x: Real) -> Fixed {
    return fixed_plus(fixed_plus(fixed(x.x), fixed(x.y)), fixed(x.z));
}

// To within three roundings: each digit outweighs all those after it.
fn rounded(a: Fixed) -> f32 {
    var sum = f32(a[DIGITS - 1]);
    for (var i = DIGITS - 2; i >= 0; i--) {
        sum = pin(sum * (1.0 / f32(BASE)) + f32(a[i]));
    }
    return sum;
}

fn carry_of(column: i32) -> i32 {
    return (column + BASE / 2) >> 15u;
}

fn carried(columns: Fixed) -> Fixed {
    var result = columns;
    for (var i = DIGITS - 1; i >= 1; i--) {
        let carry = carry_of(result[i]);
        result[i] -= carry * BASE;
        result[i - 1] += carry;
    }
    return result;
}

// Exact.
fn fixed_plus(a: Fixed, b: Fixed) -> Fixed {
    var sum: Fixed;
    for (var i = 0; i < DIGITS; i++) {
        sum[i] = a[i] + b[i];
    }
    return carried(sum);
}

// `a * b + c`, to within FIXED_UNIT. Of the columns beyond the last digit, only the first counts.
fn fixed_times_plus(a: Fixed, b: Fixed, c: Fixed) -> Fixed {
    var sum = c;
    for (var i = 0; i < DIGITS; i++) {
        for (var j = 0; j < DIGITS - i; j++) {
            sum[i + j] += a[i] * b[j];
        }
    }
    var guard = 0;
    for (var i = 1; i < DIGITS; i++) {
        guard += a[i] * b[DIGITS - i];
    }
    sum[DIGITS - 1] += carry_of(guard);
    return carried(sum);
}
