//! `quadray track`, `--where`, and OpenMC's files.

use crate::sandbox::{Sandbox, split_npy, utf16};

const PIN: &str = include_str!("../../examples/pin-cell.xml");

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("rays.csv", "0,0,0,1,0,0\n0,0,5,0,0,1\n0.5,0,-2,0,0,1\n");
    sandbox.write("pin.xml", PIN);
    sandbox
}

/// The table, with its numbers to six places.
fn track(sandbox: &Sandbox, source: &str) -> Vec<String> {
    let table = sandbox
        .run(&format!("track {source} --rays rays.csv --backend cpu"))
        .succeeds();
    let rounded = |field: &str| {
        field
            .parse::<f64>()
            .map_or(field.into(), |x| ((x * 1e6).round() / 1e6).to_string())
    };
    Vec::from_iter(
        table
            .lines()
            .map(|line| Vec::from_iter(line.split(',').map(rounded)).join(",")),
    )
}

#[test]
fn a_track_ends_at_a_boundary_however_the_file_is_saved() {
    let sandbox = sandbox();
    let rows = [
        "ray,kind,cell,t_in,t_out",
        "0,cell,1,0,0.39",
        "0,cell,2,0.39,0.4",
        "0,cell,3,0.4,0.46",
        "0,cell,4,0.46,0.63",
        "2,cell,4,1,3",
    ];
    assert_eq!(track(&sandbox, "pin.xml"), rows);
    sandbox.write(
        "wide.xml",
        utf16(&PIN.replace('\n', "\r\n"), u16::to_le_bytes),
    );
    assert_eq!(track(&sandbox, "wide.xml"), rows);

    sandbox
        .run("track pin.xml --rays rays.csv -o rows.npy --backend cpu")
        .succeeds();
    let bytes = sandbox.read("rows.npy");
    let (header, data) = split_npy(&bytes);
    assert!(
        header.contains("('cell','<i4')") && header.contains("(5,)"),
        "{header}"
    );
    assert_eq!(data.len(), 5 * 29);
}

#[test]
fn a_condition_is_a_solid_and_where_cuts_it() {
    let rows = track(&sandbox(), "-e x^2+y^2+z^2<1 --where x>0.25&z<0.5");
    assert_eq!(rows[1..], ["0,cell,0,0.25,1", "2,cell,0,1.133975,2.5"]);
}

#[test]
fn a_faulty_model_is_refused_with_its_line() {
    let sandbox = sandbox();
    let with = |element: &str| PIN.replace("</geometry>", &format!("{element}\n</geometry>"));
    for (text, parts) in [
        (
            with(r#"<dagmc_universe id="9" filename="a.h5m"/>"#),
            [":17:", "mesh"],
        ),
        (
            with(r#"<cell id="9" material="1" region="77"/>"#),
            [":17:", "no surface 77"],
        ),
        (
            with(r#"<cell id="9" fill="5"/>"#),
            [":17:", "no universe or lattice 5"],
        ),
        (
            with(r#"<cell id="9" universe="5" fill="5"/>"#),
            [":17:", "itself"],
        ),
        (with(r#"<cell id="4" material="1"/>"#), [":17:", "this id"]),
        (
            with(r#"<cell id="3000000000" material="1"/>"#),
            [":17:", "3000000000"],
        ),
        (
            PIN[..PIN.find("<cell").unwrap() + 20].into(),
            ["bad.xml:13:", ""],
        ),
        (PIN.replace("</geometry>", ""), ["bad.xml:", "cut off"]),
    ] {
        sandbox.write("bad.xml", text);
        sandbox.run("track bad.xml --rays rays.csv").refuses(&parts);
    }
    sandbox
        .run("track -e x --rays rays.csv --backend cpu")
        .refuses(&["solids"]);
}

#[test]
fn cells_are_coloured_by_material_or_each_by_itself() {
    let sandbox = sandbox();
    sandbox.write("pin.xml", PIN.replace(r#"material="3""#, r#"material="1""#));
    let [by_material, by_cell] = ["material", "cell"].map(|by| {
        let outcome = sandbox.run(&format!(
            "pin.xml --size 32 --backend cpu --color-by {by} -o pin.png"
        ));
        outcome.ends_with(0, &[]);
        sandbox.image("pin.png")
    });
    assert_ne!(by_material, by_cell);
}

#[test]
fn a_model_is_written_as_a_scene_that_draws_and_tracks_alike() {
    let sandbox = sandbox();
    // It has no end, a comment that would close a raw string, and a line like one of SURFER's.
    let endless = PIN.replace(" 8 -9", "");
    for (comment, bounds) in [
        ("\"# \"##", "--zoom 1.5"),
        ("\nsurface_equation=x", "--radius 0.7"),
    ] {
        sandbox.write("pin.xml", format!("{endless}<!-- {comment} -->"));
        let options = format!(
            "pin.xml --where x<h|z<0 --set h=0.1 --color-by cell --view 1,2,3 --size 32 {bounds}"
        );
        sandbox
            .run(&format!("convert {options} -o pin.ron"))
            .succeeds();
        let [from_model, from_scene] = [&options, "pin.ron"].map(|source| {
            sandbox
                .run(&format!("{source} --backend cpu -o pin.png"))
                .succeeds();
            sandbox.image("pin.png")
        });
        assert_eq!(from_model, from_scene);
        assert_eq!(track(&sandbox, "pin.ron")[1], "0,cell,1,0,0.1");
        let again = sandbox.run("convert pin.ron -o -").succeeds();
        assert_eq!(again.as_bytes(), sandbox.read("pin.ron"));
    }
}

#[test]
fn a_faulty_model_in_a_scene_is_refused() {
    let sandbox = sandbox();
    let model = |xml: &str, rest: &str| format!("model: Model(xml: {xml:?}, {rest})");
    for (fields, part) in [
        (model(&PIN.replace("-1 8", "-1 77"), ""), "xml:13: "),
        (model("pin.xml", ""), "xml:1: "),
        (model(PIN, "materials: {2: (opacity: 0.5)}"), "the id 2"),
        (
            model(PIN, "materials: {3: (opacity: 2)}"),
            "cell 3: `opacity`",
        ),
        (
            model(PIN, "") + r#", solids: [(region: "x < 1")]"#,
            "`solids`",
        ),
    ] {
        sandbox.write("bad.ron", format!("Scene({fields})"));
        let outcome = sandbox.run("track bad.ron --rays rays.csv");
        outcome.refuses(&["bad.ron", part]);
    }
}

#[test]
fn a_models_topology_comes_from_its_mesh() {
    let sandbox = sandbox();
    for command in ["topology", "singular"] {
        let outcome = sandbox.run(&format!("{command} pin.xml"));
        outcome.refuses(&["an OpenMC model", "quadray mesh"]);
    }
    let report = sandbox.run("mesh pin.xml --tolerance 0.01").succeeds();
    assert!(report.starts_with("Components: 3\nEuler characteristic: 2\n"));
}
