//! The scenes that the program carries.

use std::fs;
use std::path::Path;

use crate::sandbox::{SPHERE, Sandbox};

#[test]
fn every_shipped_scene_is_listed_and_written_as_it_is() {
    let sandbox = Sandbox::new();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenes");
    let list = sandbox.run("scenes").succeeds();
    assert_eq!(list.lines().count(), fs::read_dir(&folder).unwrap().count());
    for line in list.lines() {
        let (name, summary) = line.split_once(' ').unwrap();
        assert!(summary.ends_with('.'), "{line}");
        let file = format!("{name}.ron");
        sandbox
            .run(&format!("scenes {name}"))
            .ends_with(0, &[&file]);
        assert!(sandbox.read(&file) == fs::read(folder.join(&file)).unwrap());
    }
}

#[test]
fn a_name_serves_wherever_a_scene_does() {
    let sandbox = Sandbox::new();
    // A folder is no scene, and so does not hide one.
    fs::create_dir(sandbox.path("torus")).unwrap();
    sandbox.run("torus --size 24 --set r=0.2").succeeds();
    sandbox.run("scenes torus -o ring.ron").succeeds();
    sandbox.run("ring.ron --size 24 --set r=0.2").succeeds();
    assert!(sandbox.read("torus.png") == sandbox.read("ring.png"));

    let hits = sandbox.pipe("cast torus --rays - --query all", "-5,0,0,1,0,0");
    assert_eq!(hits.succeeds().matches(",hit,").count(), 4);
    assert!(sandbox.run("topology torus").succeeds().contains("genus 1"));
    assert!(sandbox.run("convert torus -o -").succeeds().contains("R^2"));
    let report = sandbox.run("bench torus --size 8 --repeats 1").succeeds();
    assert!(report.contains("torus"));
}

#[test]
fn a_file_of_the_same_name_wins() {
    let sandbox = Sandbox::new();
    sandbox.write("torus", format!("(surfaces: [(equation: \"{SPHERE}\")])"));
    assert!(sandbox.run("topology torus").succeeds().contains("genus 0"));
}

#[test]
fn an_edited_copy_is_neither_replaced_nor_silently_passed_over() {
    let sandbox = Sandbox::new();
    sandbox.write("torus.ron", "edited");
    for arguments in ["scenes torus", "scenes heart -o torus.ron", "convert torus"] {
        sandbox
            .run(arguments)
            .refuses(&["torus.ron already exists"]);
    }
    let outcome = sandbox.run("torus --size 8");
    outcome.ends_with(0, &["built-in", "write torus.ron"]);
    assert_eq!(sandbox.read("torus.ron"), b"edited");

    sandbox.run("scenes torus --force").ends_with(0, &[]);
    let text = sandbox.run("scenes torus -o -").succeeds();
    assert_eq!(sandbox.read("torus.ron"), text.as_bytes());
}

#[test]
fn a_near_miss_gets_the_name() {
    let sandbox = Sandbox::new();
    for (arguments, part) in [
        ("chiar", "`chair`"),
        ("Heart", "`heart`"),
        ("whitney", "`whitney-umbrella`"),
        ("scenes/chair.ron", "`chair`"),
        ("scenes chiar", "chair"),
        ("render teapot", "quadray scenes"),
    ] {
        sandbox.run(arguments).refuses(&[part]);
    }
    assert!(sandbox.files().is_empty());
}

#[test]
fn flags_take_a_scenes_own_light_away() {
    let sandbox = Sandbox::new();
    let has = |arguments: &str| {
        let text = sandbox.run(&format!("convert {arguments} -o -")).succeeds();
        ["\n    shadows: true", "occlusion:"].map(|field| text.contains(field))
    };
    assert_eq!(has("chair"), [false, false]);
    assert_eq!(has("tangle"), [true, true]);
    assert_eq!(has("tangle --no-shadows"), [false, true]);
    assert_eq!(has("tangle --occlusion --no-occlusion"), [true, false]);
}
