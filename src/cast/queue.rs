//! Rays that wait for a [rung](super::rung), and how they get into vector lanes.

use std::borrow::Cow;

use super::camera::grid::RayGrid;
use super::camera::tile::Pixels;
use super::ray::{Ray, Screening};
use crate::Error;
use crate::float::{Lanes, WIDEST, Xyz};

/// Some or all of a batch of rays.
///
/// A ray has a *place* in a queue, and an *index* in its batch, under which it is answered. A whole
/// batch is only borrowed, so nothing is copied until a ray is left over.
#[derive(Clone)]
pub(super) enum Queue<'a> {
    /// A whole batch of the caller's rays.
    Given { rays: &'a [Ray], any_leaves: bool },
    /// A whole batch of a camera's rays, which are made only when they are needed. In the corners
    /// of a window that is too large for `f64`, they have a [defect](Ray::defect).
    Camera(&'a RayGrid, &'a Pixels<'a>),
    /// Some rays of either, and the index of each.
    Chosen { rays: Vec<Ray>, indices: Vec<u32> },
}

impl<'a> Queue<'a> {
    /// # Errors
    /// For the first ray that has a [defect](Ray::defect).
    pub(super) fn given(rays: &'a [Ray]) -> Result<Self, Error> {
        let Screening {
            are_sound,
            any_leaves,
        } = Screening::of(rays);
        if !are_sound {
            Ray::check_all(rays, usize::MAX)?;
        }
        Ok(Self::Given { rays, any_leaves })
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Given { rays, .. } => rays.len(),
            Self::Camera(_, pixels) => pixels.len(),
            Self::Chosen { rays, .. } => rays.len(),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether some ray is [leaving](Ray::leaving).
    pub(super) fn any_leaves(&self) -> bool {
        match self {
            Self::Given { any_leaves, .. } => *any_leaves,
            Self::Camera(..) => false,
            Self::Chosen { rays, .. } => rays.iter().any(|ray| ray.leaving),
        }
    }

    /// The index in its batch of the ray at this place.
    #[inline(always)]
    pub(super) fn index(&self, place: usize) -> usize {
        match self {
            Self::Chosen { indices, .. } => indices[place] as usize,
            _ => place,
        }
    }

    #[inline]
    pub(super) fn ray(&self, place: usize) -> Ray {
        match self {
            Self::Given { rays, .. } => rays[place],
            Self::Camera(grid, pixels) => {
                let [x, y] = pixels.position(place);
                grid.ray(x, y)
            }
            Self::Chosen { rays, .. } => rays[place],
        }
    }

    /// All the rays, by place.
    pub(super) fn rays(&self) -> Cow<'_, [Ray]> {
        match self {
            Self::Given { rays, .. } => Cow::Borrowed(rays),
            Self::Camera(..) => (0..self.len()).map(|place| self.ray(place)).collect(),
            Self::Chosen { rays, .. } => Cow::Borrowed(rays),
        }
    }

    /// A queue of the rays at these places.
    pub(super) fn select(&self, places: impl IntoIterator<Item = usize>) -> Queue<'static> {
        self.resume(places.into_iter().map(|place| (place, f64::NEG_INFINITY)))
    }

    /// The same, where each place comes with a `t` before which its ray need not be searched. One
    /// that is NaN says nothing.
    pub(super) fn resume(&self, places: impl IntoIterator<Item = (usize, f64)>) -> Queue<'static> {
        let resumed = |(place, t): (usize, f64)| {
            let mut ray = self.ray(place);
            if t > ray.tmin {
                ray.tmin = t;
            }
            (ray, self.index(place) as u32)
        };
        let (rays, indices) = places.into_iter().map(resumed).unzip();
        Queue::Chosen { rays, indices }
    }
}

/// A ray in each lane.
#[derive(Clone, Copy)]
pub(super) struct Packet<V> {
    /// Its place in its queue.
    pub ray: V,
    pub origin: Xyz<V>,
    pub direction: Xyz<V>,
    pub range: [V; 2],
}

impl<V: Lanes> Packet<V> {
    /// The rays from the place `at` on, which holds one, and the lanes that they fill.
    #[inline(always)]
    pub(super) fn of(zero: V, rays: &[Ray], at: usize) -> (Self, V::Mask) {
        let rest = &rays[at..];
        let last_few;
        let rays = match rest.get(..V::LEN) {
            Some(full) => full,
            None => {
                last_few = padded(rest);
                &last_few[..V::LEN]
            }
        };
        #[rustfmt::skip]
        let packet = Self {
            ray: zero.count_from(at),
            origin: Xyz::gather(zero, #[inline(always)] |lane| rays[lane].origin),
            direction: Xyz::gather(zero, #[inline(always)] |lane| rays[lane].direction),
            range: [
                zero.gather(#[inline(always)] |lane| rays[lane].tmin),
                zero.gather(#[inline(always)] |lane| rays[lane].tmax),
            ],
        };
        (packet, zero.first_lanes(rest.len()))
    }
}

/// These few rays, and then the first again.
#[cold]
fn padded(rays: &[Ray]) -> [Ray; WIDEST] {
    let mut padded = [rays[0]; WIDEST];
    padded[..rays.len()].copy_from_slice(rays);
    padded
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rays() -> [Ray; 4] {
        [0.0, 1.0, 2.0, 3.0].map(|x| Ray::new([x, 0.0, 0.0], [0.0, 0.0, 1.0]))
    }

    #[test]
    fn a_ray_keeps_its_index_from_queue_to_queue() {
        let rays = rays();
        let last = Queue::given(&rays).unwrap().select([1, 3]).select([1]);
        assert_eq!((last.len(), last.index(0), last.ray(0)), (1, 3, rays[3]));
    }

    #[test]
    fn a_ray_never_resumes_before_its_own_start() {
        let rays = rays();
        let places = [(0, 2.0), (1, -2.0), (2, f64::NAN)];
        let resumed = Queue::given(&rays).unwrap().resume(places);
        assert_eq!([0, 1, 2].map(|at| resumed.ray(at).tmin), [2.0, 0.0, 0.0]);
    }
}
