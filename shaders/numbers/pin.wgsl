// A fence against a compiler's regrouping. docs/error-bound.md says what rests on it.

// Zero, read from memory by each invocation. A uniform would not do: drivers fold those into code.
var<private> opaque_zero: u32;

// `x` itself. But the compiler cannot know that, so it has to round `x` to an f32 here, and can
// regroup nothing across this point. An exclusive or would not do: two of them cancel.
fn pin(x: f32) -> f32 {
    return bitcast<f32>(bitcast<u32>(x) | opaque_zero);
}

// `a + b` rounded, and what that left out. `a` is the larger or zero, or both are of a tail's size.
fn ordered_sum(a: f32, b: f32) -> vec2<f32> {
    let sum = pin(a + b);
    return vec2(sum, pin(b - pin(sum - a)));
}
