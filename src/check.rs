//! Whether the promise holds on an engine: hostile rays and pictures through every kind of kernel,
//! judged by exact arithmetic.

use bytemuck::cast_slice;
use glam::DVec3;
use wgpu::util::{BufferInitDescriptor, DeviceExt};

use crate::cast::audit::{TRIAL_TOLERANCE, agrees, all_agree, device_hit_agrees, hard_rays};
use crate::cast::wait::submit_and_map;
use crate::{
    Backend, BufferCaster, DeviceHit, DeviceRay, Engine, Error, Hit, Ray, Renderer, Scene, Surface,
    ThinParts,
};

const TORUS: &str =
    r#"(equation: "(x^2 + y^2 + z^2 + 0.55)^2 = 2.56 (x^2 + y^2)", bounds: Ball(radius: 1.5))"#;
/// Its three double lines need the third pass.
const STEINER: &str = r#"(equation: "x^2 y^2 + y^2 z^2 + z^2 x^2 = 2 x y z", bounds: Ball(radius: 1.5),
    front: (opacity: 0.5), back: (opacity: 0.7))"#;
const CUBIC: &str = r#"(equation: "x^2 z + y^2 - z^3 + x y = 1")"#;
/// Its terms cancel badly, and its degree is too high for the exclusion test.
const LUMPY: &str =
    r#"(equation: "(x^2 - 0.5)^7 * 99 + (y^2 - 0.3)^3 + z^2 = 0.2", bounds: Ball(radius: 1.5))"#;
/// It has too many terms for a kernel of its own.
const DENSE: &str =
    r#"(equation: "(x + 2y + 3z + 1)^10 / 1e6 + x^2 + y^2 + z^2 = 1", bounds: Ball(radius: 1.5))"#;

/// A cut, a turned part, and a face that two share, which one kernel walks.
const PARTS: &str = r#"(equation: "x^2 + y^2 + z^2 = 1", where: "z <= 0.5", bounds: Ball(radius: 1.5)),
    (equation: "z = 0.5", where: "x^2 + y^2 + z^2 <= 1", bounds: Ball(radius: 1.5)),
    (equation: "(sqrt(x^2 + y^2) - 1)^2 + z^2 = 0.1", where: "x < 0.9", transform: (rotate: (30, 0, 0)))"#;

const LIT: &str = "shadows: true, occlusion: (samples: 4),
    lights: [Ambient(intensity: 0.3), Directional(from: (1, 0, 1)), Point(at: (-2, -1, 4))],";

/// A name, some surfaces, and what is cast at them.
const CASES: [(&str, &[&str], &[Part]); 7] = [
    (
        "a torus",
        &[TORUS],
        &[Part::Arrays, Part::Buffers, Part::Picture("")],
    ),
    (
        "double lines",
        &[STEINER],
        &[Part::Arrays, Part::Picture("")],
    ),
    (
        "two surfaces",
        &[TORUS, STEINER],
        &[Part::Arrays, Part::Buffers, Part::Picture(LIT)],
    ),
    (
        "a cubic with no bounds",
        &[CUBIC],
        &[Part::Arrays, Part::Picture("")],
    ),
    ("degree 14", &[LUMPY], &[Part::Arrays, Part::Picture("")]),
    ("degree 10, with all terms", &[DENSE], &[Part::Arrays]),
    ("cuts", &[PARTS], &[Part::Arrays, Part::Picture("")]),
];

/// The side of a picture, in pixels; and its height in space.
const SIDE: u32 = 40;
const HEIGHT: f64 = 3.0;

#[derive(Clone, Copy)]
enum Part {
    Arrays,
    Buffers,
    /// With these fields in its scene.
    Picture(&'static str),
}

/// What came of checking an engine.
///
/// ```no_run
/// use quadray::{Backend, Check, Engine};
///
/// let check = Check::of(&Engine::new(Backend::Auto)?, &|_| {})?;
/// assert!(check.passed(), "{check:#?}");
/// # Ok::<(), quadray::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The adapter that was in use at the start.
    pub adapter: Option<String>,
    /// One for each kind of work on each case.
    pub findings: Vec<Finding>,
    /// Why a GPU was given up, if one was.
    pub fault: Option<String>,
}

/// What came of one part of a [`Check`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Finding {
    /// The surfaces, and the kind of work.
    pub name: String,
    /// Those that were judged.
    pub answers: u64,
    /// The rays that a GPU finished. For a picture, this counts its shadow rays too.
    pub on_device: u64,
    /// The answers that exact arithmetic refutes.
    pub wrong: u64,
    /// The first of those.
    pub example: Option<String>,
}

impl Check {
    /// Takes some seconds, which on a GPU are mostly compilation. `progress` is told the share done.
    ///
    /// # Errors
    /// If the engine's work is cancelled.
    pub fn of(engine: &Engine, progress: &dyn Fn(f64)) -> Result<Self, Error> {
        let engine = engine.favoring_gpu();
        let (adapter, mut findings) = (engine.adapter().map(String::from), Vec::new());
        let judge = Judge {
            engine: engine.with_tolerance(TRIAL_TOLERANCE)?,
            exact: Engine::new(Backend::Exact)?.with_tolerance(0.0)?,
        };
        for (done, (name, surfaces, parts)) in CASES.into_iter().enumerate() {
            progress(done as f64 / CASES.len() as f64);
            for &part in parts {
                findings.extend(judge.part(name, &surfaces.join(", "), part)?);
            }
        }
        let fault = judge.engine.device_fault().map(String::from);
        Ok(Self {
            adapter,
            findings,
            fault,
        })
    }

    /// All that were judged.
    pub fn answers(&self) -> u64 {
        self.findings.iter().map(|finding| finding.answers).sum()
    }

    /// All that were wrong. A GPU's own audits mostly find those first, and give it up.
    pub fn wrong(&self) -> u64 {
        self.findings.iter().map(|finding| finding.wrong).sum()
    }

    /// Whether no answer was wrong, and no GPU was given up.
    pub fn passed(&self) -> bool {
        self.wrong() == 0 && self.fault.is_none()
    }
}

impl Finding {
    fn add(&mut self, is_right: bool, describe: impl FnOnce() -> String) {
        self.answers += 1;
        if !is_right {
            self.wrong += 1;
            self.example.get_or_insert_with(describe);
        }
    }
}

struct Judge {
    engine: Engine,
    exact: Engine,
}

impl Judge {
    /// `None` for buffers, if there is no GPU.
    fn part(&self, name: &str, surfaces: &str, part: Part) -> Result<Option<Finding>, Error> {
        let (kind, fields) = match part {
            Part::Arrays => ("arrays", ""),
            Part::Buffers if self.engine.device().is_none() => return Ok(None),
            Part::Buffers => ("buffers", ""),
            Part::Picture(fields) => ("a picture", fields),
        };
        let camera = format!(
            "(position: (1.5, -2.5, 1.7), look_at: (0, 0, 0), projection: Orthographic(height: {HEIGHT}))"
        );
        let text = format!(
            "Scene(surfaces: [{surfaces}], size: ({SIDE}, {SIDE}), camera: {camera}, {fields})"
        );
        let (scene, before) = (Scene::parse(&text, &[])?, self.engine.stats());
        let mut finding = Finding {
            name: format!("{name}: {kind}"),
            ..Finding::default()
        };
        let rays = || {
            Vec::from_iter(
                scene
                    .surfaces()
                    .iter()
                    .flat_map(|surface| hard_rays(surface, 300)),
            )
        };
        match part {
            Part::Arrays => self.arrays(scene.surfaces(), &rays(), &mut finding)?,
            Part::Buffers => match self.buffers(scene.surfaces(), &rays(), &mut finding) {
                // The engine keeps the cause.
                Err(Error::Adapter(_)) => {}
                outcome => outcome?,
            },
            Part::Picture(_) => self.picture(&scene, &mut finding)?,
        }
        finding.on_device = self.engine.stats().settled_on_device - before.settled_on_device;
        Ok(Some(finding))
    }

    fn arrays(
        &self,
        surfaces: &[Surface],
        rays: &[Ray],
        finding: &mut Finding,
    ) -> Result<(), Error> {
        self.engine.prepare(surfaces);
        let (firsts, kinds) = (
            self.engine.first_hits(surfaces, rays)?,
            self.engine.any_hits(surfaces, rays)?,
        );
        let (alls, truths) = (
            self.engine.all_hits(surfaces, rays)?,
            self.exact.all_hits(surfaces, rays)?,
        );
        for (index, (all, truths)) in alls.iter().zip(truths.iter()).enumerate() {
            let (ray, first, kind) = (rays[index], firsts[index], kinds[index]);
            let truth = truths.first().unwrap_or(&Hit::MISS);
            finding.add(agrees(&first, truth), || format!("{ray:?}: {first:?}"));
            finding.add(kind == truth.kind, || format!("{ray:?}: {kind:?}"));
            finding.add(all_agree(all, truths), || format!("{ray:?}: {all:?}"));
        }
        Ok(())
    }

    fn buffers(
        &self,
        surfaces: &[Surface],
        rays: &[Ray],
        finding: &mut Finding,
    ) -> Result<(), Error> {
        let lost = || Error::Adapter("the device was lost".into());
        let rounded = Vec::from_iter(rays.iter().copied().map(DeviceRay::from));
        let caster = BufferCaster::new(&self.engine.with_tolerance(1e-3)?, surfaces, rays.len())?;
        let (device, queue) = self.engine.device().ok_or_else(lost)?;
        let [given, hits] = [
            cast_slice(&rounded),
            &vec![0; rays.len() * size_of::<DeviceHit>()][..],
        ]
        .map(|contents| {
            let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC;
            device.create_buffer_init(&BufferInitDescriptor {
                label: None,
                contents,
                usage,
            })
        });
        let mut encoder = device.create_command_encoder(&Default::default());
        caster.record_first_hits(&mut encoder, &given, &hits, rays.len())?;
        queue.submit([encoder.finish()]);
        caster.settle(&given, &hits, rays.len())?;

        let readback = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: hits.size(),
            usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let mut encoder = device.create_command_encoder(&Default::default());
        encoder.copy_buffer_to_buffer(&hits, 0, &readback, 0, hits.size());
        let maps = [(&readback, wgpu::MapMode::Read)];
        submit_and_map((device, queue), encoder.finish(), &maps).map_err(Error::Adapter)?;
        let bytes = readback.get_mapped_range(..).map_err(|_| lost())?;
        let claims = bytemuck::pod_collect_to_vec::<u8, DeviceHit>(&bytes);
        let rays = Vec::from_iter(rounded.into_iter().map(Ray::from));
        for ((ray, claim), truth) in rays
            .iter()
            .zip(claims)
            .zip(self.exact.first_hits(surfaces, &rays)?)
        {
            let is_right = claim.kind != DeviceHit::UNDECIDED && device_hit_agrees(&claim, &truth);
            finding.add(is_right, || format!("{ray:?}: {claim:?}"));
        }
        Ok(())
    }

    /// Each pixel's depth and normal is an answer. All its colours together are one more, since a
    /// few may differ at the edges of shadows.
    fn picture(&self, scene: &Scene, finding: &mut Finding) -> Result<(), Error> {
        let draw = |engine| {
            let renderer = Renderer::new(engine).with_depth(true).with_normals(true);
            renderer
                .with_thin_parts(ThinParts::Off)
                .with_samples(4)?
                .render(scene)
        };
        let (seen, truth) = (draw(&self.engine)?, draw(&self.exact)?);
        let [claims, truths] = [&seen, &truth].map(|picture| {
            let normals = picture.normals().unwrap_or_default().iter();
            picture.depth().unwrap_or_default().iter().zip(normals)
        });
        for (pixel, (claim, truth)) in claims.zip(truths).enumerate() {
            let [normal, other] =
                [claim.1, truth.1].map(|normal| DVec3::from(normal.map(f64::from)));
            // Each is right to a quarter of a pixel.
            let is_near =
                claim.0 == truth.0 || (claim.0 - truth.0).abs() <= HEIGHT / f64::from(SIDE) / 2.0;
            let is_right = is_near && normal.abs_diff_eq(other, 1.0 / 32.0);
            finding.add(is_right, || {
                format!("pixel {pixel}: {claim:?}, not {truth:?}")
            });
        }
        let differs =
            |(a, b): &(&[u8; 3], &[u8; 3])| (0..3).any(|part| a[part].abs_diff(b[part]) > 2);
        let different = seen
            .colors()
            .iter()
            .zip(truth.colors())
            .filter(differs)
            .count();
        finding.add(different * 100 <= seen.colors().len(), || {
            format!("{different} colours differ")
        });
        Ok(())
    }
}
