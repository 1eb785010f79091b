//! A plain `f32` kernel that proves nothing, written out for one formula.
//!
//! The method is Yuksel's ("High-Performance Polynomial Root Finding for Graphics"), as Peters runs it
//! on a GPU ("Finding Real Polynomial Roots on GPUs"): the roots of each derivative bracket those of
//! the next, and Newton's method finds each within its bracket. The formula is evaluated as it is
//! typed, on polynomials along the ray, and no array is indexed by a variable.

use std::fmt::Write;
use std::iter::Peekable;
use std::str::Chars;

/// The names of a polynomial's coefficients, lowest power first.
type Named = Vec<String>;

/// How the search of one derivative's brackets is written.
#[derive(Clone, Copy, Debug)]
pub enum Style {
    /// One after the other.
    Unrolled,
    /// As a loop, which passes the brackets' ends along from register to register.
    Looped,
}

/// WGSL for `first_root(point, direction, half)`, which searches `[-half, half]` and gives `half` if
/// it finds no root; and for `gradient(point)`. It needs the constant `TOLERANCE`.
pub fn functions(formula: &str, style: Style) -> String {
    let mut body = Body::default();
    let along = |axis| vec![format!("point.{axis}"), format!("direction.{axis}")];
    let polynomial = body.evaluate(formula, ["x", "y", "z"].map(along), usize::MAX);
    body.search(&polynomial, style);
    let search = std::mem::take(&mut body.text);

    let slopes = [0, 1, 2].map(|moving| {
        let coordinate = |axis: usize| {
            [format!("point[{axis}]"), "1.0".into()][..1 + usize::from(axis == moving)].to_vec()
        };
        body.evaluate(formula, [0, 1, 2].map(coordinate), 2)
            .swap_remove(1)
    });
    format!(
        "fn first_root(point: vec3f, direction: vec3f, half: f32) -> f32 {{\n{search}}}\n\
         fn gradient(point: vec3f) -> vec3f {{\n{}return vec3f({});\n}}\n",
        body.text,
        slopes.join(", ")
    )
}

#[derive(Default)]
struct Body {
    text: String,
    names: usize,
}

/// A formula that is being read, with what its variables stand for.
struct Reader<'a> {
    rest: Peekable<Chars<'a>>,
    variables: [Named; 3],
    /// Higher coefficients are dropped.
    length: usize,
}

impl Body {
    fn name(&mut self, value: String) -> String {
        self.names += 1;
        writeln!(self.text, "let v{} = {value};", self.names).expect("room in a string");
        format!("v{}", self.names)
    }

    fn evaluate(&mut self, formula: &str, variables: [Named; 3], length: usize) -> Named {
        let rest = formula.chars().peekable();
        self.sum(&mut Reader {
            rest,
            variables,
            length,
        })
    }

    fn sum(&mut self, reader: &mut Reader<'_>) -> Named {
        let mut sum = Named::new();
        while reader.rest.peek().is_some_and(|&next| next != ')') {
            let sign = reader
                .rest
                .next_if(|next| "+-".contains(*next))
                .unwrap_or('+');
            let mut product = self.power(reader);
            while reader.rest.next_if_eq(&'*').is_some() {
                let factor = self.power(reader);
                product = self.times(&product, &factor, reader.length);
            }
            for (power, term) in product.into_iter().enumerate() {
                match (sum.get(power), sign) {
                    (Some(earlier), _) => {
                        sum[power] = self.name(format!("{earlier} {sign} {term}"))
                    }
                    (None, '-') => sum.push(self.name(format!("-{term}"))),
                    (None, _) => sum.push(term),
                }
            }
        }
        sum
    }

    fn power(&mut self, reader: &mut Reader<'_>) -> Named {
        let number = |reader: &mut Reader<'_>| {
            let digits =
                std::iter::from_fn(|| reader.rest.next_if(|next| matches!(next, '0'..='9' | '.')));
            digits.collect::<String>()
        };
        let base = match reader.rest.next_if(|next| matches!(next, '(' | 'x'..='z')) {
            Some('(') => (self.sum(reader), reader.rest.next()).0,
            Some(variable) => reader.variables[variable as usize - 'x' as usize].clone(),
            None => vec![format!("{}f", number(reader))],
        };
        let exponent = reader.rest.next_if_eq(&'^').map(|_| number(reader).parse());
        self.raise(
            &base,
            exponent.map_or(1, |parsed| parsed.expect("an exponent")),
            reader.length,
        )
    }

    /// By squaring. The compiler finds the powers that are written more than once.
    fn raise(&mut self, base: &Named, exponent: usize, length: usize) -> Named {
        if exponent == 1 {
            return base.clone();
        }
        let half = self.raise(base, exponent / 2, length);
        let square = self.times(&half, &half, length);
        if exponent.is_multiple_of(2) {
            square
        } else {
            self.times(&square, base, length)
        }
    }

    fn times(&mut self, a: &Named, b: &Named, length: usize) -> Named {
        let coefficient = |power: usize| {
            let product = |(k, a)| Some(format!("{a} * {}", b.get(power.checked_sub(k)?)?));
            self.name(Vec::from_iter(a.iter().enumerate().filter_map(product)).join(" + "))
        };
        (0..length.min(a.len() + b.len() - 1))
            .map(coefficient)
            .collect()
    }

    /// From the derivative of degree 2, whose roots have a formula, up to the polynomial itself.
    fn search(&mut self, polynomial: &Named, style: Style) {
        let degree = polynomial.len() - 1;
        let binomial =
            |n: usize, k: usize| (0..k).fold(1.0, |b, i| b * (n - i) as f64 / (i + 1) as f64);
        let mut derivative = |length: usize| -> Named {
            let order = degree + 1 - length;
            (0..length)
                .map(|k| {
                    self.name(format!(
                        "{}f * {}",
                        binomial(k + order, k),
                        polynomial[k + order]
                    ))
                })
                .collect()
        };
        let derivatives = Vec::from_iter((3..=degree + 1).map(&mut derivative));
        let [c, b, a] = &derivatives[0][..] else {
            panic!("a degree of at least 3");
        };
        self.text += &format!(
            "let discriminant = {b} * {b} - 4.0 * {a} * {c};\n\
             let q = -0.5 * ({b} + select(1.0, -1.0, {b} < 0.0) * sqrt(max(discriminant, 0.0)));\n\
             let pair = select(clamp(vec2(q / {a}, {c} / q), vec2(-half), vec2(half)), vec2(half), discriminant < 0.0);\n\
             var e0 = min(pair.x, pair.y);\nvar e1 = max(pair.x, pair.y);\n"
        );
        for (level, coefficients) in (3..).zip(&derivatives[1..]) {
            self.level(coefficients, level == degree, style);
        }
        self.text += "return e0;\n";
    }

    /// Replaces the ends `e0, e1, ...` by this polynomial's roots. A bracket with none leaves its own
    /// start. For the last polynomial, `e0` is its first root instead, or `half`.
    fn level(&mut self, coefficients: &Named, is_last: bool, style: Style) {
        let count = coefficients.len() - 1;
        let value = |x: &str| {
            let top = coefficients[count].clone();
            (coefficients[..count].iter()).rfold(top, |sum, term| format!("({sum} * {x} + {term})"))
        };
        let horner: String = (coefficients[..count - 1].iter().rev())
            .map(|term| format!("slope = slope * x + value; value = value * x + {term};\n"))
            .collect();
        let (top, next) = (&coefficients[count], &coefficients[count - 1]);
        let newton = format!(
            "var x = 0.5 * (lo + hi);\n\
             for (var step = 0; step < 32; step++) {{\n\
             var slope = {top}; var value = slope * x + {next};\n{horner}\
             let is_before = (value < 0.0) == (at_lo < 0.0);\n\
             lo = select(lo, x, is_before); hi = select(x, hi, is_before);\n\
             let guess = x - value / slope; let last = x;\n\
             x = select(0.5 * (lo + hi), guess, guess >= lo && guess <= hi);\n\
             if abs(x - last) < TOLERANCE {{ break; }}\n}}\n"
        );
        let bracket = |end: &str| {
            format!(
                "var lo = start; var hi = {end}; let at_lo = at_start;\n\
                 start = hi; at_start = {};\n\
                 let crosses = (at_lo < 0.0) != (at_start < 0.0);\n",
                value("hi")
            )
        };
        let text = &mut self.text;
        *text += &format!(
            "var e{} = half;\n{{\nvar start = -half; var at_start = {};\n",
            count - 1,
            value("start")
        );
        if is_last {
            // Only the first bracket that has a root is searched.
            *text += "var first = vec3(half, half, 0.0);\n";
            for end in 0..count {
                let bracket = bracket(&format!("e{end}"));
                *text += &format!(
                    "{{\n{bracket}first = select(first, vec3(lo, hi, at_lo), crosses && first.x == half);\n}}\n"
                );
            }
            *text += &format!(
                "e0 = half;\nif first.x < half {{\nvar lo = first.x; var hi = first.y; let at_lo = first.z;\n{newton}e0 = x;\n}}\n}}\n"
            );
            return;
        }
        let search = |end: &str| {
            format!(
                "{}var root = lo;\nif crosses {{\n{newton}root = x;\n}}\n",
                bracket(end)
            )
        };
        match style {
            Style::Unrolled => {
                for end in 0..count {
                    *text += &format!("{{\n{}e{end} = root;\n}}\n", search(&format!("e{end}")));
                }
            }
            Style::Looped => {
                let passed: String = (1..count)
                    .map(|end| format!("e{} = e{end}; ", end - 1))
                    .collect();
                let search = search("e0");
                *text += &format!(
                    "for (var i = 0; i < {count}; i++) {{\n{search}{passed}e{} = root;\n}}\n",
                    count - 1
                );
            }
        }
        *text += "}\n";
    }
}
