//! The `quadray` program on a GPU, sound or made to fail.

use std::fs;
use std::process::Command;

use fastrand::Rng;
use glam::DVec3;
use quadray::{Backend, Hit, HitKind, Ray};
use serde_json::Value;
use tempfile::TempDir;

use crate::api::torus_case;
use crate::checker::DEFAULT_TOLERANCE;
use crate::harness::{GPU, Tests, register};
use crate::model::specimen;
use crate::shot::{EYE, Shot};

pub fn register(tests: &mut Tests) {
    register!(tests.apart(GPU): draws_the_chair);
    for (name, fault) in [
        ("on a sound device", None),
        ("after a failed self-test", Some("self-test")),
        ("after a lost device", Some("lost-device")),
    ] {
        let [casts, renders] = ["casts", "renders"].map(|verb| format!("{verb} {name}"));
        tests.apart(GPU, module_path!(), &casts, move |_, rng| cast(fault, rng));
        tests.apart(GPU, module_path!(), &renders, move |_, _| render(fault));
    }
    register!(tests.apart(GPU): a_cast_starts_afresh_or_fails_if_a_late_audit_does, check_passes_unless_the_device_is_given_up);
    let name = "casts after a failed second self-test";
    tests.apart(GPU, module_path!(), name, |_, rng| {
        cast(Some("second-self-test"), rng)
    });
}

/// Runs the program in `folder`, and returns its standard output. It must succeed: on the GPU and
/// in silence, or after a fault, on the CPU and with one line to say so.
fn run(folder: &TempDir, arguments: &[&str], fault: Option<&str>) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_quadray"))
        .args(arguments)
        .args(["--backend", "gpu", "--stats", "stats.json"])
        .envs(fault.map(|fault| ("QUADRAY_INJECT_FAULT", fault)))
        .current_dir(folder)
        .output()
        .unwrap();
    let messages = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{messages}");

    let stats: Value = serde_json::from_slice(&read(folder, "stats.json")).unwrap();
    if fault.is_some() {
        assert!(
            messages.lines().count() == 1 && messages.contains("CPU"),
            "{messages}"
        );
        assert_eq!(stats["backend"], "cpu");
    } else {
        assert_eq!(messages, "");
        assert_eq!(stats["backend"], "gpu");
    }
    String::from_utf8(output.stdout).unwrap()
}

fn read(folder: &TempDir, name: &str) -> Vec<u8> {
    fs::read(folder.path().join(name)).unwrap()
}

fn draws_the_chair(_: Backend, _: &mut Rng) {
    let folder = TempDir::new().unwrap();
    run(
        &folder,
        &[concat!(env!("CARGO_MANIFEST_DIR"), "/scenes/chair.ron")],
        None,
    );
    let picture = image::load_from_memory(&read(&folder, "chair.png"))
        .unwrap()
        .into_rgb8();
    let covered = picture
        .pixels()
        .filter(|&&pixel| pixel != picture[(0, 0)])
        .count();
    let share = covered as f64 / picture.pixels().len() as f64;
    assert!(
        (0.2..0.8).contains(&share),
        "the chair covers {share} of the picture"
    );
}

fn render(fault: Option<&str>) {
    let folder = TempDir::new().unwrap();
    let models = [specimen("torus").bounded.clone()];
    let [_, shot] = Shot::pair(2.0 * EYE, DVec3::ZERO, 3.0);
    fs::write(folder.path().join("torus.ron"), shot.scene_file(&models)).unwrap();
    run(
        &folder,
        &["render", "torus.ron", "--depth", "depth.npy"],
        fault,
    );

    let file = read(&folder, "depth.npy");
    let header = 10 + usize::from(u16::from_le_bytes([file[8], file[9]]));
    let depths = file[header..]
        .as_chunks()
        .0
        .iter()
        .copied()
        .map(f64::from_le_bytes);
    shot.check_depth(&models, &Vec::from_iter(depths));
}

fn cast(fault: Option<&str>, rng: &mut Rng) {
    let folder = TempDir::new().unwrap();
    let case = torus_case(rng);
    let row = |ray: &Ray| {
        let ([ox, oy, oz], [dx, dy, dz]) = (ray.origin, ray.direction);
        format!("{ox},{oy},{oz},{dx},{dy},{dz}\n")
    };
    let table: String = case.rays.iter().map(row).collect();
    fs::write(folder.path().join("rays.csv"), table).unwrap();

    let (equation, radius) = (
        &case.models[0].equation,
        specimen("torus").radius.to_string(),
    );
    let arguments = [
        "cast", "-e", equation, "--radius", &radius, "--rays", "rays.csv",
    ];
    let hits: Vec<Hit> = run(&folder, &arguments, fault)
        .lines()
        .skip(1)
        .map(parse_hit)
        .collect();
    case.check_first(&hits, DEFAULT_TOLERANCE);
}

/// The GPU has answered the first batches by then. Its enclosures are not the CPU's.
fn a_cast_starts_afresh_or_fails_if_a_late_audit_does(_: Backend, _: &mut Rng) {
    let folder = TempDir::new().unwrap();
    fs::write(
        folder.path().join("rays.csv"),
        "-3,0.1,0.2,1,0,0\n".repeat(400_000),
    )
    .unwrap();
    let cast = ["cast", "-e", "x^2 + y^2 + z^2 = 1", "--rays", "rays.csv"];
    run(
        &folder,
        &[&cast[..], &["-o", "hits.csv"]].concat(),
        Some("audit"),
    );
    let program = |backend: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_quadray"));
        command
            .args(cast)
            .args(["--backend", backend])
            .current_dir(&folder);
        command
            .env("QUADRAY_INJECT_FAULT", "audit")
            .output()
            .unwrap()
    };
    assert!(read(&folder, "hits.csv") == program("cpu").stdout);
    let streamed = program("gpu");
    assert_eq!(streamed.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&streamed.stderr).contains("cannot be trusted"));
}

fn check_passes_unless_the_device_is_given_up(_: Backend, _: &mut Rng) {
    for (fault, status) in [("", 0), ("second-self-test", 1)] {
        let output = Command::new(env!("CARGO_BIN_EXE_quadray"))
            .args(["check", "--backend", "gpu", "--json"])
            .env("QUADRAY_INJECT_FAULT", fault)
            .output()
            .unwrap();
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(output.status.code(), Some(status), "{report:#}");
        assert!(
            report["adapter"].is_string()
                && report["wrong"] == 0
                && report["answers"].as_u64() > Some(20_000)
        );
        let mut findings = report["findings"].as_array().unwrap().iter();
        assert!(
            findings.all(|finding| (finding["on_device"].as_u64() > Some(500)) == (status == 0)),
            "{report:#}"
        );
    }
}

fn parse_hit(row: &str) -> Hit {
    let fields: Vec<&str> = row.split(',').collect();
    let number = |column: usize| fields[column].parse::<f64>().unwrap();
    let mut hit = Hit::MISS;
    hit.kind = match fields[1] {
        "miss" => HitKind::Miss,
        "hit" => HitKind::Hit,
        other => panic!("no ray should be `{other}`"),
    };
    [hit.t, hit.t_lo, hit.t_hi] = [2, 3, 4].map(number);
    hit.multiplicity = fields[5].parse().unwrap();
    hit.normal = [6, 7, 8].map(number);
    match hit.kind {
        HitKind::Miss => assert_eq!(fields[9], "-1"),
        _ => hit.surface = fields[9].parse().unwrap(),
    }
    hit
}
