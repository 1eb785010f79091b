//! Painting strokes over a finished picture, a tile at a time, so that the memory does not grow with it.
//!
//! A pixel gets the stroke that its centre ray meets first, as far as that covers it and no surface hides
//! it. Where the next pixel shows something else, it is the mean of a grid of rays.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3, IVec2, Vec3A, Vec4};
use rayon::prelude::*;

use super::Picture;
use super::lens::Lens;
use super::lighting::{Interaction, Lighting};
use super::picture::Band;
use super::shot::Shot;
use super::srgb::Encoder;
use super::tube::{Fragment, Ink, Stroke};
use crate::algebra::Watch;
use crate::{Backend, Engine, Error, HitKind, Ray, Scene};

/// The pixels on a side of a tile.
const TILE: i32 = 32;

/// The rays on a side of a pixel that is at an edge.
const SUBSAMPLES: u32 = 4;

pub(super) struct Brush<'a> {
    scene: &'a Scene,
    shot: &'a Shot,
    lens: Lens,
    lighting: Lighting,
    /// One of its own keeps these rays out of the caller's statistics.
    engine: Engine,
    encoder: Encoder,
    watch: Watch<'a>,
}

impl<'a> Brush<'a> {
    pub fn new(scene: &'a Scene, shot: &'a Shot, watch: Watch<'a>) -> Result<Self, Error> {
        Ok(Self {
            scene,
            shot,
            lens: Lens::new(shot),
            lighting: Lighting::new(scene, shot),
            engine: Engine::new(Backend::Cpu)?,
            encoder: Encoder::new(),
            watch,
        })
    }

    /// Strokes hide each other. Tells whether any shows.
    pub fn paint(&self, strokes: &[Stroke], picture: &mut Picture) -> Result<bool, Error> {
        let mut bands = picture.bands(TILE as u32);
        let mut rows = vec![BTreeMap::<i32, Vec<&Stroke>>::new(); bands.len()];
        let last = (self.lens.size.as_ivec2() - 1) / TILE;
        for stroke in strokes {
            for [low, high] in stroke.boxes(f64::from(TILE)) {
                let [low, high] =
                    [low - 1, high + 1].map(|corner| (corner / TILE).clamp(IVec2::ZERO, last));
                for (row, column) in (low.y..=high.y)
                    .flat_map(|row| (low.x..=high.x).map(move |column| (row, column)))
                {
                    let tile = rows[row as usize].entry(column).or_default();
                    if tile
                        .last()
                        .is_none_or(|&known| !std::ptr::eq(known, stroke))
                    {
                        tile.push(stroke);
                    }
                }
            }
        }
        let paint = |(band, tiles): (&mut Band, BTreeMap<i32, Vec<&Stroke>>)| {
            let shown = tiles
                .iter()
                .map(|(&column, strokes)| self.tile(band, column * TILE, strokes));
            Ok(Result::<Vec<_>, Error>::from_iter(shown)?.contains(&true))
        };
        bands
            .par_iter_mut()
            .zip(rows)
            .map(paint)
            .try_reduce(|| false, |a, b| Ok(a || b))
    }

    fn tile(&self, band: &mut Band, left: i32, strokes: &[&Stroke]) -> Result<bool, Error> {
        self.watch.check()?;
        // With a border of one pixel.
        let (origin, side) = (IVec2::new(left, band.rows.start as i32) - 1, TILE + 2);
        let pixel = |index: i32| origin + IVec2::new(index % side, index / side);
        let centres =
            (0..side * side).map(|index| self.first(strokes, pixel(index).as_dvec2() + 0.5));
        let centres = Vec::from_iter(centres);
        let lights = self.lights(&centres)?;

        let (width, mut colors, mut edges) = (self.lens.size.x as i32, Vec::new(), Vec::new());
        for index in (0..side * side).filter(|index| (1..=TILE).contains(&(index % side))) {
            let (place, at) = (pixel(index), index as usize);
            let is_inside =
                place.x < width && u32::try_from(place.y).is_ok_and(|row| band.rows.contains(&row));
            let Some(own) = centres[at].as_ref().filter(|_| is_inside) else {
                continue;
            };
            let differs = |step: i32| {
                let next = (index + step) as usize;
                (centres[next].as_ref())
                    .is_some_and(|other| lights[next].w != lights[at].w || !own.joins(other))
            };
            match [-side, -1, 1, side].into_iter().any(differs) {
                true => edges.push(place),
                false => colors.push((place, lights[at] * own.coverage)),
            }
        }

        let count = SUBSAMPLES * SUBSAMPLES;
        let offset = |index: u32| {
            (DVec2::new((index % SUBSAMPLES).into(), (index / SUBSAMPLES).into()) + 0.5)
                / f64::from(SUBSAMPLES)
        };
        let positions = edges
            .iter()
            .flat_map(|place| (0..count).map(|index| place.as_dvec2() + offset(index)));
        let within = |position| {
            self.first(strokes, position)
                .filter(|fragment| fragment.coverage >= 0.5)
        };
        let lights = self.lights(&Vec::from_iter(positions.map(within)))?;
        let means = lights
            .chunks(count as usize)
            .map(|lights| lights.iter().sum::<Vec4>() / count as f32);
        colors.extend(edges.into_iter().zip(means));

        colors.retain(|(_, light)| light.w > 0.0);
        for &(place, light) in &colors {
            let index =
                (place.y as usize - band.rows.start as usize) * width as usize + place.x as usize;
            band.cover(
                index,
                Vec3A::from_vec4(light) / light.w,
                light.w,
                &self.encoder,
            );
        }
        Ok(!colors.is_empty())
    }

    /// The nearest of the strokes that cover a position best.
    fn first<'s>(&self, strokes: &[&'s Stroke], position: DVec2) -> Option<Fragment<'s>> {
        let fragments = strokes
            .iter()
            .filter_map(|stroke| stroke.fragment(&self.lens, position));
        fragments.min_by(|a, b| {
            b.coverage
                .total_cmp(&a.coverage)
                .then(a.depth.total_cmp(&b.depth))
        })
    }

    /// The light of each fragment, times the share of it that reaches the eye; and that share.
    fn lights(&self, fragments: &[Option<Fragment>]) -> Result<Vec<Vec4>, Error> {
        let present = || {
            fragments
                .iter()
                .enumerate()
                .filter_map(|(index, each)| Some((index, each.as_ref()?)))
        };
        let shares = self.clearances(&Vec::from_iter(
            present().map(|(_, fragment)| fragment.sight),
        ))?;
        let seen = Vec::from_iter(present().zip(shares).filter(|&(_, share)| share > 0.0));

        let (lamps, mut sunbeams) = (&self.lighting.lamps, Vec::new());
        for ((_, fragment), _) in seen.iter().filter(|_| self.scene.shadows) {
            let towards = |interaction: &Interaction| {
                let each = lamps
                    .iter()
                    .map(|lamp| lamp.seen_from(interaction).filter(|_| lamp.casts_shadows));
                Vec::from_iter(each.map(|way| {
                    way.map(|(way, length)| Ray::new(interaction.point, way).within(0.0, length))
                }))
            };
            sunbeams.extend(
                self.with_interaction(fragment, towards)
                    .unwrap_or_else(|_| vec![None; lamps.len()]),
            );
        }
        let reaches = self.clearances(&sunbeams)?;

        let mut lights = vec![Vec4::ZERO; fragments.len()];
        for (rank, ((index, fragment), share)) in seen.into_iter().enumerate() {
            let reach = |lamp: usize| {
                reaches
                    .get(rank * lamps.len() + lamp)
                    .copied()
                    .unwrap_or(1.0)
            };
            let shade = |interaction: &Interaction| {
                self.lighting
                    .shade(interaction, 1.0, reach)
                    .min(Vec3A::ONE)
                    .extend(1.0)
                    * interaction.side.material.opacity
            };
            lights[index] = share
                * self
                    .with_interaction(fragment, shade)
                    .unwrap_or_else(|flat| flat.extend(1.0));
        }
        Ok(lights)
    }

    /// Fails with the colour of a stroke that takes no light.
    fn with_interaction<T>(
        &self,
        fragment: &Fragment,
        then: impl FnOnce(&Interaction) -> T,
    ) -> Result<T, Vec3A> {
        match fragment.stroke.ink {
            Ink::Flat(color) => Err(color.linear()),
            Ink::Lit(material) => Ok(then(&Interaction {
                point: fragment.point,
                normal: fragment.normal,
                is_singular: false,
                eye: fragment.eye,
                side: &self.lighting.linear(material),
            })),
        }
    }

    /// The share of light that the surfaces let through, along each ray that there is.
    fn clearances(&self, rays: &[Option<Ray>]) -> Result<Vec<f32>, Error> {
        let (surfaces, materials) = (&self.shot.surfaces, &self.scene.materials);
        let cast = Vec::from_iter(rays.iter().flatten().copied());
        let mut shares = if cast.is_empty() || surfaces.is_empty() {
            vec![1.0; cast.len()]
        } else if materials
            .iter()
            .all(|sides| sides.front.opacity == 1.0 && sides.back.opacity == 1.0)
        {
            let kinds = self.engine.any_hits(surfaces, &cast)?.into_iter();
            kinds.map(|kind| f32::from(kind == HitKind::Miss)).collect()
        } else {
            let all = self.engine.all_hits(surfaces, &cast)?;
            let through = |(hits, ray): (&[crate::Hit], &Ray)| {
                let met = hits.iter().filter(|hit| !hit.is_miss());
                met.map(|hit| {
                    let (sides, normal) = (materials[hit.surface], DVec3::from(hit.normal));
                    let is_back = normal.dot(ray.direction.into()) > 0.0;
                    1.0 - if is_back {
                        sides.back.opacity
                    } else {
                        sides.front.opacity
                    }
                })
                .product()
            };
            all.iter().zip(&cast).map(through).collect()
        }
        .into_iter();
        Ok(rays
            .iter()
            .map(|ray| ray.and_then(|_| shares.next()).unwrap_or(1.0))
            .collect())
    }
}
