//! Writes out the calls that the functions of one of our own WGSL files make to each other.
//!
//! Drivers inline every call anyway, but Mesa takes time quadratic in their number, and a twofold
//! operation makes two dozen. Each function must come before its callers, have its heading on one
//! line, and hold only one-line `let` statements and a `return`.

use std::collections::HashMap;

/// A function that calls none of the others.
#[derive(Default)]
struct Function<'a> {
    parameters: Vec<&'a str>,
    /// Each name, and its expression.
    bindings: Vec<(String, String)>,
    result: String,
}

/// `source` with the same functions. It panics on any other form: the shaders are built in.
pub(super) fn flatten(source: &str) -> String {
    let (mut known, mut output) = (HashMap::new(), String::new());
    let (mut lines, mut reads) = (source.lines(), String::new());
    while let Some(line) = lines.next() {
        output.extend([line, "\n"]);
        // These functions assign nothing, so each need read a variable only once.
        if let Some((name, _)) = line
            .strip_prefix("var<private> ")
            .and_then(|v| v.split_once(':'))
        {
            reads += &format!("    let {name} = {name};\n");
        }
        let Some(heading) = line.strip_prefix("fn ") else {
            continue;
        };
        let (name, rest) = heading.split_once('(').expect("a heading");
        let typed = arguments(rest).0.into_iter();
        let mut function = Function {
            parameters: typed.filter_map(|p| p.split(':').next()).collect(),
            ..Function::default()
        };
        let body = lines.by_ref().take_while(|&line| line != "}");
        for statement in body.map(str::trim).filter(|line| !line.starts_with("//")) {
            function.read(statement, &known).expect("a flat statement");
        }
        output += &reads;
        for (name, value) in &function.bindings {
            output.push_str(&format!("    let {name} = {value};\n"));
        }
        output.push_str(&format!("    return {};\n}}\n", function.result));
        known.insert(name, function);
    }
    output
}

impl Function<'_> {
    fn read(&mut self, statement: &str, known: &HashMap<&str, Function>) -> Option<()> {
        let statement = statement.strip_suffix(';')?;
        if let Some(result) = statement.strip_prefix("return ") {
            self.result = self.expand(result, known);
        } else {
            let (name, value) = statement.strip_prefix("let ")?.split_once(" = ")?;
            let value = self.expand(value, known);
            self.bindings.push((name.into(), value));
        }
        Some(())
    }

    /// The expression with no call to a known function left. Their bodies become bindings.
    fn expand(&mut self, mut expression: &str, known: &HashMap<&str, Function>) -> String {
        let mut output = String::new();
        while !expression.is_empty() {
            let word;
            (word, expression) = first_word(expression);
            match known.get(word).zip(expression.strip_prefix('(')) {
                Some((callee, rest)) => {
                    let given;
                    (given, expression) = arguments(rest);
                    let values = given.iter().map(|value| self.expand(value, known));
                    let values = values.collect();
                    output += &self.absorb(callee, values);
                }
                None => output += word,
            }
        }
        output
    }

    /// Takes in the callee's body under new names, and returns its result.
    fn absorb(&mut self, callee: &Function, arguments: Vec<String>) -> String {
        let call = self.bindings.len();
        let rename = |mut text: &str| {
            let mut output = String::new();
            while !text.is_empty() {
                let word;
                (word, text) = first_word(text);
                let is_local = callee.parameters.contains(&word)
                    || callee.bindings.iter().any(|(name, _)| name == word);
                let is_member = output.ends_with('.');
                output += word;
                if is_local && !is_member {
                    output += &format!("_{call}");
                }
            }
            output
        };
        let parameters = callee.parameters.iter().map(|name| rename(name));
        self.bindings.extend(parameters.zip(arguments));
        let bindings = callee.bindings.iter();
        (self.bindings).extend(bindings.map(|(name, value)| (rename(name), rename(value))));
        format!("({})", rename(&callee.result))
    }
}

/// Splits off a name, a number, or else one character.
fn first_word(text: &str) -> (&str, &str) {
    let end = text.find(|c: char| !(c.is_ascii_alphanumeric() || c == '_'));
    text.split_at(end.unwrap_or(text.len()).max(1))
}

/// From what follows an opening parenthesis: the arguments, and what follows the closing one.
fn arguments(text: &str) -> (Vec<&str>, &str) {
    let (mut found, mut start, mut depth) = (Vec::new(), 0, 0);
    for (index, character) in text.char_indices() {
        match (character, depth) {
            (',' | ')', 0) => {
                found.push(text[start..index].trim());
                start = index + 1;
                if character == ')' {
                    break;
                }
            }
            ('(', _) => depth += 1,
            (')', _) => depth -= 1,
            _ => {}
        }
    }
    (found, &text[start..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_calls_keep_their_names_apart() {
        let callee = "fn f(x: T, y: T) -> T {\n    let s = x.x + y;\n    return s * s;\n}\n";
        let caller = "fn g(x: T) -> T {\n    // Twice.\n    return 2 * f(f(x, 1), max(x, 0));\n}\n";
        let expected = "fn g(x: T) -> T { \
                        let x_0 = x; let y_0 = 1; let s_0 = x_0.x + y_0; \
                        let x_3 = (s_0 * s_0); let y_3 = max(x, 0); let s_3 = x_3.x + y_3; \
                        return 2 * (s_3 * s_3); }";
        let flat = flatten(&format!("{callee}{caller}"));
        let words = flat.strip_prefix(callee).unwrap().split_whitespace();
        assert_eq!(Vec::from_iter(words).join(" "), expected);
    }
}
