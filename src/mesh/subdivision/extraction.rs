//! From the finished grid to a seed: its triangles, its creases and its witnesses.

use std::cmp::Ordering;
use std::collections::HashMap;

use glam::DVec3;

use super::{Grid, Verdict, point};
use crate::float::power_of_two;
use crate::mesh::bisection::Tetrahedron;
use crate::mesh::complex::{Complex, Simplex, Support};
use crate::mesh::geometry::Aabb;
use crate::mesh::seed::Seed;
use crate::mesh::slicer::{Facet, Slicer, Values, linear};

impl Grid<'_> {
    pub(super) fn slice(&self, leaves: &[(Tetrahedron, Verdict)]) -> Seed {
        let (mut slicer, mut names) = (Slicer::default(), HashMap::new());
        let values = |place| {
            let value = |function| {
                if self.is_ignored(function) {
                    1.0
                } else {
                    self.value(function, place)
                }
            };
            Values::from_iter((0..self.functions.len()).map(value))
        };
        let (mut simplices, mut doubts, mut crossings) = (Vec::new(), Vec::new(), Vec::new());
        let mut apices = HashMap::new();
        for block in &self.blocks {
            let mut values = values(block.node.place());
            values[block.function] = 0.0;
            let signs = Vec::from_iter(values.iter().map(|value| *value > 0.0));
            let apex = slicer.add(self.set.frame.snap(block.node.place()), values);
            apices.insert(std::ptr::from_ref(block), apex);
            let is_kept = !self.set.is_solid && self.holds(&signs);
            simplices.extend(is_kept.then(|| Simplex::new(&[apex], Support::Other)));
        }
        for (cell, verdict) in leaves {
            let places = cell.corners.map(point);
            let corners = cell.corners.map(|c| {
                *names
                    .entry(c)
                    .or_insert_with(|| slicer.add(point(c), values(point(c))))
            });
            let first = simplices.len();
            let mut emit = |facet: Facet| simplices.extend(self.triangle(facet));
            slicer.slice(corners, &|_, values| linear(values), &mut emit);
            for (block, [a, b, c]) in self.bases(places).into_iter().flatten() {
                let cone = [
                    apices[&std::ptr::from_ref(block)],
                    corners[a],
                    corners[b],
                    corners[c],
                ];
                slicer.slice(cone, &|_, values| linear(values), &mut emit);
            }
            match verdict {
                Verdict::Irregular => doubts.push(Aabb::of(places)),
                _ => crossings.extend(simplices.get(first).map(|triangle| (triangle[0], corners))),
            }
        }
        doubts.extend(slicer.uncertain.iter().map(|&place| Aabb::of([place])));
        let mut complex = Complex {
            points: slicer
                .points
                .iter()
                .map(|&place| self.set.frame.snap(place))
                .collect(),
            simplices,
        };
        complex.stratify();
        self.name_creases(&mut complex, &slicer.values);
        let (witnesses, lacking) = self.witnesses(&complex, &crossings, &slicer.values);
        Seed {
            complex: Complex::compacted(&complex.points, complex.simplices.iter().copied()),
            is_exact: false,
            witnesses,
            unwitnessed: lacking,
            doubts,
        }
    }

    /// For the signs of all the functions.
    fn holds(&self, are_positive: &[bool]) -> bool {
        let sign = |function: usize| match are_positive[function] {
            _ if self.is_ignored(function) => Some(Ordering::Equal),
            true => Some(Ordering::Greater),
            false => Some(Ordering::Less),
        };
        self.set
            .holds((self.set.first_atom()..are_positive.len()).map(sign))
            == Some(true)
    }

    /// A facet, if it is one of the set's and is seen from behind or from inside.
    fn triangle(
        &self,
        Facet {
            corners,
            function,
            mut signs,
        }: Facet,
    ) -> Option<Simplex> {
        let (is_reversed, holds) = (signs[function], self.holds(&signs));
        signs[function] = !is_reversed;
        let is_kept = match self.set.is_solid {
            true => holds && !self.holds(&signs),
            false => holds && function == 0 && !is_reversed,
        };
        let polynomial = function as u16;
        is_kept.then(|| {
            Simplex::new(
                &corners,
                Support::Sheet {
                    polynomial,
                    is_reversed,
                },
            )
        })
    }

    /// Gives each rim the two polynomials that are zero along it, and lists the corners.
    fn name_creases(&self, complex: &mut Complex, values: &[Values]) {
        let zeros = |vertices: &[u32]| {
            let is_zero = |&function: &usize| {
                vertices
                    .iter()
                    .all(|&v| values[v as usize][function] == 0.0)
            };
            Vec::from_iter((0..self.functions.len()).filter(is_zero).map(|f| f as u16))
        };
        let mut corners = Vec::new();
        for edge in complex
            .simplices
            .iter_mut()
            .filter(|simplex| simplex.len() == 2)
        {
            if let [one, other] = zeros(edge)[..] {
                edge.support = Support::Crease([one, other]);
            }
            corners.extend(edge.iter().copied().filter(|&end| zeros(&[end]).len() > 2));
        }
        corners.sort_unstable();
        corners.dedup();
        (complex.simplices).extend(
            corners
                .iter()
                .map(|&corner| Simplex::new(&[corner], Support::Other)),
        );
    }

    /// A point of the set in each component, and a vertex of each for which none is found. One is on any
    /// edge of the grid that the set crosses, and along which the interpolants' set stays in that component.
    fn witnesses(
        &self,
        complex: &Complex,
        crossings: &[(u32, [u32; 4])],
        values: &[Values],
    ) -> (Vec<DVec3>, Vec<DVec3>) {
        let (component_of, count) = complex.components();
        let mut witnesses = vec![None; count];
        for (block, apex) in self.blocks.iter().zip(0..) {
            witnesses[component_of[apex]] = Some(block.node.place());
        }
        for &(vertex, corners) in crossings {
            let witness = &mut witnesses[component_of[vertex as usize]];
            let differ = |a: u32, b: u32| {
                let pairs = values[a as usize].iter().zip(&values[b as usize]);
                pairs.filter(|(p, q)| (**p > 0.0) != (**q > 0.0)).count()
            };
            if witness.is_none()
                && corners
                    .iter()
                    .all(|&a| corners.iter().all(|&b| differ(a, b) <= 1))
            {
                let far = corners
                    .into_iter()
                    .find(|&other| differ(corners[0], other) == 1);
                *witness = far.and_then(|far| {
                    self.crossing([corners[0], far].map(|end| complex.points[end as usize]))
                });
            }
        }
        let mut firsts = vec![None; count];
        for simplex in &complex.simplices {
            firsts[component_of[simplex[0] as usize]] = Some(complex.points[simplex[0] as usize]);
        }
        let used = firsts
            .into_iter()
            .zip(witnesses)
            .filter_map(|(first, witness)| Some((first?, witness)));
        let lacking = used
            .clone()
            .filter_map(|(first, witness)| witness.is_none().then_some(first));
        (
            used.clone().filter_map(|(_, witness)| witness).collect(),
            lacking.collect(),
        )
    }

    /// A point of the set on a segment, to the frame's finest grain, if just one function may be zero there.
    fn crossing(&self, [mut start, mut end]: [DVec3; 2]) -> Option<DVec3> {
        let is_open = |function: &usize| {
            !self.is_ignored(*function)
                && self.functions[*function]
                    .sign_near(&[start, end], 0.0)
                    .is_none()
        };
        let [function] = Vec::from_iter((0..self.functions.len()).filter(is_open))[..] else {
            return None;
        };
        let is_positive = |place| self.value(function, place) > 0.0;
        while start.distance(end) > power_of_two(-46) {
            let middle = start.midpoint(end);
            *(if is_positive(middle) == is_positive(start) {
                &mut start
            } else {
                &mut end
            }) = middle;
        }
        Some(start)
    }
}
