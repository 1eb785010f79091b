//! Choosing a backend, and `--stats`.

use crate::sandbox::{Outcome, SPHERE, Sandbox, with_drivers};

#[test]
fn stats_count_each_ray_once() {
    let sandbox = Sandbox::new();
    for backend in ["cpu", "exact"] {
        let options = format!("-e {SPHERE} --backend {backend} --stats stats.json");
        let check = |rays: u64, hits: usize| {
            let stats = sandbox.json("stats.json");
            let settled =
                ["f32", "f64", "exact"].map(|rung| stats["settled"][rung].as_u64().unwrap());
            let [setup, trace, total] =
                ["setup", "trace", "total"].map(|part| stats["seconds"][part].as_f64().unwrap());
            assert!(
                stats["backend"] == backend && stats["rays"] == rays && stats["hits"] == hits,
                "{stats}"
            );
            assert_eq!(settled.iter().sum::<u64>(), rays);
            assert!(backend != "exact" || settled[2] == rays, "{stats}");
            assert!(stats["refined"].as_u64().unwrap() <= settled[0], "{stats}");
            assert!(setup + trace <= total, "{stats}");
        };

        sandbox
            .run(&format!("render {options} --size 12x10 --samples 1"))
            .succeeds();
        let image = sandbox.image("surface.png");
        check(
            120,
            image
                .pixels()
                .filter(|&&pixel| pixel != image[(0, 0)])
                .count(),
        );

        sandbox
            .pipe(
                &format!("cast {options} --rays -"),
                "0,0,-3,0,0,1\n2,0,-3,0,0,1\n1,0,-3,0,0,1",
            )
            .succeeds();
        check(3, 2);
    }
}

#[test]
fn auto_is_silent_with_whatever_drivers_this_machine_has() {
    let sandbox = Sandbox::new();
    for arguments in ["devices", "-e x --size 8"] {
        let mut command = with_drivers(sandbox.command(arguments));
        for name in ["VK_LOADER_DEBUG", "XDG_RUNTIME_DIR"] {
            command.env_remove(name);
        }
        Outcome::from(command.output().unwrap()).succeeds();
    }
}

/// Only Vulkan's drivers can be hidden from a process.
#[cfg(target_os = "linux")]
mod with_no_adapter {
    use super::*;

    #[test]
    fn auto_uses_the_cpu_in_silence() {
        let sandbox = Sandbox::new();
        sandbox
            .run(&format!("render -e {SPHERE} --size 8 --stats stats.json"))
            .succeeds();
        assert_eq!(sandbox.json("stats.json")["backend"], "cpu");
    }

    #[test]
    fn asking_for_a_gpu_fails_clearly() {
        let sandbox = Sandbox::new();
        for option in ["--backend gpu", "--adapter any"] {
            sandbox
                .run(&format!("render -e {SPHERE} {option}"))
                .ends_with(1, &["adapter"]);
        }
        assert!(sandbox.files().is_empty());
    }

    #[test]
    fn devices_says_so() {
        assert!(
            Sandbox::new()
                .run("devices")
                .succeeds()
                .starts_with("No graphics adapter")
        );
    }
}
