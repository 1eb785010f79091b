//! What `cast` answers.

use quadray::{Backend, Engine, Ray, Surface};

use crate::sandbox::{SPHERE, Sandbox};

/// The rows below the header, as fields.
fn rows(csv: &str) -> Vec<Vec<&str>> {
    let mut lines = csv.lines();
    assert_eq!(
        lines.next(),
        Some("ray,kind,t,t_lo,t_hi,multiplicity,nx,ny,nz,surface")
    );
    lines.map(|line| line.split(',').collect()).collect()
}

/// Each row's ray, kind, rounded `t`, multiplicity and surface.
fn summary(csv: &str) -> Vec<String> {
    let summary = |row: &Vec<&str>| {
        format!(
            "{} {} {:.3} {} {}",
            row[0],
            row[1],
            row[2].parse::<f64>().unwrap(),
            row[5],
            row[9]
        )
    };
    rows(csv).iter().map(summary).collect()
}

#[test]
fn each_query_gives_its_rows() {
    let rays = "0,0,-3,0,0,1\n2,0,-3,0,0,1\n1,0,-3,0,0,2\n";
    let cast = |query| {
        Sandbox::new()
            .pipe(&format!("cast -e {SPHERE} --rays - {query}"), rays)
            .succeeds()
    };
    assert_eq!(
        summary(&cast("")),
        ["0 hit 2.000 1 0", "1 miss inf 0 -1", "2 hit 1.500 2 0"]
    );
    assert_eq!(
        summary(&cast("--query all")),
        [
            "0 hit 2.000 1 0",
            "0 hit 4.000 1 0",
            "1 miss inf 0 -1",
            "2 hit 1.500 2 0"
        ]
    );
    let any = cast("--query any");
    assert_eq!(
        rows(&any)
            .iter()
            .map(|row| (row[1], row.len()))
            .collect::<Vec<_>>(),
        [("hit", 10), ("miss", 10), ("hit", 10)]
    );
}

#[test]
fn ranges_bounds_and_leaving_reach_the_engine() {
    let cast = |options: &str, rays: &str| {
        summary(
            &Sandbox::new()
                .pipe(&format!("cast --rays - {options}"), rays)
                .succeeds(),
        )
    };
    assert_eq!(
        cast(
            &format!("-e {SPHERE}"),
            "0,0,-3,0,0,1,3,inf\n0,0,-3,0,0,1,0,1"
        ),
        ["0 hit 4.000 1 0", "1 miss inf 0 -1"]
    );
    assert_eq!(
        cast(&format!("-e {SPHERE} --leaving"), "0,0,-1.0000001,0,0,1"),
        ["0 hit 2.000 1 0"]
    );
    assert_eq!(
        cast("-e z --radius 2", "-5,0,0,1,0,0\n3,0,1,0,0,-1"),
        ["0 contained 3.000 0 0", "1 miss inf 0 -1"]
    );
}

#[test]
fn a_scenes_surfaces_stay_unbounded_and_are_numbered() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "two.ron",
        format!(r#"Scene(surfaces: [Surface(equation: "z"), Surface(equation: "{SPHERE}")])"#),
    );
    let hits = sandbox
        .pipe("cast two.ron --rays -", "1e6,0,5,0,0,-1\n0,0,5,0,0,-1")
        .succeeds();
    assert_eq!(summary(&hits), ["0 hit 5.000 1 0", "1 hit 4.000 1 1"]);
}

/// Casts at a scene of these surfaces, on the CPU and exactly, which must agree.
#[track_caller]
fn cast_among(surfaces: &str, options: &str, rays: &str) -> Vec<String> {
    let sandbox = Sandbox::new();
    sandbox.write("scene.ron", format!("(surfaces: [{surfaces}])"));
    let [cpu, exact] = ["cpu", "exact"].map(|backend| {
        let cast = format!("cast scene.ron --rays - --backend {backend} {options}");
        summary(&sandbox.pipe(&cast, rays).succeeds())
    });
    assert_eq!(cpu, exact);
    cpu
}

#[test]
fn a_ray_leaves_no_surface_whose_bounds_are_far_away() {
    let ray = "0.5,0,0.09999999999999999,1,0,1";
    for far in [
        "Box(min: (0, 100, 100), max: (1, 101, 101))",
        "Ball(center: (0, 9, 0), radius: 1)",
    ] {
        let surfaces = format!(r#"(equation: "z-0.1"), (equation: "x-0.5", bounds: {far})"#);
        assert_eq!(cast_among(&surfaces, "--leaving", ray), ["0 miss inf 0 -1"]);
    }
    // Rounding has put this origin just outside the bounds of the surface that it leaves.
    let surfaces = r#"(equation: "z-0.1", bounds: Box(min: (-1, -1, 0.1), max: (1, 1, 0.1))), (equation: "z-2.1")"#;
    assert_eq!(cast_among(surfaces, "--leaving", ray), ["0 hit 2.000 1 1"]);
}

#[test]
fn at_a_corner_a_ray_leaves_the_wall_that_it_names() {
    let room = |size| {
        ["x-", "y-", "x+", "y+"]
            .map(|wall| format!(r#"(equation: "{wall}{size}")"#))
            .join(",")
    };
    let header = "ox,oy,oz,dx,dy,dz,from_surface\n";
    let rays = format!("{header}0.63,0.63,0,-1,1,0,0\n0.63,0.63,0,-1,1,0,-1\n0.63,0,0,-1,0,0,0");
    assert_eq!(
        cast_among(&room("0.63"), "", &rays),
        ["0 hit 1.260 1 2", "1 hit 0.000 1 0", "2 hit 1.260 1 2"]
    );
    let from_the_very_corner = format!("{header}0.5,0.5,0,-1,1,0,0");
    assert_eq!(
        cast_among(&room("0.5"), "", &from_the_very_corner),
        ["0 hit 0.000 1 1"]
    );
    for stray in ["1", "-2", "0.5"] {
        let outcome =
            Sandbox::new().pipe("cast -e z --rays -", format!("{header}0,0,0,1,0,0,{stray}"));
        outcome.refuses(&["row 2", "from_surface", "from 0 to 0"]);
    }
}

#[test]
fn bounds_mean_what_they_spell_however_long() {
    let sandbox = Sandbox::new();
    let kind = |source: &str| {
        let hits = sandbox.pipe(&format!("cast {source} --rays -"), "0,0,0,3,4,12");
        rows(&hits.succeeds())[0][1].to_owned()
    };
    for (radius, bound, expected) in [
        ("1.41421356237309515", "1.41421356237309515", "hit"),
        ("1.41421356237309515", "1.41421356237309514", "miss"),
        ("1/3", "1/3", "hit"),
        ("sqrt(3)", "sqrt(3)", "hit"),
        ("2cos(pi/5)", "golden_ratio", "hit"),
        ("cbrt(3)+1e-40", "cbrt(3)", "miss"),
    ] {
        let source = format!("-e x^2+y^2+z^2=({radius})^2 --radius {bound}");
        sandbox
            .run(&format!("convert {source} -o ball.ron"))
            .succeeds();
        assert_eq!([kind(&source), kind("ball.ron")], [expected; 2], "{source}");
    }
    let z = "0.30000000000000000001";
    let slab =
        format!(r#"(equation: "z = {z}", bounds: Box(min: (-1, -1, {z}), max: (1, 1, {z})))"#);
    assert_eq!(cast_among(&slab, "", "0,0,0,0,0,1"), ["0 hit 0.300 1 0"]);
    (sandbox.run("cast -e z --radius pi --rays -")).refuses(&["pi", "rounded"]);
}

#[test]
fn numbers_round_trip() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut vector = || [(); 3].map(|()| random.f64() - 0.5);
    let rays: Vec<_> = (0..200).map(|_| Ray::new(vector(), vector())).collect();
    let csv: String = rays
        .iter()
        .map(|ray| format!("{:?},{:?}\n", ray.origin, ray.direction).replace(['[', ']'], ""))
        .collect();
    let written = Sandbox::new()
        .pipe(&format!("cast -e {SPHERE} --rays - --backend cpu"), csv)
        .succeeds();

    let hits = Engine::new(Backend::Cpu)
        .unwrap()
        .first_hits(&Surface::new(SPHERE).unwrap(), &rays)
        .unwrap();
    assert_eq!(rows(&written).len(), hits.len());
    for (row, hit) in rows(&written).iter().zip(hits) {
        let [nx, ny, nz] = hit.normal;
        assert_eq!(
            [2, 3, 4, 6, 7, 8].map(|field| row[field].parse::<f64>().unwrap()),
            [hit.t, hit.t_lo, hit.t_hi, nx, ny, nz]
        );
    }
}

#[test]
fn order_and_row_numbers_hold_across_batches() {
    let count = 140_000;
    let mut csv: String = (1..=count)
        .map(|height| format!("0,0,{height},0,0,-1\n"))
        .collect();
    let sandbox = Sandbox::new();
    let hits = sandbox.pipe("cast -e z --rays -", &csv).succeeds();
    assert_eq!(
        summary(&hits),
        (0..count)
            .map(|ray| format!("{ray} hit {}.000 1 0", ray + 1))
            .collect::<Vec<_>>()
    );

    csv += "0,0,1,0,0,0\n";
    sandbox
        .pipe("cast -e z --rays - -o hits.csv", &csv)
        .refuses(&["row 140001", "direction is zero"]);
    assert!(sandbox.files().is_empty());
}

#[test]
fn no_rays_give_no_rows() {
    for input in ["", "ox,oy,oz,dx,dy,dz\n", "# nothing\n\n"] {
        let outcome = Sandbox::new().pipe("cast -e z --rays -", input);
        outcome.ends_with(0, &["no rays"]);
        assert!(rows(str::from_utf8(&outcome.stdout).unwrap()).is_empty());
    }
}
