//! The restriction of a form to a line, written out for just the terms that it has.
//!
//! It has the signature of `along` in `shaders/dense.wgsl`, and the steps of
//! [`Restriction`](crate::cast::cpu), with a name for each value in place of arrays.

use crate::surface::Scheme;

/// The names of a polynomial's coefficients, lowest power first.
type Named = Vec<String>;

/// WGSL for `along`, whose result is padded to this degree.
pub(super) fn along(scheme: &Scheme, degree: usize) -> String {
    let mut body = Body::default();
    let [x, y, z] = [0, 1, 2].map(|axis| [format!("point[{axis}]"), format!("direction[{axis}]")]);
    let mut powers = vec![Named::new(), z.to_vec()];
    for power in 1..scheme.height() {
        powers.push(body.times_linear(&powers[power], &z));
    }

    let (mut row, mut total) = (Named::new(), Named::new());
    for (term, step) in scheme.steps.iter().enumerate() {
        let coefficient = body.name(format!("coefficient({term}u)"));
        match step.z {
            0 => body.add(&mut row, vec![coefficient]),
            power => body.add_multiple(&mut row, &coefficient, &powers[usize::from(power)]),
        }
        (0..step.y).for_each(|_| row = body.times_linear(&row, &y));
        if let Some(power) = step.x {
            body.add(&mut total, std::mem::take(&mut row));
            (0..power).for_each(|_| total = body.times_linear(&total, &x));
        }
    }
    total.resize(degree + 1, "Number()".into());
    format!(
        "fn along(point: array<Number, 3>, direction: array<Number, 3>) -> array<Number, TERMS> {{\n\
         {}    return array<Number, TERMS>({});\n}}\n",
        body.statements.concat(),
        total.join(", "),
    )
}

#[derive(Default)]
struct Body {
    statements: Vec<String>,
}

impl Body {
    fn name(&mut self, expression: String) -> String {
        let name = format!("v{}", self.statements.len());
        self.statements
            .push(format!("    let {name} = {expression};\n"));
        name
    }

    fn add(&mut self, sum: &mut Named, terms: Named) {
        for (power, term) in terms.into_iter().enumerate() {
            match sum.get_mut(power) {
                Some(earlier) => *earlier = self.name(format!("plus({earlier}, {term})")),
                None => sum.push(term),
            }
        }
    }

    fn add_multiple(&mut self, sum: &mut Named, factor: &str, terms: &Named) {
        for (power, term) in terms.iter().enumerate() {
            match sum.get_mut(power) {
                Some(earlier) => {
                    *earlier = self.name(format!("times_plus({factor}, {term}, {earlier})"))
                }
                None => sum.push(self.name(format!("times({factor}, {term})"))),
            }
        }
    }

    fn times_linear(&mut self, polynomial: &Named, [start, slope]: &[String; 2]) -> Named {
        let lowest = format!("times({}, {start})", polynomial[0]);
        let highest = format!("times({}, {slope})", polynomial[polynomial.len() - 1]);
        let middle = (polynomial.windows(2))
            .map(|pair| format!("two_products({}, {start}, {}, {slope})", pair[1], pair[0]));
        let all = std::iter::once(lowest).chain(middle).chain([highest]);
        all.map(|expression| self.name(expression)).collect()
    }
}
