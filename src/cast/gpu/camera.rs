//! A camera's rays, in the form from which kernels make them. See `shaders/view.wgsl`.

use glam::{DVec2, DVec3};

use super::layout::{self, FAR, TILE, View};
use super::source::FURTHEST;
use crate::Surface;
use crate::cast::camera::grid::RayGrid;
use crate::float::{Arithmetic, power_of_two};
use crate::surface::{Aabb, Extent, PreparedSurface};
use crate::world::{ROOT, World};

pub(super) struct Camera {
    /// For a strip that starts at the picture's top, with no size yet.
    pub view: View,
    /// The point from which all others are counted, and its `t` on the ray through it.
    pub reference: DVec3,
    pub t_reference: f64,
    /// A job's `cone` for each surface.
    pub cones: Vec<[f32; 2]>,
}

/// What a camera needs to know of a surface, or of a whole world.
pub(super) struct Subject {
    /// As in a [`PreparedSurface`].
    center: DVec3,
    scale: f64,
    enclosure: Option<[DVec3; 2]>,
    /// Whether its roots can be outside that.
    is_endless: bool,
}

impl From<&PreparedSurface> for Subject {
    fn from(surface: &PreparedSurface) -> Self {
        Self {
            center: surface.center,
            scale: surface.scale,
            enclosure: surface.enclosure(),
            is_endless: matches!(surface.extent, Extent::Anywhere),
        }
    }
}

impl Subject {
    /// `None` if a surface is beyond floating point.
    pub(super) fn all(surfaces: &[Surface]) -> Option<Vec<Self>> {
        let Some(world) = World::of(surfaces) else {
            return surfaces
                .iter()
                .map(|surface| Some((&**surface.prepared()?).into()))
                .collect();
        };
        // All of a model's cells have the same box.
        let parts = &surfaces[..surfaces
            .len()
            .min(world.universes[ROOT as usize].cells.len().max(1))];
        let boxes = parts
            .iter()
            .filter_map(Surface::aabb)
            .filter(|aabb| aabb.is_finite());
        let aabb = boxes.reduce(Aabb::union);
        Some(vec![Self {
            center: aabb.map_or(DVec3::ZERO, |aabb| aabb.min.midpoint(aabb.max)),
            scale: aabb.map_or(1.0, |aabb| aabb.size().max_element().recip()),
            enclosure: aabb.map(|aabb| [aabb.min, aabb.max]),
            is_endless: true,
        }])
    }
}

impl Camera {
    /// `None` if the view is too extreme for `f32`.
    pub(super) fn new(grid: &RayGrid, surfaces: &[Subject]) -> Option<Self> {
        let boxes = Vec::from_iter(surfaces.iter().map(|surface| surface.enclosure));
        let union = |[min, max]: [DVec3; 2], [low, high]: [DVec3; 2]| [min.min(low), max.max(high)];
        let endless = Vec::from_iter(surfaces.iter().filter(|surface| surface.is_endless));
        let [low, high] = (boxes.iter().flatten().copied().reduce(union)).unwrap_or(
            [endless
                .first()
                .map_or(grid.position, |surface| surface.center); 2],
        );

        // The picture's axes need not be at right angles to the view.
        let normal = grid.right.cross(grid.up);
        let gradient = normal / normal.dot(grid.forward);
        let furthest = |[low, high]: [DVec3; 2]| {
            let to_middle = low.midpoint(high) - grid.position;
            let thickness = (high - low) / 2.0
                + (low.abs() + high.abs() + grid.position.abs()) * power_of_two(-40);
            (to_middle.dot(gradient) + 1.01 * thickness.dot(gradient.abs())).max(0.0)
        };

        let to_middle = low.midpoint(high) - grid.position;
        let t_reference = to_middle.dot(gradient).max(0.0);
        let size = DVec2::from(grid.size.map(f64::from));
        let width_at = |t: f64| grid.pitch() * if grid.is_perspective { t } else { 1.0 };
        let aside = DVec2::new(to_middle.dot(grid.right), -to_middle.dot(grid.up));
        let pixel = size / 2.0 + aside / width_at(t_reference).max(f64::MIN_POSITIVE);
        let pixel = pixel
            .floor()
            .max(DVec2::splat(2.0))
            .min(size - 1.0)
            .max(DVec2::ZERO);
        let ray = grid.ray(pixel.x, pixel.y);
        let reference = DVec3::from(ray.at(t_reference));

        // A few roundings of the largest length involved, in the grid's rays and in these.
        let (spread, window) = match grid.is_perspective {
            true => (1.0 + grid.radius(), 0.0),
            false => (1.0, grid.radius()),
        };
        let travel = 2.0 * furthest([low, high]) * spread;
        let centers =
            (surfaces.iter()).fold(DVec3::ZERO, |most, surface| most.max(surface.center.abs()));
        let lengths = (grid.position.abs() + low.abs() + high.abs() + centers).max_element()
            + travel
            + window;
        let slack = Arithmetic::DOUBLE.gamma(48) * lengths + power_of_two(-100) * (1.0 + travel);

        // Parallel rays share one direction, which is exact.
        let drifts = grid.is_perspective && !endless.is_empty();
        let drift = if drifts {
            Arithmetic::DOUBLE.gamma(48) * spread
        } else {
            0.0
        };

        let axes = [grid.right, -grid.up];
        let extent = width_at(t_reference) * (size.element_sum() + f64::from(2 * TILE));
        let is_moderate = |surface: &Subject| {
            let distance = (surface.center - reference).abs().max_element() + extent;
            slack * surface.scale < power_of_two(-12) && distance * surface.scale < FURTHEST / 2.0
        };
        let cone = |(surface, enclosure): (&Subject, &Option<[DVec3; 2]>)| {
            let width = width_at(enclosure.map_or(0.0, furthest)) * surface.scale * f64::from(TILE);
            let [across, down] = axes.map(|axis| axis.abs().max_element() * width);
            let sag = (across * across + down * down) / 8.0;
            // A tile that is wider than this is far beyond any search's reach.
            [across + down, sag].map(|size| (1.01 * size).min(power_of_two(40)) as f32)
        };
        let fits = spread < power_of_two(16) && lengths < FAR && surfaces.iter().all(is_moderate);

        let [origin_across, origin_down] =
            axes.map(|axis| layout::point(axis * width_at(t_reference)));
        let growth = width_at(1.0) - width_at(0.0);
        let [direction_across, direction_down] = axes.map(|axis| layout::point(axis * growth));
        fits.then(|| Self {
            view: View {
                origin_across,
                origin_down,
                direction_across,
                direction_down,
                direction: layout::point(ray.direction.into()),
                reference: pixel.as_vec2().into(),
                slack: (1.01 * slack) as f32,
                drift: (1.01 * drift) as f32,
                start: -t_reference as f32,
                ..View::default()
            },
            reference,
            t_reference,
            cones: surfaces.iter().zip(&boxes).map(cone).collect(),
        })
    }
}
