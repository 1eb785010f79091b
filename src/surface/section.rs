//! What a surface has in the planes `x = ±d`, `y = ±d` and `z = ±d`, exactly.
//!
//! A surface's shadow on an axis is a finite union of intervals. So it is compact just if those
//! planes miss it once `d` is large enough, and that is a question in only two variables.

use crate::algebra::{
    Dyadic, Eliminator, Fibre, Halt, Point, Polynomial, Trivariate, Watch, exact, separators,
    work_of,
};

/// The most work for one plane: the bits of a discriminant's coefficients, times its squared degree.
const WORK: usize = 1 << 27;

/// The lines of a plane that are tried first, in units of its distance.
const PROBES: [f64; 4] = [0.0, 0.375, -0.875, 2.5];

const Y: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Section {
    Empty,
    Points,
    Curves,
}

impl Section {
    /// The most that either plane across this axis holds; `None` if that is too much work.
    pub(super) fn of(polynomial: &Trivariate, axis: usize, distance: f64) -> Option<Self> {
        let planes = planes(polynomial, axis, distance);
        if planes.iter().any(|curve| is_crossed(curve, distance)) {
            return Some(Self::Curves);
        }
        let each =
            |curve: &Trivariate| (work(curve) <= WORK).then(|| Self::of_curve(curve).ok())?;
        Some(each(&planes[0])?.max(each(&planes[1])?))
    }

    /// Whether a few lines show at once that some plane at this distance holds a curve.
    pub(super) fn has_evident_curves(polynomial: &Trivariate, distance: f64) -> bool {
        let mut planes = (0..3).flat_map(|axis| planes(polynomial, axis, distance));
        planes.any(|curve| is_crossed(&curve, distance))
    }

    /// The real zeros of a polynomial in x and y. Between the roots of its discriminant they are
    /// arcs, if there are any.
    fn of_curve(curve: &Trivariate) -> Result<Self, Halt> {
        let eliminator = &Eliminator::new(Watch::NEVER);
        let roots = |p: &Polynomial, base: &Point| Fibre::new(p, base, eliminator).map(|f| f.roots);
        let (lines, rest) = curve.square_free_part().split_content(Y, Watch::NEVER)?;
        let rest = Polynomial::from(rest);
        if !roots(&lines.into(), &Point::GROUND)?.is_empty() {
            return Ok(Self::Curves);
        } else if rest.degree() == 0 {
            return Ok(Self::Empty);
        }
        let events = roots(&eliminator.discriminant(&rest, Y)?, &Point::GROUND)?;
        let between = separators(&events)
            .into_iter()
            .map(|x| (Point::GROUND.with(&x), Self::Curves));
        for (base, found) in between.chain(events.iter().map(|x| (x.simplified(), Self::Points))) {
            if !roots(&rest, &base)?.is_empty() {
                return Ok(found);
            }
        }
        Ok(Self::Empty)
    }
}

/// The polynomial on the two planes, in x and y.
fn planes(polynomial: &Trivariate, axis: usize, distance: f64) -> [Trivariate; 2] {
    [-distance, distance].map(|value| polynomial.specialised(axis, &exact(value)).swapped(axis, 2))
}

/// Whether a polynomial in x and y vanishes along one of the probes, or has a simple root on it.
fn is_crossed(curve: &Trivariate, distance: f64) -> bool {
    let (curve, eliminator) = (curve.clone().into(), Eliminator::new(Watch::NEVER));
    PROBES.iter().any(|share| {
        let base = Point::GROUND.with(&Dyadic::from_f64(share * distance));
        Fibre::new(&curve, &base, &eliminator).is_ok_and(|fibre| {
            fibre.degree.is_none() || fibre.roots.iter().any(|root| root.multiplicity() == 1)
        })
    })
}

fn work(curve: &Trivariate) -> usize {
    let [across, along, _] = curve.degrees();
    let degree = (2 * across * along).min(curve.degree().pow(2));
    let conjugates = curve.field().map_or(1, |field| field.degree());
    work_of([
        2 * along,
        curve.longest_bits(),
        conjugates * degree,
        conjugates * degree,
    ])
}

#[cfg(test)]
mod tests {
    use super::Section::{self, Curves, Empty, Points};
    use crate::Surface;

    #[test]
    fn slanting_surfaces_are_told_apart() {
        for (formula, expected) in [
            ("(x - 3y)^2 + (x - 7z)^2 + (x + y)^4 / 1e6 = 1", Empty),
            ("(x - 3y)^2 + (x - 7z)^2 = 0", Points),
            ("(x - 3y)^2 + (x - 7z)^2 = 1", Curves),
        ] {
            let surface = Surface::new(formula).unwrap();
            let sections = [0, 1, 2].map(|axis| Section::of(surface.polynomial(), axis, 1024.0));
            assert_eq!(sections, [Some(expected); 3], "{formula}");
        }
    }
}
