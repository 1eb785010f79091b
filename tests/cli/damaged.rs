//! The program on damaged and on outsized files and options. The kernel limits its memory and its
//! processor time, far above what it needs, so a runaway is killed.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::process::Command;

use crate::arrays::{RAYS, array};
use crate::damage;
use crate::sandbox::{Outcome, Sandbox, utf16};

/// A gibibyte of data, and a minute of computing.
const LIMITED: &str = r#"ulimit -d 1048576 && ulimit -t 60 && exec "$@""#;

const CAST: &str = "cast -e x^2+y^2+z^2-1 --backend cpu -o /dev/null --rays";
const RENDER: &str = "render --backend cpu --size 6x4 --samples 2 -o /dev/null";

/// Runs with these arguments and one more.
fn limited(sandbox: &Sandbox, arguments: &str, last: &[u8]) -> Outcome {
    let mut command = Command::new("sh");
    (command.args(["-c", LIMITED, "sh", env!("CARGO_BIN_EXE_quadray")]))
        .args(arguments.split_whitespace())
        .arg(OsStr::from_bytes(last))
        .env("RAYON_NUM_THREADS", "2")
        .current_dir(sandbox.path(""));
    Outcome::from(command.output().unwrap())
}

/// Runs likewise, and asserts a clean end: an answer, or a short refusal.
#[track_caller]
fn run(sandbox: &Sandbox, arguments: &str, last: &[u8], input: &[u8]) -> Outcome {
    let outcome = limited(sandbox, arguments, last);
    let is_clean = match outcome.status {
        Some(0) => true,
        Some(2) => outcome.stderr.contains("error: ") && outcome.stderr.len() < 1 << 14,
        _ => false,
    };
    let (status, message) = (outcome.status, &outcome.stderr);
    let input = input.escape_ascii().to_string();
    assert!(
        is_clean,
        "{arguments} on {input:.3000}: {status:?}, {message:.1000}"
    );
    outcome
}

#[track_caller]
fn run_on(sandbox: &Sandbox, arguments: &str, name: &str, contents: &[u8]) -> Outcome {
    sandbox.write(name, contents);
    run(sandbox, arguments, name.as_bytes(), contents)
}

/// The originals must pass, and of their damaged copies some must and some must not.
#[track_caller]
fn check(originals: &[impl AsRef<[u8]>], count: usize, run: impl Fn(&[u8]) -> Outcome) {
    for original in originals {
        run(original.as_ref()).ends_with(0, &[]);
    }
    let statuses = Vec::from_iter(damage::copies(originals, count).map(|copy| run(&copy).status));
    assert!(statuses.contains(&Some(0)) && statuses.contains(&Some(2)));
}

#[track_caller]
fn check_files(arguments: &str, name: &str, originals: &[impl AsRef<[u8]>], count: usize) {
    let sandbox = Sandbox::new();
    check(originals, count, |bytes| {
        run_on(&sandbox, arguments, name, bytes)
    });
}

#[test]
fn damaged_tables() {
    let plain = "ox,oy,oz,dx,dy,dz\n0.5,0.25,-3,0,0,1\n-1.125,0,0.1,2,0.5,0\n";
    let tables = [
        plain.into(),
        utf16(plain, u16::to_le_bytes),
        "Rays\r\n;;\r\nid;X;Y;Z;U;V;W;note\r\n1;0,5;0;-3;0;0;1;\"a\r\n\"\"b\"\r\n".into(),
        "# ox oy oz dx dy dz tmin tmax\n0 0 -3  0 0 1e0 0 inf # near\n1 1 1 1 1 1 0 9".into(),
        ",,0,0,-3,0,0,1,first\n,,1.5,0,0,-1,0,0,second\n".into(),
    ];
    check_files(CAST, "rays.csv", &tables, 400);
}

#[test]
fn damaged_arrays() {
    let arrays = [array(&RAYS, 6, "<f4", false), array(&RAYS, 8, ">f8", true)];
    check_files(CAST, "rays.npy", &arrays, 200);
}

#[test]
fn damaged_curves() {
    let curve = "Curve(points: [(1, 0), (1, 1), (0, 1), (-1, 2)], weights: [1, 1, 2, 1.5])";
    let shapes = [
        curve.into(),
        utf16(&format!("\u{feff}{curve}"), u16::to_le_bytes),
        r#"{"tensor": [[0, 1, 0], [1, 2.5, 1]]}"#.into(),
        r#"{"triangle": [[[0, 0, 1], [0, 1, 0]], [[1, 0, 0]]]}"#.into(),
    ];
    check_files("curve enclose --json", "curve", &shapes, 200);
    check_files("curve reduce --svg /dev/null", "curve", &[curve], 100);
}

/// What the parsers accept must also be drawn.
#[test]
fn damaged_scenes() {
    check_files(
        RENDER,
        "a.ron",
        &[include_str!("../data/every-field.ron")],
        150,
    );
    check_files(
        RENDER,
        "a.jsurf",
        &[include_str!("../data/saddle.jsurf")],
        100,
    );
}

#[test]
fn damaged_options() {
    let sandbox = Sandbox::new();
    sandbox.write("rays.csv", "0,0,-3,0,0,1");
    sandbox.write("curve", "(points: [0, 1, 3])");
    for (arguments, value) in [
        ("convert -e x -o - --size", "640x480"),
        ("convert -e x -o - --radius", "2.5"),
        ("convert -e x-a -o - --set", "a=1/3"),
        (
            &format!("{RENDER} -e x-a --radius 2 --frames 2 --animate"),
            "a=0.5..1",
        ),
        (&format!("{CAST} rays.csv --tolerance"), "1e-9"),
        ("roots t^2-2 --interval", "-1.5,2"),
        ("roots --bernstein", "1,-2.5,1"),
        ("common-root t^2-2", "t-1.5"),
        ("curve enclose curve --width", "0.01"),
    ] {
        check(&[value], 40, |bytes| {
            // An argument ends at a zero byte.
            let value = bytes.split(|&byte| byte == 0).next().unwrap();
            run(&sandbox, arguments, value, value)
        });
    }
}

/// Each of these would take many minutes if its cost grew as the square of its length.
#[test]
fn outsized_files() {
    const MANY: usize = 200_000;
    let lines = |line: &dyn Fn(usize) -> String| String::from_iter((0..MANY).map(line));
    let surfer = include_str!("../data/saddle.jsurf");
    let convert = "convert -o /dev/null";
    let sandbox = Sandbox::new();
    for (arguments, name, text, status) in [
        (
            CAST,
            "wide.csv",
            format!(
                "ox,oy,oz,dx,dy,dz{}\n{}",
                ",a".repeat(5 * MANY),
                "2,0,0,1,1,1\n".repeat(MANY)
            ),
            0,
        ),
        (
            convert,
            "parameters.ron",
            format!(
                "(surfaces: [(equation: \"x\", parameters: {{{}}})])",
                lines(&|index| format!("\"p{index}\": 1,"))
            ),
            0,
        ),
        (convert, "word.ron", format!("({}: 1)", "a".repeat(MANY)), 2),
        (
            convert,
            "digits.jsurf",
            format!(
                "{surfer}surface_parameter_a=0.{}1\nsurface_equation=x{}",
                "0".repeat(5 * MANY),
                "+a".repeat(MANY)
            ),
            0,
        ),
        (
            convert,
            "keys.jsurf",
            lines(&|index| format!("{index}\n")) + surfer,
            2,
        ),
    ] {
        run_on(&sandbox, arguments, name, text.as_bytes()).ends_with(status, &[]);
    }
}

#[test]
fn a_picture_too_large_for_memory_is_refused() {
    let sandbox = Sandbox::new();
    limited(&sandbox, "torus --backend cpu --size 16384 -o", b"a.exr")
        .ends_with(1, &["out of memory", "16384x16384"]);
    assert!(sandbox.files().is_empty());
}
