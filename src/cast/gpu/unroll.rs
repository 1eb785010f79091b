//! Unrolls the `for` loops in our own WGSL.
//!
//! Drivers unroll only as they see fit, and an array indexed by a variable spills out of registers
//! or fails to compile. Here each iteration becomes a block in which the counter is a constant.
//! Two forms are understood, whose bounds are differences of numbers, known names and outer counters:
//!
//! ```text
//! for (var i = A; i < B; i++) {
//! for (var i = A; i >= B; i--) {
//! ```

/// `source` with no `for` loop left. It panics on any other form: the shaders are built in.
pub(super) fn unroll(source: &str, names: &[(&str, i32)]) -> String {
    let mut output = String::new();
    expand(
        &Vec::from_iter(source.lines()),
        &mut names.to_vec(),
        &mut output,
    );
    output
}

fn expand<'a>(mut lines: &[&'a str], names: &mut Vec<(&'a str, i32)>, output: &mut String) {
    while let Some((&line, rest)) = lines.split_first() {
        lines = rest;
        let Some((indent, header)) = line.split_once("for (var ") else {
            output.extend([line, "\n"]);
            continue;
        };
        let closes = |line: &&str| line.strip_prefix(indent) == Some("}");
        let (body, rest) = lines.split_at(lines.iter().position(closes).expect("a closing brace"));
        lines = &rest[1..];

        let (counter, values) = read_header(header, names).expect("a loop that can be unrolled");
        for value in values {
            output.push_str(&format!("{indent}{{ const {counter} = {value};\n"));
            names.push((counter, value));
            expand(body, names, output);
            names.pop();
            output.extend([indent, "}\n"]);
        }
    }
}

/// The counter's name and its values, from what follows `for (var `.
fn read_header<'a>(header: &'a str, names: &[(&str, i32)]) -> Option<(&'a str, Vec<i32>)> {
    let (counter, rest) = header.split_once(" = ")?;
    let (first, rest) = rest.split_once("; ")?;
    let (condition, step) = rest.strip_prefix(counter)?.split_once("; ")?;
    let first = evaluate(first, names)?;
    let values = match step.strip_prefix(counter)? {
        "++) {" => (first..evaluate(condition.strip_prefix(" < ")?, names)?).collect(),
        "--) {" => (evaluate(condition.strip_prefix(" >= ")?, names)?..=first)
            .rev()
            .collect(),
        _ => return None,
    };
    Some((counter, values))
}

fn evaluate(sum: &str, names: &[(&str, i32)]) -> Option<i32> {
    if let Some((left, right)) = sum.rsplit_once(" - ") {
        return Some(evaluate(left, names)? - evaluate(right, names)?);
    }
    let named = names.iter().rfind(|(name, _)| *name == sum);
    named.map(|&(_, value)| value).or_else(|| sum.parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inner_bounds_follow_outer_counters() {
        let source =
            "a\nfor (var i = 0; i < N; i++) {\n for (var k = N - 1; k >= i; k--) {\n  f\n }\n}\nb";
        let expected = "a { const i = 0; { const k = 1; f } { const k = 0; f } } \
                        { const i = 1; { const k = 1; f } } b";
        let words = Vec::from_iter(expected.split(' '));
        assert_eq!(
            Vec::from_iter(unroll(source, &[("N", 2)]).split_whitespace()),
            words
        );
    }
}
