//! The bytes that pass between the host and the kernels. The files in `shaders/` describe each
//! field; a test checks that the two sides agree.

use bytemuck::{Pod, Zeroable};
use glam::DVec3;

use super::input::{Texel, texels};
use super::source::Kernel;
use crate::cast::beam::Beam;
use crate::cast::party::Span;
use crate::cast::sheet::Sheet;
use crate::cast::span::FINE_GRAIN;
use crate::float::{Arithmetic, Xyz, power_of_two};
use crate::roots::{Bracket, Brackets};
use crate::surface::{Extent, Form, Placement, Scheme};

pub(super) const LATTICE: f64 = Arithmetic::WGSL.lattice;
/// Added to a position in lattice steps, so that a record holds it without a sign.
pub(super) const RECORD_BIAS: f64 = 2.0 / LATTICE;
pub(super) const WORKGROUP: u32 = 64;

#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(super) struct Job {
    pub point: [[f32; 4]; 3],
    pub direction: [[f32; 4]; 3],
    pub tolerance: [f32; 2],
    pub slack: f32,
    pub grain: f32,
    pub side_bits: u32,
    pub count: u32,
    pub stamp: u32,
    pub run: u32,
    pub claimants: u32,
    pub cores: u32,
    pub span_texels: u32,
    padding: u32,
}

impl Job {
    /// They have no tolerance, since the host narrows the hits of arbitrary rays.
    pub(super) fn spans(count: usize, grain: f64) -> Self {
        Self {
            grain: (grain / LATTICE) as f32,
            count: count as u32,
            run: 1,
            span_texels: texels::<PackedSpan>() as u32,
            ..Self::default()
        }
    }

    /// For chords that had this slack before they were packed.
    pub(super) fn chords(count: usize, slack: f64) -> Self {
        Self {
            slack: (slack + PackedChord::STEP) as f32,
            span_texels: texels::<PackedChord>() as u32,
            ..Self::spans(count, FINE_GRAIN)
        }
    }

    /// Has each invocation of the kernel's first pass claim a run of rays. There are enough of them
    /// for either half to do all the work.
    pub(super) fn claimed_in_runs(self, kernel: &Kernel) -> Self {
        let run = kernel.run_among(self.count);
        let claimants = 2 * self.count.div_ceil(run).next_multiple_of(WORKGROUP);
        Self {
            run,
            claimants,
            cores: rayon::current_num_threads() as u32,
            ..self
        }
    }

    /// Those of the first pass.
    pub(super) fn workgroups(&self) -> u32 {
        self.count
            .div_ceil(self.run)
            .max(self.claimants)
            .div_ceil(WORKGROUP)
    }

    /// For patches of `side` by `side` rays, where that is a power of two.
    pub(super) fn camera(beam: &Beam, patches: usize, side: u32) -> Self {
        let terms = |terms: [DVec3; 3]| terms.map(|term| term.extend(0.0).to_array().map(finite));
        Self {
            point: terms(beam.point),
            direction: terms(beam.direction),
            tolerance: [
                finite(beam.tolerance[0] / LATTICE),
                finite(beam.tolerance[1]),
            ],
            slack: beam.slack as f32,
            side_bits: side.ilog2(),
            ..Self::spans(patches * (side * side) as usize, FINE_GRAIN)
        }
    }
}

/// A patch for `shaders/local.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct LocalPatch {
    pub offset: [f32; 2],
    pub start: f32,
    pub anchor: f32,
    pub place: [f32; 2],
    pub form: u32,
    pub order: u32,
}

/// The texels that hold a polynomial of this degree.
pub(super) fn line_texels(degree: usize) -> usize {
    (degree + 1).div_ceil(4)
}

#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(super) struct Shape {
    pub low: [f32; 3],
    pub ball_radius: f32,
    // The fourth number of each of these is padding.
    pub high: [f32; 4],
    pub ball_center: [f32; 4],
    pub steepness: [f32; 20],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct PackedSpan {
    pub point: [f32; 3],
    pub slack: f32,
    pub direction: [f32; 3],
    pub far_degree: i32,
    pub point_tail: [f32; 3],
    pub first: f32,
    pub direction_tail: [f32; 3],
    pub last: f32,
}

impl PackedSpan {
    #[inline(always)]
    pub(super) fn new(span: &Span<f64>) -> Self {
        let (first, last) = (floor(span.from / LATTICE), -floor(-span.to / LATTICE));
        let ((point, point_tail), (direction, direction_tail)) =
            (split_each(span.point), split_each(span.direction));
        Self {
            point,
            slack: finite(span.slack),
            direction,
            far_degree: span.far_degree as i32,
            point_tail,
            first: first as f32,
            direction_tail,
            last: last as f32,
        }
    }
}

/// The span `middle + s * heading` for `s` in `[-1, 1]`, in half the room.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct PackedChord([Texel; 2]);

impl PackedChord {
    /// Each coordinate is rounded to a multiple of this, so no point moves by more along any axis.
    const STEP: f64 = power_of_two(-40);

    /// The coordinates must be under 2 in size by a step or more.
    #[inline(always)]
    pub(super) fn new([middle, heading]: [Xyz<f64>; 2]) -> Self {
        Self([Self::texel(middle), Self::texel(heading)])
    }

    #[inline(always)]
    fn texel(Xyz { x, y, z }: Xyz<f64>) -> Texel {
        debug_assert!([x, y, z].iter().all(|x| x.abs() <= 2.0 - Self::STEP));
        // The sum's last 42 bits count the steps, in two's complement.
        let steps = |x: f64| (x + 1.5 * power_of_two(52) * Self::STEP).to_bits();
        let (upper, lower) = (|n: u64| (n >> 10) as u32, |n: u64| n as u32 & 0x3ff);
        let (x, y, z) = (steps(x), steps(y), steps(z));
        let rest = lower(x) | lower(y) << 10 | lower(z) << 20;
        [upper(x), upper(y), upper(z), rest]
    }
}

impl Shape {
    pub(super) fn new(placement: &Placement) -> Self {
        let mut shape = Self::default();
        for (slot, &coefficient) in shape.steepness.iter_mut().zip(&placement.form.steepness) {
            *slot = coefficient as f32;
        }
        if let Extent::Within(region) = &placement.extent {
            shape.low = region.corners[0].as_vec3().into();
            shape.high = region.corners[1].as_vec3().extend(0.0).into();
            let [low, high] = region.corners;
            let around_the_box = (low.midpoint(high), low.distance(high));
            let (center, radius) = region.ball.unwrap_or(around_the_box);
            shape.ball_center = center.as_vec3().extend(0.0).into();
            shape.ball_radius = radius as f32;
        }
        shape
    }
}

/// The form's coefficients in the order of `scheme`, two to a vector.
pub(super) fn coefficients(form: &Form, scheme: &Scheme) -> Vec<[f32; 2]> {
    let mut pairs = vec![[0.0; 2]; scheme.powers.len().next_multiple_of(2)];
    for (powers, coefficient) in form.terms() {
        pairs[scheme.index(powers).expect("a term of the scheme")] = split(coefficient);
    }
    pairs
}

/// For a number within the range of `i32`. With no instruction set chosen, `f64::floor` is a call.
#[inline]
pub(super) fn floor(x: f64) -> i32 {
    let whole = x as i32;
    whole - i32::from(f64::from(whole) > x)
}

/// A head and a tail.
#[inline]
fn split(x: f64) -> [f32; 2] {
    let (x, head) = (limited(x), finite(x));
    [head, (x - f64::from(head)) as f32]
}

/// The heads and the tails. It is spelled out, since a call of `array::map` is not always inlined.
#[inline(always)]
fn split_each(Xyz { x, y, z }: Xyz<f64>) -> ([f32; 3], [f32; 3]) {
    let (x, y, z) = (split(x), split(y), split(z));
    ([x[0], y[0], z[0]], [x[1], y[1], z[1]])
}

/// The nearest `f32` to [`limited`].
#[inline]
fn finite(x: f64) -> f32 {
    limited(x) as f32
}

/// The same number, unless it is NaN, or so large that a kernel will refuse the ray in any case.
#[inline]
fn limited(x: f64) -> f64 {
    const LIMIT: f64 = power_of_two(60);
    // Unlike `min` and `max`, each of these is one instruction.
    let x = if x > -LIMIT { x } else { -LIMIT };
    if x < LIMIT { x } else { LIMIT }
}

/// What a kernel found for one ray: a status and a start, then a stamp and an end.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(in crate::cast) struct Record([u32; 2]);

impl Record {
    pub(super) const MISS: u32 = 1;
    pub(super) const HIT: u32 = 2;
    pub(super) const OPEN: u32 = 4;

    /// Room for this many. The memory is not touched if it is new, so any thread may fault it in.
    pub(in crate::cast) fn blanks(count: usize) -> Vec<Self> {
        bytemuck::cast_vec(vec![[0_u32; 2]; count])
    }

    #[inline]
    fn status(&self) -> u32 {
        self.0[0] >> 24
    }

    /// Whether the submission with this stamp wrote it.
    #[inline]
    pub(super) fn is_from(&self, stamp: u32) -> bool {
        (self.status() != 0) & (self.0[1] >> 24 == stamp)
    }

    /// Whether a local form has left the ray undecided, or its bracket too wide.
    #[inline]
    pub(super) fn is_open(&self) -> bool {
        self.status() & Self::OPEN != 0
    }

    #[inline]
    pub(in crate::cast) fn bracket(&self) -> Bracket<f64> {
        let status = self.status() & !Self::OPEN;
        let [start, end] =
            (self.0).map(|word| (f64::from((word & 0xff_ffff) as i32) - RECORD_BIAS) * LATTICE);
        Bracket {
            lo: if status == Self::MISS {
                f64::INFINITY
            } else {
                start
            },
            hi: if status == Self::HIT {
                end
            } else {
                f64::INFINITY
            },
        }
    }

    /// From a whole kernel's records of these rays: those whose root is isolated, and their brackets.
    /// The rays that are undecided are added to `rest`.
    pub(in crate::cast) fn sort_out(
        records: &[Self],
        rays: &[u32],
        rest: &mut Vec<u32>,
    ) -> (Vec<u32>, Brackets) {
        let (mut hits, mut kept, mut count) = (rays.to_vec(), records.to_vec(), 0);
        for (&ray, &record) in rays.iter().zip(records) {
            // With no branch, since which rays hit cannot be foreseen.
            (hits[count], kept[count]) = (ray, record);
            count += usize::from(record.status() == Self::HIT);
            if !(Self::MISS..=Self::HIT).contains(&record.status()) {
                rest.push(ray);
            }
        }
        hits.truncate(count);
        (hits, Brackets::of(kept[..count].iter().map(Self::bracket)))
    }

    /// A ray that the sheet already counts as a miss stays one.
    pub(in crate::cast) fn unpack_into(records: &[Self], sheet: &mut Sheet) {
        for (record, (lo, hi)) in records.iter().zip(sheet.lo.iter_mut().zip(&mut sheet.hi)) {
            let (bracket, is_wanted) = (record.bracket(), *lo < f64::INFINITY);
            *lo = if is_wanted { bracket.lo } else { f64::INFINITY };
            *hi = if is_wanted { bracket.hi } else { f64::INFINITY };
        }
    }
}

/// The one set of bindings that all kernels share.
pub(super) fn bindings(device: &wgpu::Device) -> (wgpu::BindGroupLayout, wgpu::PipelineLayout) {
    use wgpu::BufferBindingType::{Storage, Uniform};
    let written = Storage { read_only: false };
    let buffers =
        [Uniform, Uniform, written, written, Uniform].map(|ty| wgpu::BindingType::Buffer {
            ty,
            has_dynamic_offset: false,
            min_binding_size: None,
        });
    let input = wgpu::BindingType::StorageTexture {
        access: wgpu::StorageTextureAccess::ReadOnly,
        format: super::input::FORMAT,
        view_dimension: wgpu::TextureViewDimension::D2,
    };
    let kinds = buffers.into_iter().chain([input]);
    let entry = |(binding, ty)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty,
        count: None,
    };
    let group = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: Some("quadray"),
        entries: &Vec::from_iter((0..).zip(kinds).map(entry)),
    });
    let pipeline = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label: Some("quadray"),
        bind_group_layouts: &[Some(&group)],
        immediate_size: 0,
    });
    (group, pipeline)
}
