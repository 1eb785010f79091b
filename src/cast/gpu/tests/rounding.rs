//! The kernels' own text under the worst rounding that WGSL allows, judged by exact arithmetic.

use bytemuck::{Pod, cast_slice};
use fearless_simd::Level;

use super::interpreter::Interpreter;
use super::{compile, whole};
use crate::cast::Ray;
use crate::cast::beam::Beam;
use crate::cast::cpu::in_lanes;
use crate::cast::frustum::Frustum;
use crate::cast::gpu::layout::{
    self, Job, LATTICE, PackedChord, PackedSpan, Record, Shape, WORKGROUP,
};
use crate::cast::gpu::local::{Cell, Mould, PATCH_TEXELS};
use crate::cast::gpu::picture::local_degree;
use crate::cast::gpu::source::{Kernel, Pass, fit};
use crate::cast::party::Span;
use crate::cast::sheet::{Patch, TILE};
use crate::cast::span::FINE_GRAIN;
use crate::cast::trial::Trial;
use crate::float::hostile;
use crate::roots::Bracket;

/// The constants that every bound on the rounding of a polynomial is a multiple of.
const GAINS: [&str; 3] = ["SEARCH_GAIN", "STRIP_ROUNDINGS", "BEAM_ROUNDINGS"];

#[derive(Clone, Copy)]
enum Kind {
    Local,
    Whole,
}

/// The passes of one kind of kernel, and a count of what they have done.
struct Kernels {
    kind: Kind,
    /// The pass whose [`GAINS`] are set to zero.
    unbounded: Option<Pass>,
    /// The rays that each pass was the first to decide.
    decided: [usize; 2],
    rays: usize,
    wrong: usize,
}

impl Kernels {
    /// Runs every trial.
    fn tried(kind: Kind, unbounded: Option<Pass>) -> Self {
        hostile::reseed();
        let mut kernels = Self {
            kind,
            unbounded,
            decided: [0; 2],
            rays: 0,
            wrong: 0,
        };
        for (mut trial, count) in trials() {
            match (kind, trial.surface.bounds()) {
                (Kind::Whole, _) => kernels.try_spans(&mut trial, count),
                (Kind::Local, Some(_)) => kernels.try_local_forms(&mut trial, count),
                (Kind::Local, None) => {}
            }
            assert!(trial.wrong == 0 || unbounded.is_some(), "{}", trial.name);
            kernels.wrong += trial.wrong;
        }
        kernels
    }

    /// Each span as it is, and within bounds, as a chord too.
    fn try_spans(&mut self, trial: &mut Trial, count: usize) {
        let rays: Vec<Ray> = match trial.surface.bounds() {
            Some(_) => trial.rays(count),
            None => trial.legs(count),
        };
        let party = trial.party(&rays);
        let packed = Vec::from_iter(party.spans().map(|span| PackedSpan::new(&span)));
        let job = Job::spans(party.len(), FINE_GRAIN);
        // As on a software adapter. The other kernels are run as on a GPU.
        let kernel = whole(trial.placement().form.scheme.clone());
        let mut jobs = vec![(job.claimed_in_runs(&kernel), words(&packed))];
        if trial.surface.bounds().is_some() {
            let chord = |span: Span<f64>| PackedChord::new([span.point, span.direction]);
            let chords = Vec::from_iter(party.spans().map(chord));
            let slack = party.spans().map(|span| span.slack).fold(0.0, f64::max);
            jobs.push((Job::chords(party.len(), slack), words(&chords)));
        }
        for (index, bracket) in self.submit(trial, &jobs) {
            trial.judge_span(&rays, &party, index % party.len(), bracket);
        }
    }

    /// A near camera, a distant one, one with so few pixels that a tile's terms all count, and a
    /// parallel one. Each has a whole tile, and listed points in cells of each kind, which are
    /// expanded near their first roots.
    fn try_local_forms(&mut self, trial: &mut Trial, count: usize) {
        for (distance, pixels) in [(2.0, 4096), (1e5, 4096), (2.0, 32), (3.0, 256)] {
            let (mut grid, _, points) = trial.camera(distance, count / 4);
            let shrinkage = f64::from(pixels) / f64::from(grid.size[0]);
            let mut points =
                Vec::from_iter(points.iter().map(|point| point.map(|x| x * shrinkage)));
            grid.size = [pixels; 2];
            if pixels == 256 {
                (grid.is_perspective, grid.spread) = (false, trial.radius);
            }
            points.extend(trial.outline(&grid, &points));
            let beam = Beam::new(&grid, trial.placement(), trial.region()).unwrap();
            let frustum = Frustum::new(&trial.placement().form, &beam).unwrap();
            let mut mould = Mould::new(&beam, &frustum, local_degree(trial.placement()));
            if self.unbounded.is_some() {
                mould.single.unit = 0.0;
            }
            let patch = |first: [f64; 2], short: f64| {
                let roots = trial.roots(&grid.ray(first[0], first[1]), true);
                let root = roots.first().map(|hit| (hit.t - beam.t_mid) / beam.t_half);
                let start = root.map_or(-1.0, |root| ((root - short) / LATTICE).floor() * LATTICE);
                Patch {
                    first,
                    ray: 0,
                    start: start.max(-1.0),
                }
            };
            let job = |mould: &Mould, cells: &[Cell], patches: usize, side| {
                let parcel = in_lanes!(Level::new(), zero: f64s => mould.pack(zero, cells));
                let mut input = words(&Vec::from_iter(parcel.patches(patches * PATCH_TEXELS)));
                input.extend(words(&parcel.forms));
                (Job::camera(&beam, patches, side), input)
            };

            let tile = patch(beam.reference, 2.0);
            let mut jobs = vec![job(&mould, &[mould.tile(&tile)], 1, TILE)];
            let mut traced = Vec::from_iter(tile.positions(TILE));
            for (mould, short) in [
                (mould, 0.05),
                (mould.for_stalled_rays(TILE), 1e-3),
                (mould.for_stalled_rays(2), 1e-5),
            ] {
                let mut rays = Vec::from_iter(points.iter().map(|&point| patch(point, short)));
                jobs.push(job(&mould, &mould.gather(&mut rays), points.len(), 1));
                traced.extend(rays.iter().map(|ray| ray.first));
            }
            for (index, bracket) in self.submit(trial, &jobs) {
                trial.judge_pixel(&grid, &beam, traced[index], bracket);
            }
        }
    }

    /// Runs jobs, each with its input, as a device would. Returns every claim of either pass, with
    /// the ray's index over all the jobs.
    fn submit(&mut self, trial: &Trial, jobs: &[(Job, Vec<u32>)]) -> Vec<(usize, Bracket<f64>)> {
        let placement = trial.placement();
        let scheme = fit(&placement.form.scheme);
        let kernel = match self.kind {
            Kind::Local => Kernel::Local(local_degree(placement)),
            Kind::Whole => Kernel::Whole(scheme.clone()),
        };
        let modules = Vec::from_iter(kernel.passes().iter().map(|&pass| {
            let text = match self.unbounded == Some(pass) {
                true => without_gains(kernel.wgsl(pass), &kernel),
                false => kernel.wgsl(pass),
            };
            compile(&text).0
        }));
        let (mut claims, first_ray) = (Vec::new(), self.rays);
        for (job, input) in jobs {
            let count = job.count as usize;
            let mut buffers = [
                words(&[*job]),
                words(&[Shape::new(placement)]),
                vec![0; 2 * count],
                vec![0; 4 + count],
                words(&layout::coefficients(&placement.form, &scheme)),
                input.clone(),
            ];
            let mut open = vec![true; count];
            for (pass, module) in modules.iter().enumerate() {
                let kernel = Interpreter::new(module, &buffers);
                let workgroups = [job.workgroups(), buffers[3][0]][pass];
                for i in 0..workgroups * WORKGROUP {
                    kernel.invoke([i, 0, 0]);
                }
                if self.unbounded.is_none() {
                    assert_eq!(
                        kernel.undefined_in.get(),
                        None,
                        "overflow on {}",
                        trial.name
                    );
                }
                let records = kernel.read("records");
                let (new, old): (&[Record], &[Record]) =
                    (cast_slice(&records), cast_slice(&buffers[2]));
                assert!(new.iter().all(|record| record.is_from(job.stamp)));
                for ray in (0..count).filter(|&ray| words(&[new[ray]]) != words(&[old[ray]])) {
                    let bracket = new[ray].bracket();
                    claims.push((self.rays - first_ray + ray, bracket));
                    if open[ray] && (bracket.lo.is_infinite() || bracket.hi.is_finite()) {
                        open[ray] = false;
                        self.decided[pass] += 1;
                    }
                }
                (buffers[2], buffers[3]) = (records, kernel.read("queue"));
            }
            self.rays += count;
        }
        claims
    }
}

fn words<T: Pod>(items: &[T]) -> Vec<u32> {
    cast_slice(items).to_vec()
}

/// The host adds the rounding of a local form to its noise.
fn without_gains(text: String, kernel: &Kernel) -> String {
    let restriction = matches!(kernel, Kernel::Whole(_)).then_some("RESTRICTION_GAIN");
    GAINS
        .into_iter()
        .chain(restriction)
        .fold(text, |text, name| {
            let declaration = format!("const {name} = ");
            assert!(text.contains(&declaration), "{name} is not a constant");
            text.replace(&declaration, &format!("{declaration}0.0 * "))
        })
}

/// Surfaces, and how many rays each can afford.
fn trials() -> Vec<(Trial, usize)> {
    let count = |name: &str| match name {
        "torus" | "steiner" | "cayley" => Some(96),
        "hunt-expanded" | "star" | "c8" => Some(48),
        "chmutov16" => Some(16),
        _ => None,
    };
    let counted = |trial: Trial| count(&trial.name).map(|count| (trial, count));
    let mut trials = Vec::from_iter(Trial::suite().into_iter().filter_map(counted));
    let faint = "x^2 + y^2 + z^2 - 1 + 1e-39*x^3 + 1e-33*y^4";
    // It has too many terms to be written out, so `dense.wgsl` runs.
    let dense = "(x + 2*y + 3*z + 1)^12 / 1e7 + x^2 + y^2 + z^2 - 1";
    trials.extend([
        (Trial::new("plane", "x + 2*y + 3*z - 0.1", 1.0), 32),
        (Trial::new("faint", faint, 1.5), 48),
        (Trial::new("dense", dense, 1.5), 4),
        // It has the highest degree that a kernel takes.
        (Trial::new("box", "x^20 + y^20 + z^20 - 1", 1.75), 8),
        (
            Trial::unbounded("cubic", "x^2*z + y^2 - z^3 + x*y - 1", 8.0),
            48,
        ),
        // Its rays are on both sides of the limit that keeps a kernel from overflowing.
        (
            Trial::unbounded("vast", "x^2 + 2*y^2 - 3*z^2 - 1", 1e15),
            48,
        ),
        // It has tails at a degree at which polynomials are magnified, if they have room.
        (
            Trial::unbounded("steep", "x^14 + y^14 - z^13*x - 1", 8.0),
            24,
        ),
    ]);
    trials
}

#[test]
fn whole_kernels_prove_nothing_false() {
    let Kernels { decided, rays, .. } = Kernels::tried(Kind::Whole, None);
    assert!(
        3 * decided[0] > rays && 20 * decided[1] > rays,
        "{decided:?} of {rays}"
    );
}

#[test]
fn local_kernels_prove_nothing_false() {
    let Kernels { decided, rays, .. } = Kernels::tried(Kind::Local, None);
    assert!(
        3 * decided[0] > 2 * rays && decided[0] < rays,
        "{decided:?} of {rays}"
    );
}

#[test]
fn local_kernels_go_wrong_without_their_error_bound() {
    assert!(Kernels::tried(Kind::Local, Some(Pass::First)).wrong > 0);
}

#[test]
fn each_pass_goes_wrong_without_its_error_bound() {
    for pass in [Pass::First, Pass::Second] {
        assert!(
            Kernels::tried(Kind::Whole, Some(pass)).wrong > 0,
            "{pass:?}"
        );
    }
}
