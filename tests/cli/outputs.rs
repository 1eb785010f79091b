//! Outputs appear whole or not at all, and go where they are sent.

use std::io::{Read, Write};

use crate::sandbox::{Outcome, SPHERE, Sandbox};

const RAY: &str = "0,0,1,0,0,-1\n";

#[test]
fn one_unwritable_output_spares_the_others() {
    let sandbox = Sandbox::new();
    sandbox.write("old.png", "old");
    for (option, part) in [
        ("--depth no/depth.npy", "no folder no"),
        ("--stats .", "folder"),
        ("--normals new/", "folder"),
    ] {
        sandbox
            .run(&format!("render -e {SPHERE} -o old.png {option}"))
            .refuses(&["cannot write", part]);
    }
    assert_eq!(
        (sandbox.files(), sandbox.read("old.png")),
        (vec!["old.png".into()], "old".into())
    );
}

#[test]
fn an_output_may_not_be_an_input_or_another_output() {
    let sandbox = Sandbox::new();
    sandbox.write("rays.csv", RAY);
    sandbox
        .run("cast -e z --rays rays.csv -o ./rays.csv")
        .refuses(&["also an input"]);
    sandbox
        .run("cast -e z --rays rays.csv --stats -")
        .refuses(&["another output"]);
    sandbox
        .run("render -e z --depth a.npy --normals ./a.npy")
        .refuses(&["another output"]);
    assert_eq!(
        (sandbox.files(), sandbox.read("rays.csv")),
        (vec!["rays.csv".into()], RAY.into())
    );
}

#[test]
fn a_picture_can_be_piped() {
    let sandbox = Sandbox::new();
    let outcome = sandbox.run(&format!("render -e {SPHERE} --size 9x7 -o -"));
    outcome.succeeds();
    assert_eq!(image::load_from_memory(&outcome.stdout).unwrap().width(), 9);
    assert!(sandbox.files().is_empty());
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = Sandbox::new();
    sandbox.write("rays.csv", RAY.repeat(50_000));
    let mut child = sandbox
        .command("cast -e z --rays rays.csv")
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 100])
        .unwrap();
    Outcome::from(child.wait_with_output().unwrap()).succeeds();
}

#[test]
fn a_closed_pipe_spares_the_other_outputs() {
    let sandbox = Sandbox::new();
    sandbox.write("rays.csv", RAY.repeat(700_000));
    for arguments in [
        "cast -e z --rays rays.csv --stats cast.json",
        "topology -e z --json --svg topology.svg",
        "roots t --svg roots.svg",
        "render torus --size 8 -o - --depth depth.npy",
        "render torus --size 8 -o - --turntable --stats turn.json",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        Outcome::from(sandbox.command(arguments).stdout(writer).output().unwrap()).succeeds();
        assert!(
            !sandbox
                .read(arguments.rsplit(' ').next().unwrap())
                .is_empty()
        );
    }
    assert_eq!(sandbox.json("cast.json")["rays"], 700_000);
}

#[test]
fn convert_replaces_a_file_only_when_told_to() {
    let sandbox = Sandbox::new();
    sandbox.write("a.jsurf", include_str!("../data/saddle.jsurf"));
    for (source, name) in [("a.jsurf", "a.ron"), ("-e x", "surface.ron")] {
        for consent in ["--force", &format!("-o {name}")] {
            sandbox.write(name, "edited");
            sandbox
                .run(&format!("convert {source}"))
                .refuses(&[name, "already exists"]);
            assert_eq!(sandbox.read(name), b"edited");
            sandbox
                .run(&format!("convert {source} {consent}"))
                .succeeds();
            assert!(sandbox.read(name).starts_with(b"Scene("));
        }
    }
}

#[test]
fn a_file_holds_what_its_ending_says_or_is_refused() {
    let sandbox = Sandbox::new();
    let cast = "cast -e z --rays -";
    for (arguments, instead) in [
        ("chair -o chair.stl", "chair.png"),
        ("chair -o chair.html", "chair.png"),
        ("chair --turntable -o f###.obj", "f###.png"),
        ("chair --depth d.png", "d.npy"),
        ("chair --normals n.exr", "n.npy"),
        ("chair --stats s.ron", "s.json"),
        (&format!("{cast} -o h.json"), "h.csv"),
        (&format!("{cast} -o h.csv.gz"), "CSV"),
        (&format!("{cast} --stats s.csv"), "s.json"),
        ("topology chair --svg t.png", "t.svg"),
        ("roots t --svg r.pdf", "r.svg"),
        ("scenes chair -o chair.jsurf", "chair.ron"),
    ] {
        sandbox.run(arguments).refuses(&["cannot write", instead]);
    }
    assert!(sandbox.files().is_empty());

    let csv = sandbox.pipe(cast, RAY).succeeds();
    for (name, delimiter) in [
        ("h.TSV", "\t"),
        ("h.txt", ","),
        ("h", ","),
        ("tmp.x7Kq2LpZ0a", ","),
    ] {
        sandbox.pipe(&format!("{cast} -o {name}"), RAY).succeeds();
        assert_eq!(sandbox.read(name), csv.replace(',', delimiter).as_bytes());
    }
}

#[test]
fn no_escape_of_a_users_reaches_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("curve.json", r#"{"\u001b[2J": 1}"#);
    for arguments in [
        "curve enclose curve.json",
        "curve enclose \x1b[2J.json",
        "render \x1b[2J.ron",
        "cast -e z --rays \x1b[2J.csv",
        "chair -o \x1b[2J/a.png",
        "chair --size \x1b[2J",
    ] {
        let outcome = sandbox.run(arguments);
        outcome.refuses(&["\\u{1b}[2J"]);
        assert!(!outcome.stderr.contains('\x1b'), "{arguments:?}");
    }
}

#[cfg(unix)]
mod on_unix {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    use std::process::Command;

    use super::*;
    use crate::sandbox::split_npy;

    #[test]
    fn an_interrupted_run_leaves_the_old_file_and_no_litter() {
        let sandbox = Sandbox::new();
        sandbox.write("hits.csv", "old");
        let mut child = sandbox
            .command("cast -e z --rays - -o hits.csv")
            .spawn()
            .unwrap();
        // More than a pipe holds, so the program is at work once this is written.
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(RAY.repeat(100_000).as_bytes()).unwrap();
        Command::new("sh")
            .args(["-c", &format!("kill {}", child.id())])
            .status()
            .unwrap();
        assert!(!child.wait().unwrap().success());
        assert_eq!(
            (sandbox.files(), sandbox.read("hits.csv")),
            (vec!["hits.csv".into()], "old".into())
        );
    }

    #[test]
    fn a_link_stays_and_its_target_keeps_its_permissions() {
        let sandbox = Sandbox::new();
        let mode = |name| {
            fs::metadata(sandbox.path(name))
                .unwrap()
                .permissions()
                .mode()
                & 0o777
        };
        sandbox.write("ordinary", "");
        symlink("target.csv", sandbox.path("link.csv")).unwrap();

        sandbox
            .pipe("cast -e z --rays - -o link.csv", RAY)
            .succeeds();
        assert_eq!(mode("target.csv"), mode("ordinary"));

        fs::set_permissions(sandbox.path("target.csv"), Permissions::from_mode(0o640)).unwrap();
        sandbox
            .pipe("cast -e z --rays - -o link.csv", RAY.repeat(2))
            .succeeds();
        assert_eq!(mode("target.csv"), 0o640);
        assert!(sandbox.path("link.csv").is_symlink());
        assert_eq!(
            String::from_utf8(sandbox.read("target.csv"))
                .unwrap()
                .lines()
                .count(),
            3
        );
    }

    #[test]
    fn devices_and_named_pipes_are_written_in_place() {
        let sandbox = Sandbox::new();
        let stats = sandbox.run(&format!(
            "-e {SPHERE} --size 8 -o /dev/null --depth /dev/null --stats /dev/stdout"
        ));
        assert!(stats.succeeds().contains("\"rays\""));

        let fifo = sandbox.path("hits.npy");
        assert!(
            Command::new("mkfifo")
                .arg(&fifo)
                .status()
                .unwrap()
                .success()
        );
        let reading = std::thread::spawn(move || fs::read(fifo).unwrap());
        sandbox
            .pipe("cast -e z --rays - -o hits.npy", RAY.repeat(3))
            .succeeds();
        assert!(
            fs::metadata(sandbox.path("hits.npy"))
                .unwrap()
                .file_type()
                .is_fifo()
        );
        assert!(
            split_npy(&reading.join().unwrap())
                .0
                .contains("'shape':(3,)")
        );
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_full_disk_is_a_failure_that_spares_the_other_outputs() {
        let sandbox = Sandbox::new();
        sandbox
            .run(&format!("-e {SPHERE} --size 8 --depth /dev/full"))
            .ends_with(1, &["cannot write /dev/full"]);
        assert!(sandbox.files().is_empty());
    }
}
