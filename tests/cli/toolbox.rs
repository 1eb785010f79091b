//! `roots`, `common-root` and `curve`.

use std::path::Path;

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn report(sandbox: &Sandbox, arguments: &str) -> Value {
    serde_json::from_str(&sandbox.run(arguments).succeeds()).unwrap()
}

/// A sandbox with the curves that ship.
fn with_examples() -> Sandbox {
    let sandbox = Sandbox::new();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/curves");
    for entry in folder.read_dir().unwrap().map(Result::unwrap) {
        let contents = std::fs::read(entry.path()).unwrap();
        sandbox.write(entry.file_name().to_str().unwrap(), contents);
    }
    sandbox
}

#[test]
fn roots_are_decimal_strings_from_every_method() {
    let sandbox = Sandbox::new();
    for method in ["quadclip", "bezclip", "slefe", "exact"] {
        let options = format!("--interval -2,0 --tolerance 1e-40 --method {method} --json");
        let found = report(
            &sandbox,
            &format!("roots -t^2+a --set a=2 {options} --trace --svg steps.svg"),
        );
        for end in 0..2 {
            let decimal = found["intervals"][0][end].as_str().unwrap();
            assert!(decimal.starts_with("-1.41421356237309504880168872420969807856"));
        }
        assert_eq!(found["proven"], json!([true]));
        assert_eq!(found["steps"], found["trace"].as_array().unwrap().len());
        assert!(
            String::from_utf8(sandbox.read("steps.svg"))
                .unwrap()
                .contains("<polyline")
        );
    }
    let text = sandbox
        .run("roots --bernstein -1,3 --interval 0,8 --method exact")
        .succeeds();
    assert_eq!(text, "Interval: [0, 8]\n[2, 2] proven, multiplicity 1\n");
}

#[test]
fn by_default_every_real_root_is_found_with_its_multiplicity() {
    let (sandbox, line) = (Sandbox::new(), ["-inf", "inf"]);
    let twins = "(x-1e-44)(x-1e-44-1e-68)";
    for (arguments, interval, roots) in [
        (
            "x^4-7x^3+7x-1",
            line,
            &[(-1.0, 1), (0.145898, 1), (1.0, 1), (6.854102, 1)][..],
        ),
        ("x^3-9x^2+27x-27", line, &[(3.0, 3)]),
        (twins, line, &[(0.0, 1), (0.0, 1)]),
        ("x1*(x1-1)", line, &[(0.0, 1), (1.0, 1)]),
        (
            "(lambda-a)^40(lambda+1e30) --set a=7",
            line,
            &[(-1e30, 1), (7.0, 40)],
        ),
        ("(t-1/3)^2+1e-40", line, &[]),
        (
            "t^3-4t --interval 0,inf",
            ["0", "inf"],
            &[(0.0, 1), (2.0, 1)],
        ),
        (
            "t^3-4t --interval -inf,-0.1",
            ["-inf", "-0.1"],
            &[(-2.0, 1)],
        ),
        ("t-1 --interval 1e9,inf", ["1000000000", "inf"], &[]),
        ("--bernstein 1,2", ["0", "1"], &[]),
    ] {
        let found = report(&sandbox, &format!("roots {arguments} --json"));
        let multiplicities = Vec::from_iter(roots.iter().map(|root| root.1));
        assert_eq!(
            found["multiplicities"],
            json!(multiplicities),
            "{arguments}"
        );
        assert_eq!(found["interval"], json!(interval), "{arguments}");
        for (index, (root, _)) in roots.iter().enumerate() {
            let lo: f64 = found["intervals"][index][0]
                .as_str()
                .unwrap()
                .parse()
                .unwrap();
            assert!((lo - root).abs() < 1e-6, "{arguments}: {lo}");
        }
    }
    let open = report(
        &sandbox,
        "roots (t-1/3)^2+1e-40 --method quadclip --tolerance 1e-6 --json",
    );
    assert_eq!(open["multiplicities"], json!([null]));
}

#[test]
fn common_root_takes_formulas_and_options_in_any_order() {
    let sandbox = Sandbox::new();
    for arguments in [
        "-t-0.4 t+0.6 --interval -1,0 --json",
        "--json -t-0.4 --interval=-1,0 -- t+0.6",
    ] {
        let found = report(&sandbox, &format!("common-root {arguments}"));
        assert_eq!(found["root"], -0.5);
        assert_eq!(found["perturbations"], json!([-0.1, -0.1]));
    }
    for (constant, is_rounded) in [("sqrt(2)", false), ("pi", true)] {
        let outcome = sandbox.run(&format!("common-root t-{constant} t --json"));
        let found: Value = serde_json::from_slice(&outcome.stdout).unwrap();
        assert_eq!(found["rounded_constants"], is_rounded);
        assert_eq!(outcome.stderr.contains("was rounded"), is_rounded);
    }
    let far = report(&sandbox, "common-root t^2/1000+1 1 --interval -1,1 --json");
    assert_eq!(
        (&far["root"], &far["norm"]),
        (&json!("inf"), &json!(0.0005))
    );
}

#[test]
fn every_example_is_enclosed_to_a_tolerance() {
    let sandbox = with_examples();
    for name in sandbox.files() {
        let found = report(
            &sandbox,
            &format!("curve enclose {name} --tolerance 0.01 --json"),
        );
        assert!(found["distance"].as_f64().unwrap() <= 0.01, "{name}");
    }
    let arc = report(
        &sandbox,
        "curve enclose quarter-circle.ron --tolerance 1e-4 --json",
    );
    for vertex in arc["polyline"].as_array().unwrap() {
        let [x, y] = [0, 1].map(|axis| vertex[axis].as_f64().unwrap());
        assert!((x.hypot(y) - 1.0).abs() <= 1e-4);
    }
}

#[test]
fn curves_are_reduced_parted_and_inverted() {
    let sandbox = with_examples();
    let lower = report(&sandbox, "curve reduce quartic.ron --json --svg lower.svg");
    assert!((lower["roots"][0].as_f64().unwrap() - 2.096080).abs() < 1e-6);
    let again = sandbox.pipe("curve reduce - --tolerance 0", lower["curve"].to_string());
    assert!(again.succeeds().starts_with("Degree: 3, from 3"));

    for (other, apart) in [("neighbour.json", true), ("quartic.ron", false)] {
        let found = report(&sandbox, &format!("curve apart cubic.json {other} --json"));
        assert_eq!(found["apart"], apart);
    }

    let path = &report(&sandbox, "curve enclose cubic.json --json")["polyline"];
    sandbox.write("path.json", json!({"points": path}).to_string());
    let back = report(&sandbox, "curve invert path.json");
    assert!((back["points"][1][1].as_f64().unwrap() - 3.0).abs() < 1e-12);
}

#[test]
fn bad_input_is_named() {
    let sandbox = with_examples();
    sandbox.write("pole.ron", "(points: [(0, 0), (1, 1)], weights: [1, -1])");
    sandbox.write("typo.json", r#"{"points": [0, 1], "weight": [1, 1]}"#);
    for (arguments, words) in [
        ("roots x+y", "two variables"),
        ("roots a*x-1", "unknown name `a`"),
        ("roots x1*x2", "unknown name"),
        ("roots ar^2-1 --set a=4", "unknown name `ar`"),
        ("roots --bernstein 1,2 --interval 0,inf", "finite interval"),
        ("roots t --interval inf,inf", "empty"),
        ("roots t-t", "zero polynomial"),
        ("roots --bernstein 0,0", "zero polynomial"),
        ("roots t --interval 1,0", "empty"),
        ("roots t --tolerance -1", "more than 0"),
        ("common-root t", "at least two"),
        ("curve enclose pole.ron", "pole at t = 0.5"),
        ("curve enclose typo.json", "unknown field `weight`"),
        ("curve enclose absent.json", "cannot read"),
        ("curve enclose cubic.json --tolerance nan", "more than 0"),
        ("curve reduce dome.ron", "not a patch"),
    ] {
        sandbox.run(arguments).refuses(&[words]);
    }
}
