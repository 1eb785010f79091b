//! The library's parsers on damaged and on outsized text. Each must answer, in a counted amount of
//! memory and of allocations, and what it accepts must be sound.

mod damage;

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use quadray::toolbox::{Interval, Number, Polynomial};
use quadray::{Backend, Engine, Ray, Scene, Surface};

const MIB: u64 = 1 << 20;

/// What `read` gives, having held no more than `most` bytes at once.
#[track_caller]
fn within<T>(most: u64, text: &str, read: impl FnOnce(&str) -> T) -> T {
    let mut outcome = None;
    let used = allocation_counter::measure(|| {
        outcome = catch_unwind(AssertUnwindSafe(|| read(text))).ok();
    });
    assert!(used.bytes_max <= most, "{used:?} for {text:.2000}");
    assert!(used.count_total <= most / 8, "{used:?} for {text:.2000}");
    outcome.unwrap_or_else(|| panic!("a panic on {text:?}"))
}

/// Reads damaged copies of the originals, of which some must pass and some must not.
#[track_caller]
fn check<T, E: Display>(originals: &[&str], count: usize, read: impl Fn(&str) -> Result<T, E>) {
    assert!(originals.iter().all(|text| read(text).is_ok()));
    let (mut accepted, mut refused) = (0, 0);
    for bytes in damage::copies(originals, count) {
        match within(128 * MIB, &String::from_utf8_lossy(&bytes), &read) {
            Ok(_) => accepted += 1,
            Err(error) => {
                assert_ne!(error.to_string(), "");
                refused += 1;
            }
        }
    }
    assert!(20 * accepted.min(refused) > count, "{accepted}, {refused}");
}

/// Whatever scene is accepted can be written, and then reads back as itself.
fn round_trip(text: &str) -> Result<(), quadray::Error> {
    let written = Scene::parse(text, &[])?.to_ron().unwrap();
    let again = Scene::parse(&written, &[]).unwrap();
    assert_eq!(again.to_ron().unwrap(), written);
    Ok(())
}

#[test]
fn damaged_formulas_and_parameters() {
    let formulas = [
        "4*((1+sqrt(5))/2)^2*x^2 - (y + 2z)^2 = 1e-3 cos(2pi/5) + 2^0.3",
        r"{\displaystyle \frac{1}{2}x² − √2·Tan[7]y^{3} + asin(.5)log(2)}",
    ];
    check(&formulas, 4000, Surface::new);
    check(&["(1 + sqrt(5)) / b", "exp(-3) + 2^7"], 2000, |value| {
        Surface::with_parameters("ax = b", &[("a", value), ("b", "2")])
    });
}

#[test]
fn damaged_polynomials_numbers_and_intervals() {
    check(&["(t - 0.2)(t + 7)^2 = 1/3"], 2000, Polynomial::new);
    check(&["1e-12", "sqrt(2) / 3"], 2000, str::parse::<Number>);
    check(&["-1.5,2", "1/3, sqrt(20)"], 2000, str::parse::<Interval>);
}

#[test]
fn damaged_scenes() {
    let scenes = [
        include_str!("data/every-field.ron"),
        include_str!("../scenes/chair.ron"),
    ];
    check(&scenes, 8000, round_trip);
}

#[test]
fn damaged_conditions() {
    let conditions = [
        "r = x^2 + y^2; 0 < z <= 2 & !(r > 1 | x >= y)",
        "max(abs(x), min(y, 2)) < 1 / (1 + sqrt(3 - z^2))",
    ];
    check(&conditions, 4000, Surface::solid);
    check(&[include_str!("../examples/solids.ron")], 1000, round_trip);
}

#[test]
fn damaged_models() {
    let models = [
        include_str!("data/openmc/lattices.xml"),
        include_str!("data/openmc/surfaces.xml"),
    ];
    let engine = Engine::new(Backend::Cpu).unwrap();
    let ray = Ray::new([-2.0, -1.9, 0.1], [1.0, 0.9, 0.1]).within(0.0, 9.0);
    check(&models, 600, |text| {
        engine.tracks(Scene::parse(text, &[])?.surfaces(), &[ray])
    });
    let pin = include_str!("../examples/pin-cell.xml");
    let written = Scene::parse(pin, &[]).unwrap().to_ron().unwrap();
    check(&[pin, &written], 600, round_trip);
}

#[test]
fn damaged_surfer_files() {
    check(&[include_str!("data/saddle.jsurf")], 8000, round_trip);
}

#[test]
fn outsized_text_is_refused_before_it_fills_memory() {
    let surfer = include_str!("data/saddle.jsurf");
    let lines =
        |count: usize, line: &dyn Fn(usize) -> String| String::from_iter((0..count).map(line));
    let sum = "1+".repeat(1 << 19);
    let parameters = lines(8, &|index| format!("\"p{index}\": \"{sum}1\","));
    let heavy = r#"(equation: "(1e20000 x + 1)(x + y + z + 1)^12 + 1"),"#;
    let repeated =
        |digits: usize| format!(r#"(equation: "(1e{digits} x + 1)(x + y + z + 1)^12"),"#);
    for (text, most, cause) in [
        (
            format!("(surfaces: [(equation: \"x\", parameters: {{{parameters}}})])"),
            64 * MIB,
            "parameters: a length",
        ),
        (
            format!("(surfaces: [{}])", heavy.repeat(1000)),
            512 * MIB,
            "the scene's formulas",
        ),
        (
            format!("(surfaces: [{}])", repeated(20_000)),
            64 * MIB,
            "repeated factors",
        ),
        (
            format!("(surfaces: [{}])", repeated(2000).repeat(1000)),
            512 * MIB,
            "the scene's formulas",
        ),
        (
            format!("{surfer}surface_equation=x{}", "+a".repeat(1 << 22)),
            64 * MIB,
            "a length",
        ),
    ] {
        let error = within(most, &text, |text| Scene::parse(text, &[]))
            .err()
            .unwrap();
        let error = error.to_string();
        assert!(error.contains(cause) && error.contains("limit"), "{error}");
    }
}
