//! What can be checked of the kernels with no device.

mod interpreter;
mod rounding;
mod twofold;
mod value;

use std::mem::offset_of;

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use rayon::prelude::*;

use super::layout::{Job, PackedPatch, PackedSpan, Shape, WORKGROUP};
use super::source::{Source, Variant};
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

fn variants(scheme: Scheme) -> Vec<Variant> {
    let scheme = Variant::fit(&scheme);
    [Source::Camera, Source::Spans]
        .map(|source| Variant::pair(source, &scheme))
        .concat()
}

#[test]
fn every_variant_validates_and_translates() {
    let schemes = (1..=SINGLE_DEGREE_LIMIT as u8).flat_map(|degree| {
        let sparse = vec![[degree, 0, 0], [0, degree, 0], [0, 0, degree], [0, 0, 0]];
        [Scheme::dense(degree), Scheme::new(sparse)]
    });
    let all: Vec<Variant> = schemes.flat_map(variants).collect();
    all.par_iter().for_each(|variant| {
        let (module, info) = compile(&variant.wgsl());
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
    let variants = variants(Scheme::dense(2));
    let modules = [0, 2].map(|variant| compile(&variants[variant].wgsl()).0);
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
        host!(Job: point, direction, tolerance, slack, grain, side_bits, count, stamp)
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
        layout("Patch"),
        host!(PackedPatch: offset, start, offset_tail)
    );
    let workgroup = modules[0].entry_points[0].workgroup_size;
    assert_eq!(workgroup, [WORKGROUP, 1, 1]);
}

#[test]
fn surfaces_with_the_same_terms_share_their_kernels() {
    let kernels = |formula: &str| {
        let surface = crate::Surface::new(formula).unwrap();
        variants(surface.placement().unwrap().form.scheme.clone())
    };
    assert_eq!(kernels("x^4 + y^2*z - 1"), kernels("3*x^4 - y^2*z + 0.2"));
    assert_ne!(kernels("x^4 + y^2*z - 1"), kernels("x^4 + y*z^2 - 1"));
}
