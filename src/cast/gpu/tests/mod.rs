//! What can be checked of the kernels with no device.

mod chords;
mod counts;
mod interpreter;
mod queue;
mod rounding;
mod sieve;
mod twofold;
mod value;

use std::mem::offset_of;

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use rayon::prelude::*;

use super::layout::{Job, LocalPatch, PackedSpan, Record, Shape, WORKGROUP};
use super::source::{Kernel, Pass, fit};
use crate::cast::frustum::Frustum;
use crate::cast::machine::SINGLE_DEGREE_LIMIT;
use crate::surface::Scheme;

fn compile(text: &str) -> (naga::Module, ModuleInfo) {
    let module = naga::front::wgsl::parse_str(text)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(text)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(&module)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(text)));
    (module, info)
}

/// The kernel that restricts a form with these terms.
fn whole(scheme: Scheme) -> Kernel {
    Kernel::Whole(fit(&scheme))
}

#[test]
fn every_variant_validates_and_translates() {
    let schemes = (1..=SINGLE_DEGREE_LIMIT as u8).flat_map(|degree| {
        let sparse = vec![[degree, 0, 0], [0, degree, 0], [0, 0, degree], [0, 0, 0]];
        [Scheme::dense(degree), Scheme::new(sparse)]
    });
    let local = (2..=Frustum::DEGREE_LIMIT).map(Kernel::Local);
    let kernels = Vec::from_iter(schemes.map(whole).chain(local));
    let all = (kernels.par_iter())
        .flat_map_iter(|kernel| kernel.passes().iter().map(|&pass| kernel.wgsl(pass)));
    all.for_each(|text| {
        let (module, info) = compile(&text);
        let words = spv::write_vec(&module, &info, &spv::Options::default(), None).unwrap();
        assert_eq!(words[0], 0x0723_0203, "SPIR-V's magic number");

        let options = (msl::Options::default(), msl::PipelineOptions::default());
        let (_, translation) = msl::write_string(&module, &info, &options.0, &options.1).unwrap();
        assert!(matches!(translation.entry_point_names[..], [Ok(_)]));

        let options = (hlsl::Options::default(), hlsl::PipelineOptions::default());
        let mut text = String::new();
        let mut writer = hlsl::Writer::new(&mut text, &options.0, &options.1);
        let reflection = writer.write(&module, &info, None).unwrap();
        assert!(matches!(reflection.entry_point_names[..], [Ok(_)]));
    });
}

#[test]
fn structs_are_laid_out_as_the_kernels_expect() {
    let modules = [whole(Scheme::dense(2)), Kernel::Local(4)]
        .map(|kernel| compile(&kernel.wgsl(Pass::First)).0);
    let layout = |name: &str| {
        let (_, found) = (modules.iter().flat_map(|module| module.types.iter()))
            .find(|(_, ty)| ty.name.as_deref() == Some(name))
            .unwrap();
        let naga::TypeInner::Struct { members, span } = &found.inner else {
            panic!("{name} is not a struct");
        };
        let fields = members
            .iter()
            .map(|m| (m.name.as_deref().unwrap(), m.offset as usize));
        (*span as usize, fields.collect::<Vec<_>>())
    };
    macro_rules! host {
        ($type:ty: $($field:ident),*) => {
            (size_of::<$type>(), vec![$((stringify!($field), offset_of!($type, $field))),*])
        };
    }
    assert_eq!(
        layout("Job"),
        host!(Job: point, direction, tolerance, slack, grain, side_bits, count, stamp, run, claimants, cores, span_texels)
    );
    assert_eq!(
        layout("Shape"),
        host!(Shape: low, ball_radius, high, ball_center, steepness)
    );
    assert_eq!(
        layout("Span"),
        host!(PackedSpan: point, slack, direction, far_degree, point_tail, first, direction_tail, last)
    );
    assert_eq!(
        layout("LocalPatch"),
        host!(LocalPatch: offset, start, anchor, place, form, order)
    );
    let workgroup = modules[0].entry_points[0].workgroup_size;
    assert_eq!(workgroup, [WORKGROUP, 1, 1]);
}

#[test]
fn a_record_s_status_means_the_same_on_both_sides() {
    let (module, _) = compile(&Kernel::Local(4).wgsl(Pass::First));
    let constant = |name| {
        let mut constants = module.constants.iter().map(|(_, constant)| constant);
        let found = constants.find(|constant| constant.name.as_deref() == Some(name));
        module.global_expressions[found.unwrap().init].clone()
    };
    let literal = |status| naga::Expression::Literal(naga::Literal::U32(status));
    assert_eq!(
        ["MISS", "HIT", "OPEN"].map(constant),
        [Record::MISS, Record::HIT, Record::OPEN].map(literal)
    );
}

#[test]
fn surfaces_with_the_same_terms_share_their_kernel() {
    let kernel = |formula: &str| {
        let surface = crate::Surface::new(formula).unwrap();
        whole(surface.placement().unwrap().form.scheme.clone())
    };
    assert_eq!(kernel("x^4 + y^2*z - 1"), kernel("3*x^4 - y^2*z + 0.2"));
    assert_ne!(kernel("x^4 + y^2*z - 1"), kernel("x^4 + y*z^2 - 1"));
}
