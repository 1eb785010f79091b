//! The kernels' text: in an interpreter, and [broken] on a device.

mod broken;
mod counts;
mod double_float;
mod exclusion;
mod fixed_point;
mod interpreter;
mod regrouping;
mod rounding;
mod simulator;
mod value;

use std::mem::offset_of;

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use rayon::prelude::*;

pub(super) use self::simulator::Sabotage;
use super::layout::{
    CAMERA, DOUBLES, Header, Hit, INTERACTION_BYTES, Job, SECONDARY, SINGLES, SPAN_BYTES, Scene,
    Shape, View,
};
use super::resident::terms_of;
use super::source::{Build, DEGREE_LIMIT, Kernel, Terms};
use crate::Surface;
use crate::surface::HornerPlan;

fn compile(text: &str) -> (naga::Module, ModuleInfo) {
    let module = naga::front::wgsl::parse_str(text)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(text)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(&module)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(text)));
    (module, info)
}

/// Each kernel, and those that are made for a surface at each degree, sparse and dense.
fn variants() -> Vec<Kernel> {
    use Kernel::*;
    let mut kernels = vec![
        Refine, Survey, Dispatch, Stamp, Arrive, Scatter, TileQueue, Edges, Pack,
    ];
    kernels.extend([Export, Gather, Patch]);
    for (is_traced, is_surfer) in [(false, false), (false, true), (true, false)] {
        let resolve = |are_centres| Resolve {
            are_centres,
            is_traced,
            is_surfer,
        };
        kernels.extend([resolve(true), resolve(false), Shade { is_surfer }]);
    }
    for (index, degree) in Build::DEGREES.into_iter().enumerate() {
        let [flat, nested] = [false, true].map(|is_nested| Build { degree, is_nested });
        let source = [CAMERA, SECONDARY, DOUBLES, SINGLES][index % 4];
        kernels.extend([
            Cast(flat, source),
            Cast(nested, source),
            Track(flat),
            Track(nested),
            Rows,
        ]);
    }
    for degree in 0..=DEGREE_LIMIT as u8 {
        let sparse = HornerPlan::new(vec![
            [degree, 0, 0],
            [0, degree, 0],
            [0, 0, degree],
            [0, 0, 0],
        ]);
        let [sparse, dense] = [
            (sparse, degree % 2 == 0),
            (HornerPlan::dense(degree), degree % 2 == 1),
        ]
        .map(|(plan, has_tails)| Terms::fitted(&plan, has_tails));
        let source = [CAMERA, SECONDARY, DOUBLES, SINGLES][usize::from(degree % 4)];
        kernels.extend([
            sparse.third_pass(),
            FirstPass(dense.clone(), source),
            SecondPass(dense),
        ]);
        kernels.extend([FirstPass(sparse.clone(), source), TilePrepass(sparse)]);
    }
    kernels
}

#[test]
fn every_variant_validates_and_translates() {
    variants().par_iter().for_each(|kernel| {
        let (module, info) = compile(&kernel.wgsl());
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
    let modules = [Kernel::Refine, Kernel::Scatter].map(|kernel| compile(&kernel.wgsl()).0);
    let layout = |name: &str| {
        let (_, found) = (modules.iter().flat_map(|module| module.types.iter()))
            .find(|(_, ty)| ty.name.as_deref() == Some(name))
            .unwrap();
        let naga::TypeInner::Struct { members, span } = &found.inner else {
            panic!("{name} is not a struct");
        };
        let fields = (members.iter()).map(|m| (m.name.as_deref().unwrap(), m.offset as usize));
        (*span as usize, Vec::from_iter(fields))
    };
    macro_rules! fields {
        ($type:ty: $($field:ident)*) => { vec![$((stringify!($field), offset_of!($type, $field))),*] };
    }
    macro_rules! check {
        ($type:ident: $($field:ident)*) => {
            assert_eq!(layout(stringify!($type)), (size_of::<$type>(), fields!($type: $($field)*)))
        };
    }
    check!(Job: center scale surface clarity tolerance query cone source flags queue count capacity
        first samples interactions fan surfaces audit);
    check!(Shape: low degree high has_tails ball inner_low even_axes inner_high jet_operations
        inner_ball degrees line_operations most_jets most_lines steepness);
    check!(View: origin_across origin_down direction_across direction_down direction reference size
        slack drift start marked places);
    check!(Scene: ambient lamps background casters distance is_cut top pixels colors alpha
        depth normals linear undecided claimed deferred);
    check!(Hit: normal radius t surface ray);
    let tally = fields!(Header: dispatches is_unfenced listed rays hits culled marked round_end wave_start round);
    assert_eq!(layout("Tally").1, tally);
    let counters = [
        fields!(Header: zero pushed taken),
        vec![("items", size_of::<Header>())],
    ];
    assert_eq!(layout("Queues").1[1..], counters.concat());
    assert_eq!(
        [layout("Span").0, layout("Interaction").0],
        [SPAN_BYTES, INTERACTION_BYTES]
    );
}

#[test]
fn surfaces_with_the_same_terms_share_their_kernels() {
    let terms = |formula: &str| terms_of(Surface::new(formula).unwrap().prepared().unwrap());
    assert_eq!(terms("x^4 + y^2*z - 1"), terms("3*x^4 - y^2*z + 0.2"));
    assert_ne!(terms("x^4 + y^2*z - 1"), terms("x^4 + y*z^2 - 1"));
}
