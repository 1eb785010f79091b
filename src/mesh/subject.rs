//! A scene's surfaces, each as polynomials over one field and a condition on their signs.

use std::cmp::Ordering;

use dashu_int::{IBig, UBig};
use glam::DVec3;

use super::geometry::Aabb;
use super::set::Set;
use crate::algebra::{Constant, MAX_FIELD_DEGREE, Trivariate, Watch, over_one_field};
use crate::scene::Color;
use crate::surface::Reach;
use crate::{Bounds, Error, ExactBounds, Scene};

pub(super) struct Subject {
    /// The surface's, and then those that are not positive within its bounds.
    polynomials: Vec<Trivariate>,
    /// None if it is proven empty.
    aabb: Option<Aabb>,
    /// The bounds, if they were chosen for it and cut something off.
    pub cut: Option<Bounds>,
    pub colors: [Color; 2],
}

impl Subject {
    pub fn all(scene: &Scene, watch: Watch) -> Result<Vec<Self>, Error> {
        let each = scene.surfaces().iter().zip(scene.confined()?).zip(&scene.materials);
        each.map(|((given, (confined, reach)), sides)| {
            if confined.prepared().is_none() {
                return Err(Error::Mesh("a surface is too large, too small or too far away for f64".into()));
            }
            let mut polynomials = vec![given.polynomial().clone()];
            let is_whole = given.bounds().is_none() && given.enclosure().is_some() && *reach == Reach::Whole;
            polynomials.extend(confined.exact_bounds().filter(|_| !is_whole).into_iter().flat_map(walls));
            let too_many = || Error::Mesh(format!("the degree of its constants together is over the limit of {MAX_FIELD_DEGREE}"));
            Ok(Self {
                polynomials: over_one_field(&polynomials, MAX_FIELD_DEGREE, watch)?.ok_or_else(too_many)?,
                aabb: confined.extent().map(Aabb::of),
                cut: confined.bounds().filter(|_| *reach == Reach::Cut),
                colors: [sides.front.color, sides.back.color],
            })
        })
        .collect()
    }

    pub fn world_box(&self) -> Option<Aabb> {
        self.aabb
    }

    pub fn set(&self) -> Option<Set<'_>> {
        let rule = |signs: &[Option<Ordering>]| match signs.contains(&Some(Ordering::Greater)) {
            true => Some(false),
            false => (!signs.contains(&None)).then_some(true),
        };
        Some(Set::new(Some(&self.polynomials[0]), &self.polynomials[1..], Box::new(rule), &self.aabb?))
    }
}

/// Polynomials, none of which is positive within the bounds.
fn walls(bounds: &ExactBounds) -> Vec<Trivariate> {
    let power = |axis: usize, power: usize| DVec3::AXES[axis].to_array().map(|unit| unit as usize * power);
    let (one, numbers) = (Constant::whole(1), Vec::from_iter(bounds.values()));
    match numbers[..] {
        [x, y, z, radius] => {
            let squares = [x, y, z].into_iter().enumerate().flat_map(|(axis, centre)| {
                [(power(axis, 2), one.clone()), (power(axis, 1), -&(centre + centre)), ([0; 3], centre * centre)]
            });
            vec![cleared(squares.chain([([0; 3], -&(radius * radius))]).collect())]
        }
        _ => (0..3)
            .flat_map(|axis| {
                let below = vec![(power(axis, 1), -&one), ([0; 3], numbers[axis].clone())];
                [below, vec![(power(axis, 1), one.clone()), ([0; 3], -numbers[axis + 3])]].map(cleared)
            })
            .collect(),
    }
}

/// A positive multiple of the sum of the terms.
fn cleared(terms: Vec<([usize; 3], Constant)>) -> Trivariate {
    let common: UBig = terms.iter().map(|(_, c)| c.denominator()).product();
    Trivariate::from_terms(terms.iter().map(|(e, c)| (*e, c.numerator() * &IBig::from(&common / c.denominator()))))
}
