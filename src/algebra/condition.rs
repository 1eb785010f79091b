//! Semi-algebraic sets: where the signs of some polynomials meet a condition.

use std::sync::Arc;

use indexmap::IndexSet;

use super::{Centred, Logic, Signs, Trivariate};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Condition {
    /// Each is square-free, is not constant, and occurs in the logic.
    pub(crate) atoms: Vec<Arc<Trivariate>>,
    pub(crate) logic: Logic,
}

impl Condition {
    /// Where both hold.
    pub(crate) fn and(&self, other: &Self) -> Self {
        let mut atoms = Atoms::default();
        let logic = Logic::all([self, other].map(|each| atoms.import(each)));
        atoms.condition(logic)
    }

    /// With each atom replaced by a positive multiple of its image under a change of coordinates.
    pub(crate) fn mapped(&self, image: impl Fn(&Arc<Trivariate>) -> Trivariate) -> Self {
        Self {
            atoms: Vec::from_iter(self.atoms.iter().map(|atom| image(atom).into())),
            logic: self.logic.clone(),
        }
    }
}

/// The polynomials of some conditions that are being put together, each of them once.
#[derive(Default)]
pub(crate) struct Atoms(IndexSet<Arc<Trivariate>>);

impl Atoms {
    /// That a polynomial has one of these signs, and the work of finding its repeated factors. `None`
    /// if that is more than the allowance.
    pub(crate) fn compare(
        &mut self,
        polynomial: Trivariate,
        signs: Signs,
        allowance: usize,
    ) -> Option<(Logic, usize)> {
        let possible = evident_signs(&polynomial);
        if !possible.meets(signs) || !possible.meets(!signs) {
            return Some((Logic::constant(possible.meets(signs)), 0));
        }
        let signs = match polynomial.leading_sign().is_lt() {
            true => signs.negated(),
            false => signs,
        };
        // Layer `m` has the factors of multiplicity `m` or more, once each.
        let (mut rest, mut layers, mut work) = (polynomial, Vec::new(), 0);
        while rest.degree() > 0 {
            let (layer, more) = rest.square_free_part_within(allowance.checked_sub(work)?)?;
            rest = match layer == rest {
                true => Trivariate::one(),
                false => rest.divide(&layer).expect("a square-free part divides"),
            };
            work += more;
            layers.push(layer.normalised());
        }
        for m in 1..layers.len() {
            layers[m - 1] = layers[m - 1].divide(&layers[m]).expect("the layers nest");
        }
        let factors = (layers.into_iter().zip(1..)).filter(|(layer, _)| layer.degree() > 0);
        let factors = factors.map(|(layer, m)| (self.add(layer.normalised().into()), m % 2 == 1));
        Some((Logic::of_product(&Vec::from_iter(factors), signs), work))
    }

    /// A condition's logic, over these atoms.
    pub(crate) fn import(&mut self, condition: &Condition) -> Logic {
        let logic = condition.logic.clone();
        logic.renumbered(|atom| self.add(Arc::clone(&condition.atoms[atom as usize])))
    }

    /// The condition of some logic over these atoms.
    pub(crate) fn condition(&self, logic: Logic) -> Condition {
        let mut used = IndexSet::new();
        let logic = logic.renumbered(|atom| used.insert_full(atom as usize).0 as u32);
        let atoms = Vec::from_iter(used.into_iter().map(|atom| Arc::clone(&self.0[atom])));
        Condition { atoms, logic }
    }

    /// The number of an atom, which is square-free and not constant.
    pub(crate) fn add(&mut self, atom: Arc<Trivariate>) -> u32 {
        self.0.insert_full(atom).0 as u32
    }
}

/// Some signs among which are all that a polynomial takes. They are few for a sum of squares.
fn evident_signs(polynomial: &Trivariate) -> Signs {
    let of_terms = |p: &Trivariate| {
        let has_constant = p.terms().any(|(powers, _)| powers == [0; 3]);
        let signs = p.terms().map(|(powers, c)| match powers.map(|p| p % 2) {
            [0, 0, 0] => Signs::of(c.sign()),
            _ => Signs::ANY,
        });
        match signs.reduce(|a, b| a | b) {
            Some(signs) if signs == !Signs::ZERO => Signs::ANY,
            Some(signs) if has_constant => signs,
            signs => signs.unwrap_or(Signs::ZERO) | Signs::ZERO,
        }
    };
    match of_terms(polynomial) {
        Signs::ANY if polynomial.degree() == 2 => {
            Centred::of(polynomial).map_or(Signs::ANY, |centred| of_terms(&centred.polynomial))
        }
        signs => signs,
    }
}
