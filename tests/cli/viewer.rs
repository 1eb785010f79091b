//! `quadray view`, driven by xdotool on an Xvfb whose pixels are read from a file.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use image::{Rgb, RgbImage};

use crate::sandbox::{Outcome, SPHERE, Sandbox};

const WIDTH: u32 = 240;
const HEIGHT: u32 = 180;

/// How long a test waits for what must happen, before it calls the viewer hung.
const PATIENCE: Duration = Duration::from_secs(180);

fn scene(color: &str) -> String {
    format!(
        "Scene(surfaces: [(equation: \"(x - 1)^2 + a y^2 + 3 z^2 + x z = 1\", parameters: {{\"a\": 2}}, \
         front: (color: \"{color}\"))], size: ({WIDTH}, {HEIGHT}))"
    )
}

/// A process that does not outlive its test.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        // It may have ended by itself. Xvfb removes its socket only if it is asked to stop.
        if let Ok(None) = self.0.try_wait() {
            let stop = format!("kill {}", self.0.id());
            let _ = Command::new("sh").args(["-c", &stop]).status();
            let _ = self.0.wait();
        }
    }
}

struct Desktop {
    _server: Process,
    display: String,
    sandbox: Sandbox,
}

impl Desktop {
    fn new() -> Self {
        let sandbox = Sandbox::new();
        let mut server = Command::new("Xvfb")
            .args(
                "-displayfd 1 -nocursor -noreset -nolisten tcp -screen 0 320x240x24 -fbdir"
                    .split(' '),
            )
            .arg(sandbox.path(""))
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .map(Process)
            .expect("Xvfb is installed");
        let number = BufReader::new(server.0.stdout.take().unwrap())
            .lines()
            .next();
        Self {
            display: format!(":{}", number.unwrap().unwrap()),
            _server: server,
            sandbox,
        }
    }

    fn xdotool(&self, arguments: &str) {
        let mut command = Command::new("xdotool");
        command
            .args(arguments.split(' '))
            .env("DISPLAY", &self.display);
        assert!(
            command.status().expect("xdotool is installed").success(),
            "{arguments}"
        );
    }

    /// The top left of the screen, where a window opens if nothing manages it.
    fn screen(&self) -> RgbImage {
        let dump = self.sandbox.read("Xvfb_screen0");
        let field = |index: usize| u32::from_be_bytes(dump.as_chunks().0[index]);
        let (start, stride) = (field(0) + 12 * field(19), field(12));
        RgbImage::from_fn(WIDTH, HEIGHT, |i, j| {
            let pixel = &dump[(start + j * stride + 4 * i) as usize..];
            Rgb([pixel[2], pixel[1], pixel[0]])
        })
    }

    #[track_caller]
    fn until(&self, what: &str, holds: impl Fn() -> bool) {
        let start = Instant::now();
        while !holds() {
            assert!(start.elapsed() < PATIENCE, "the viewer never showed {what}");
            std::thread::sleep(Duration::from_millis(30));
        }
    }

    /// Waits until the window's lowest quarter, which no text reaches, shows what `render` draws.
    #[track_caller]
    fn until_it_shows(&self, source: &str) -> RgbImage {
        self.sandbox
            .run(&format!("{source} -o expected.png"))
            .succeeds();
        let expected = self.sandbox.image("expected.png");
        self.until(source, || agree(&self.screen(), &expected, HEIGHT * 3 / 4));
        expected
    }

    /// Presses a key, and waits for the file that it saves.
    fn save(&self, key: &str, name: &str) {
        self.xdotool(&format!("key {key}"));
        self.until(name, || self.sandbox.path(name).exists());
    }
}

/// Whether two pictures are alike from this row down, but for the roundings of another backend.
fn agree(a: &RgbImage, b: &RgbImage, top: u32) -> bool {
    let levels = a.iter().zip(&**b).skip((3 * WIDTH * top) as usize);
    a.dimensions() == b.dimensions() && levels.filter(|(a, b)| a.abs_diff(**b) > 2).count() < 20
}

fn drive(backend: &str) {
    let desktop = Desktop::new();
    let sandbox = &desktop.sandbox;
    sandbox.write("egg.ron", scene("#f80"));
    let mut viewer = Command::new(env!("CARGO_BIN_EXE_quadray"))
        .args(["view", "egg.ron", "--backend", backend])
        .current_dir(sandbox.path(""))
        .env("DISPLAY", &desktop.display)
        .env("WINIT_X11_SCALE_FACTOR", "1")
        .stderr(std::fs::File::create(sandbox.path("log")).unwrap())
        .spawn()
        .map(Process)
        .unwrap();
    let first = desktop.until_it_shows("egg.ron");
    assert!(!agree(&desktop.screen(), &first, 0), "the help is shown");
    desktop.xdotool("search --name quadray windowfocus --sync mousemove 100 100 key h");
    desktop.until("the picture without help", || {
        agree(&desktop.screen(), &first, 0)
    });

    // Drags, the wheel and keys each change the picture, to just what the saved scene draws.
    let mut last = first.clone();
    let gestures = [
        "mousedown 1 mousemove 130 110 mousemove 160 120 mouseup 1",
        "click 5",
        "key Right",
        "mousedown 3 mousemove 140 130 mouseup 3",
        "key bracketleft bracketleft bracketleft bracketleft bracketleft",
    ];
    for (number, gesture) in (1..).zip(gestures) {
        desktop.xdotool(gesture);
        let saved = format!("egg-{number}.ron");
        desktop.save("w", &saved);
        let now = desktop.until_it_shows(&saved);
        assert!(!agree(&now, &last, 0), "{gesture}");
        last = now;
    }
    assert!(
        String::from_utf8(sandbox.read("egg-3.ron"))
            .unwrap()
            .contains("{\"a\": 2.1}")
    );
    desktop.save("s", "egg-1.png");
    assert!(agree(&sandbox.image("egg-1.png"), &last, 0));

    sandbox.write("egg.ron", "Scene(surface: [])");
    let is_alarm = |pixel: &Rgb<u8>| pixel.0 == [0xa0, 0x18, 0x18];
    desktop.until("the error", || desktop.screen().pixels().any(is_alarm));
    assert!(agree(&desktop.screen(), &last, HEIGHT / 2));
    assert!(
        String::from_utf8(sandbox.read("log"))
            .unwrap()
            .contains("error: egg.ron:1:")
    );

    // A good edit shows in the view that the user chose.
    sandbox.write("egg.ron", scene("#08f"));
    let turned = String::from_utf8(sandbox.read("egg-4.ron")).unwrap();
    let turned = turned.replace("{\"a\": 2.1}", "{\"a\": 2}");
    sandbox.write("blue.ron", turned.replace("#ff8800", "#0088ff"));
    assert!(!agree(&desktop.until_it_shows("blue.ron"), &last, 0));
    assert!(!desktop.screen().pixels().any(is_alarm));

    desktop.xdotool("key r");
    desktop.until_it_shows("egg.ron");
    desktop.xdotool("key q");
    assert!(viewer.0.wait().unwrap().success());
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn the_viewer_turns_reloads_and_saves_on_the_cpu() {
    drive("cpu");
}

#[test]
#[ignore = "needs Xvfb, xdotool and a graphics adapter"]
fn the_viewer_turns_reloads_and_saves_on_the_gpu() {
    drive("gpu");
}

#[test]
fn with_no_thread_for_its_workers_the_viewer_says_so() {
    let output = Sandbox::new().threadless("view -e x").output().unwrap();
    Outcome::from(output).ends_with(1, &["cannot start a thread"]);
}

#[test]
fn with_no_display_the_viewer_says_so_but_bad_input_comes_first() {
    let run = |formula: &str| -> Outcome {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command(&format!("view -e {formula}"));
        command.env_remove("DISPLAY").output().unwrap().into()
    };
    run(SPHERE).ends_with(1, &["no display", "quadray render"]);
    run("x --mark-singular --thin-parts on").ends_with(1, &["no display"]);
    run("x --mark-color nonsense").refuses(&["nonsense"]);
    run("x^q").refuses(&["unknown name `q`"]);
}
