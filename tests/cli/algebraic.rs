//! Exact constants as a user meets them, and `quadray singular`.

use crate::sandbox::{Outcome, Sandbox, with_drivers};

const BARTH: &str = "p=golden_ratio;4(p^2x^2-y^2)(p^2y^2-z^2)(p^2z^2-x^2)-(1+2p)(x^2+y^2+z^2-1)^2";

/// The `t` and the multiplicity of each hit.
fn hits(source: &str, ray: &str, backend: &str) -> Vec<(f64, u32)> {
    let command =
        format!("cast {source} --rays r.csv --query all --tolerance 0 --backend {backend}");
    let sandbox = Sandbox::new();
    sandbox.write("r.csv", ray);
    let output = with_drivers(sandbox.command(&command)).output();
    let table = Outcome::from(output.unwrap()).succeeds();
    let mut rows = table.lines().map(|row| Vec::from_iter(row.split(',')));
    let header = rows.next().unwrap();
    let [t, count] = ["t", "multiplicity"].map(|name| header.iter().position(|&own| own == name));
    let hit = |row: Vec<&str>| {
        (
            row[t.unwrap()].parse().unwrap(),
            row[count.unwrap()].parse().unwrap(),
        )
    };
    rows.filter(|row| row.contains(&"hit")).map(hit).collect()
}

/// The roots are SymPy's, from factors over the field.
fn assert_multiplicities(backend: &str) {
    let root = std::f64::consts::SQRT_2;
    for (formula, ray, expected) in [
        (BARTH, "0,0,0,1,1,1", &[(0.5, 1), (1.0, 2)][..]),
        (BARTH, "0,0,0,1,0,0", &[(1.0, 2)]),
        ("x^2-2sqrt(2)x+y^2+z^2+1", "0,1,0,1,0,0", &[(root, 2)]),
        ("x^2-2sqrt(2)x+y^2+z^2+1", "0,1,1e-200,1,0,0", &[]),
        ("x^2-2sqrt(3)xy+3y^2", "0,1,0,1,0,0", &[(3f64.sqrt(), 1)]),
        ("z=(x-sqrt(2))^3", "0,0,0,1,0,0", &[(root, 3)]),
    ] {
        assert_eq!(
            hits(&format!("-e {formula}"), ray, backend),
            expected,
            "{formula}"
        );
    }
}

#[test]
fn nodes_and_tangents_get_their_multiplicities() {
    assert_multiplicities("cpu");
    assert_multiplicities("exact");
}

#[test]
#[ignore = "needs a GPU adapter"]
fn nodes_and_tangents_get_their_multiplicities_on_the_gpu() {
    assert_multiplicities("gpu");
}

#[test]
fn surfaces_over_different_fields_can_meet_a_ray_at_one_place() {
    let sandbox = Sandbox::new();
    let surfaces = [
        "x = sqrt(2) + sqrt(3) y",
        "x = 2^(1/2) + cbrt(5) z",
        "x = sqrt(2) - 1e-60",
    ];
    let surfaces = surfaces.map(|equation| format!("(equation: \"{equation}\")"));
    sandbox.write(
        "planes.ron",
        format!("(surfaces: [{}])", surfaces.join(", ")),
    );
    let table = sandbox
        .pipe("cast planes.ron --rays - --query all", "0,0,0,1,0,0")
        .succeeds();
    let order = table
        .lines()
        .skip(1)
        .map(|row| row.rsplit(',').next().unwrap());
    assert_eq!(Vec::from_iter(order), ["2", "0", "1"]);
    // The ray enters the bounds at the apex, where there is no normal.
    let cone = "cast -e (x+sqrt(2)+cbrt(5)y)^2y=z^3 --radius 8^(1/2)/2 --rays -";
    let table = sandbox.pipe(cone, "-2,0,0,1,0,0").succeeds();
    assert!(
        table.contains(",contained,0.585786437626905,") && table.contains(",0.0,0.0,0.0,"),
        "{table}"
    );
}

#[test]
fn a_sparse_surface_of_high_degree_gets_the_exact_answers_in_floating_point() {
    let (sandbox, mut random) = (Sandbox::new(), fastrand::Rng::with_seed(0));
    let mut ray = || {
        [(); 6]
            .map(|()| (3.0 * random.f64() - 1.5).to_string())
            .join(",")
            + "\n"
    };
    sandbox.write("rays.csv", String::from_iter((0..40).map(|_| ray())));
    for formula in [
        "x^100+y^100+z^100=1",
        "x^31-y^30z+sqrt(2)z^33=1/2",
        "(x^2+y^2)^33+z=1",
    ] {
        let cast = |backend: &str| {
            let options = format!("--radius 1.5 --query all --stats s.json --backend {backend}");
            let table = sandbox.run(&format!("cast -e {formula} --rays rays.csv {options}"));
            let times = |row: &str| {
                row.split(',')
                    .nth(2)
                    .unwrap()
                    .parse()
                    .unwrap_or(f64::INFINITY)
            };
            Vec::from_iter(table.succeeds().lines().skip(1).map(times))
        };
        let (exact, found) = (cast("exact"), cast("cpu"));
        assert_eq!(exact.len(), found.len(), "{formula}");
        assert!(exact.iter().filter(|t| t.is_finite()).count() > 4);
        assert!(
            exact
                .iter()
                .zip(found)
                .all(|(&a, b)| a == b || (a - b).abs() <= 1e-9)
        );
        assert!(
            sandbox.json("s.json")["settled"]["exact"].as_u64().unwrap() <= 4,
            "{formula}"
        );
    }
}

#[test]
fn roots_are_exact_in_the_polynomial_and_at_the_ends() {
    for (arguments, expected) in [
        ("t^2-2sqrt(3)t+3", "[2]"),
        ("(t-root(x^3-2,1))^2(t^3-2)", "[3]"),
        ("x^2-3 --interval -sqrt(3),root(x^2-3,2)", "[1,1]"),
        ("x-sqrt(3)-1e-50 --interval 0,sqrt(3)", "[]"),
        ("--bernstein 1,-sqrt(2),2", "[2]"),
    ] {
        let report = Sandbox::new()
            .run(&format!("roots {arguments} --json"))
            .succeeds();
        let expected = format!("\"multiplicities\":{expected},\"rounded_constants\":false");
        assert!(report.contains(&expected), "{arguments}: {report}");
    }
}

#[test]
fn each_command_says_when_a_constant_was_rounded() {
    let sandbox = Sandbox::new();
    for (constant, is_rounded) in [("pi", true), ("2^(1/17)", true), ("2^(1/16)", false)] {
        for command in [
            "render -e x^2+y^2+z^2=@ --size 8",
            "cast -e x=@ --rays -",
            "topology -e x=@",
            "singular -e x=@",
            "roots x=@",
            "roots x=1 --interval 0,@",
            "roots --bernstein 1,-1 --interval 0,@",
            "common-root x=@ x=2",
            "common-root x=3 x=2 --interval 0,@",
        ] {
            let outcome = sandbox.pipe(&command.replace('@', constant), "0,0,0,1,0,0");
            let said = String::from_utf8_lossy(&outcome.stdout) + &*outcome.stderr;
            assert_eq!(
                said.contains("constant was rounded"),
                is_rounded,
                "{command}: {said}"
            );
        }
    }
}

#[test]
fn a_text_file_holds_a_formula() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "ring.txt",
        "% A torus\r\nR = 2;\r\nu = x^2 + y^2;\r\n(u + z^2 + R^2 - 1)^2\r\n = 4R^2 u\r\n",
    );
    assert!(
        sandbox
            .run("topology ring.txt")
            .succeeds()
            .contains("genus 1")
    );
    assert!(
        sandbox
            .run("singular ring.txt --set R=1/2")
            .succeeds()
            .contains("Nodes among them: 2")
    );
    sandbox.run("ring.txt --radius 2 --size 8").succeeds();
    sandbox.write("slip.txt", "# A comment\nx^2 + w");
    sandbox
        .run("slip.txt")
        .refuses(&["slip.txt", "line 2, column 7"]);
}

#[test]
fn a_text_file_is_a_scene_only_if_it_has_a_scene_s_fields() {
    let sandbox = Sandbox::new();
    for text in [
        "# Two surfaces: a ball, and a plane\n(x^2 + y^2 + z^2 - 1) (z - 2)",
        "curves := 2; solids = 1;\n(x^2 + y^2 + z^2 - solids) (z - curves)",
        "// A scene\n(surfaces : [(equation: \"(x^2 + y^2 + z^2 - 1) (z - 2)\")])",
    ] {
        sandbox.write("two.txt", text);
        let report = sandbox.run("topology two.txt").succeeds();
        assert!(report.contains("Components: 2"), "{text}");
    }
}

#[test]
fn singular_reports_its_points_and_gives_up_at_the_timeout() {
    let sandbox = Sandbox::new();
    let report = sandbox
        .run("singular -e x^2+y^2=z^3(z-sqrt(2))^2 --json")
        .succeeds();
    let expected = serde_json::json!({
        "rounded_constants": false,
        "nodes": 1,
        "at_infinity": 0,
        "singular_curves": false,
        "singular_points": [[0.0, 0.0, 0.0], [0.0, 0.0, std::f64::consts::SQRT_2]],
        "is_node": [false, true],
    });
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&report).unwrap(),
        expected
    );
    let report = sandbox.run("singular barth-sextic").succeeds();
    assert!(
        report.contains("Nodes among them: 50\nAt infinity: 15\n"),
        "{report}"
    );
    let endless = "-e ((x+2y+3z+1)^9+xyz)^2+((3x-y+z-2)^9+yz-x)^2";
    (sandbox.run(&format!("singular {endless} --timeout 0.2"))).ends_with(1, &["timeout"]);
}
