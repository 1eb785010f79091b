//! The command line itself.

use crate::sandbox::{Outcome, SPHERE, Sandbox, with_drivers};

#[test]
fn a_scene_alone_is_drawn_under_its_name_in_the_current_folder() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("scenes")).unwrap();
    sandbox.write(
        "scenes/ball.v2.ron",
        format!(r#"Scene(surfaces: [Surface(equation: "{SPHERE}")], size: (24, 16))"#),
    );
    assert_eq!(sandbox.run("scenes/ball.v2.ron").succeeds(), "");
    assert_eq!(sandbox.image("ball.v2.png").dimensions(), (24, 16));
    sandbox.run("--size 8x12 scenes/ball.v2.ron").succeeds();
    assert_eq!(sandbox.image("ball.v2.png").dimensions(), (8, 12));
}

#[test]
fn formulas_and_values_may_start_with_a_minus() {
    let hits = Sandbox::new()
        .pipe(
            "cast -e -z+a --set a=-1/2 --rays - --tolerance 0",
            "0,0,-2,0,0,1",
        )
        .succeeds();
    let t: f64 = hits
        .lines()
        .nth(1)
        .unwrap()
        .split(',')
        .nth(2)
        .unwrap()
        .parse()
        .unwrap();
    assert!((t - 1.5).abs() < 1e-14, "{hits}");
}

#[test]
fn bad_usage_is_named_and_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "ball.ron",
        format!(r#"Scene(surfaces: [Surface(equation: "{SPHERE}")])"#),
    );
    for (arguments, parts) in [
        ("rendr ball.ron", &["rendr", "render"][..]),
        ("render", &["SCENE", "FORMULA"]),
        (
            "render ball",
            &["cannot read ball", "did you mean ball.ron"],
        ),
        ("x^2+y^2-z", &["-e"]),
        ("ball.ron -e x", &["cannot be used with"]),
        ("ball.ron --color-by cell", &["only for an OpenMC model"]),
        ("ball.ron --radius 2", &["cannot be used with"]),
        ("ball.ron --size 0x10", &["no pixels"]),
        ("ball.ron --size 16385x10", &["limit of 16384"]),
        ("ball.ron --size -3x4", &["1920x1080"]),
        ("ball.ron --samples 0", &["samples", "1024"]),
        ("ball.ron --set r", &["r=0.5"]),
        ("ball.ron --set r=1", &["ball.ron", "`r`"]),
        ("ball.ron -o ball.tiff", &["PNG", "ball.png"]),
        ("ball.ron --backend cpu --adapter any", &["--adapter"]),
        ("-e x-a --set a=1 --set b=2", &["`b`"]),
        ("-e x --radius -1", &["radius", "-1"]),
        ("cast ball.ron", &["--rays"]),
        ("cast ball.ron --rays none.csv", &["cannot read none.csv"]),
        ("cast ball.ron --rays - --tolerance -1e-3", &["tolerance"]),
    ] {
        sandbox.run(arguments).refuses(parts);
    }
    assert_eq!(sandbox.files(), ["ball.ron"]);
}

#[test]
fn bad_formulas_are_refused() {
    let sandbox = Sandbox::new();
    for (formula, part) in [
        ("x^2+(y", "x^2+(y"),
        ("x+radius", "radius"),
        ("sin(x)", "sin"),
        ("x^y", "x^y"),
        ("x-x", "zero"),
        ("(x+y+z+1)^9999", "limit"),
        ("x-9^9^9^9", "limit"),
    ] {
        sandbox
            .run(&format!("render -e {formula}"))
            .refuses(&[part]);
    }
    assert!(sandbox.files().is_empty());
}

#[test]
fn completions_know_commands_options_and_values() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = sandbox.run(&format!("completions {shell}")).succeeds();
        assert!(
            script.contains("common-root") && script.contains("leaving"),
            "{shell}"
        );
    }
    sandbox.run("completions dos").refuses(&["bash"]);
}

#[test]
fn help_and_version_go_to_standard_output() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("--help").succeeds().contains("Examples:"));
    assert!(sandbox.run("cast -h").succeeds().contains("--leaving"));
    assert!(
        sandbox
            .run("--version")
            .succeeds()
            .contains(env!("CARGO_PKG_VERSION"))
    );
}

#[test]
fn a_thread_that_cannot_start_is_reported() {
    let sandbox = Sandbox::new();
    let with_threads = |arguments, count| {
        let mut command = sandbox.threadless(arguments);
        Outcome::from(command.env("RAYON_NUM_THREADS", count).output().unwrap())
    };
    let (bench, render) = ("bench --size 8 --surfaces torus", "-e x --size 8 -o x.png");
    for arguments in [bench, render, "cast -e x --rays -", "topology -e x"] {
        with_threads(arguments, "3").ends_with(1, &["cannot start a thread"]);
    }
    assert!(sandbox.files().is_empty());
    with_threads(render, "1").succeeds();
}

#[test]
#[ignore = "needs a graphics adapter"]
fn shaders_compile_with_no_thread_to_spare() {
    let sandbox = Sandbox::new();
    let arguments = format!("-e {SPHERE} --size 8 --backend gpu --stats stats.json");
    let mut command = with_drivers(sandbox.threadless(&arguments));
    Outcome::from(command.output().unwrap()).succeeds();
    assert_eq!(sandbox.json("stats.json")["backend"], "gpu");
}
