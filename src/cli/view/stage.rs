//! What the viewer shows: the scene as last read, and what the user has done to it since.

use std::time::SystemTime;

use quadray::frontend::controls::{Ball, finest_digit};
use quadray::{Scene, Viewpoint};

use crate::cli::failure::Result;
use crate::cli::scene_options::SceneOptions;
use crate::cli::source::{Source, report_rounding};

/// The most formulas that are shown, and the most characters of each.
const SHOWN_FORMULAS: usize = 3;
const SHOWN_LENGTH: usize = 160;

pub struct Stage<'a> {
    source: &'a Source,
    scene_options: &'a SceneOptions,
    /// Of the file as it was last read, well or not.
    stamp: Stamp,
    /// As it was read; with the parameters that keys have changed; and with their ball too.
    original: Scene,
    tuned: Scene,
    scene: Scene,
    home: Viewpoint,
    viewpoint: Viewpoint,
    /// The index of the parameter that keys change.
    chosen: usize,
    /// The one that keys have chosen.
    ball: Option<Ball>,
}

type Stamp = Option<(SystemTime, u64)>;

impl<'a> Stage<'a> {
    pub fn open(source: &'a Source, scene_options: &'a SceneOptions) -> Result<Self> {
        let stamp = stamp(source);
        let scene = scene_options.apply(source.load()?)?;
        report_rounding(&scene);
        let home = Viewpoint::of(std::slice::from_ref(&scene))?;
        Ok(Self {
            source,
            scene_options,
            stamp,
            original: scene.clone(),
            tuned: scene.clone(),
            scene,
            home,
            viewpoint: home,
            chosen: 0,
            ball: None,
        })
    }

    /// Reads the file again if it has changed; `None` if it has not. A failure changes nothing.
    ///
    /// A view that the user has moved stays, unless the edit was to the camera.
    pub fn reload(&mut self) -> Option<Result<()>> {
        let stamp = stamp(self.source);
        if std::mem::replace(&mut self.stamp, stamp) == stamp {
            return None;
        }
        Some(Self::open(self.source, self.scene_options).map(|mut new| {
            if self.viewpoint != self.home && self.viewpoint.started_from(&new.scene) {
                new.viewpoint = self.viewpoint;
            }
            new.chosen = self
                .chosen
                .min(new.scene.parameters().len().saturating_sub(1));
            *self = new;
        }))
    }

    /// The scene as it now stands, at the size that its source asks for.
    pub fn scene(&self) -> Scene {
        self.scene.clone().with_viewpoint(self.viewpoint)
    }

    pub fn turn(&mut self, rightwards: f64, upwards: f64) {
        self.viewpoint = self.viewpoint.turned(rightwards, upwards);
    }

    pub fn zoom(&mut self, factor: f64) {
        self.viewpoint = self.viewpoint.zoomed(factor);
    }

    pub fn pan(&mut self, rightwards: f64, upwards: f64) {
        self.viewpoint = self.viewpoint.panned(rightwards, upwards);
    }

    /// Cuts all to a ball this many times as large as the last.
    pub fn resize(&mut self, factor: f64) -> Result<()> {
        let ball = (self.ball).map_or_else(|| Ball::round(&self.tuned, &self.home), Ok)?;
        self.set(self.tuned.clone(), Some(ball.grown(factor)))
    }

    /// A failure changes nothing.
    fn set(&mut self, tuned: Scene, ball: Option<Ball>) -> Result<()> {
        self.scene = ball.map_or(Ok(tuned.clone()), |ball| ball.cut(tuned.clone()))?;
        (self.tuned, self.ball) = (tuned, ball);
        Ok(())
    }

    /// Goes back to the source's view, bounds and parameters.
    pub fn reset(&mut self) {
        (self.tuned, self.scene) = (self.original.clone(), self.original.clone());
        (self.viewpoint, self.ball) = (self.home, None);
    }

    /// Chooses the parameter this many places on, going round.
    pub fn choose(&mut self, places: isize) {
        let count = self.scene.parameters().len().max(1) as isize;
        self.chosen = (self.chosen as isize + places).rem_euclid(count) as usize;
    }

    /// Steps the chosen parameter in the second digit of its original value, or in the third. A
    /// value that makes no surface is refused, and changes nothing.
    pub fn step(&mut self, direction: f64, is_fine: bool) -> Result<()> {
        let Some(&(name, value)) = self.scene.parameters().get(self.chosen) else {
            return Ok(());
        };
        let original = self
            .original
            .parameters()
            .into_iter()
            .find(|&(other, _)| other == name);
        let finest = finest_digit(original.map_or(1.0, |(_, value)| value));
        let units =
            (value / 10_f64.powi(finest)).round() + direction * if is_fine { 1.0 } else { 10.0 };
        // By way of text, which gives the short decimal that a product would miss.
        let value = format!("{units}e{finest}").parse().unwrap_or(value);
        let tuned = (self.tuned.clone()).with_parameters(&[(name, &value.to_string())])?;
        self.set(tuned, self.ball)
    }

    /// The first formulas, and a line for each parameter, with the chosen one marked.
    pub fn lines(&self) -> Vec<String> {
        let shortened = |text: &str| {
            let words = Vec::from_iter(text.split_whitespace()).join(" ");
            match words.char_indices().nth(SHOWN_LENGTH) {
                Some((end, _)) => format!("{}...", &words[..end]),
                None => words,
            }
        };
        let line = |(index, (name, value)): (usize, (&str, f64))| {
            let mark = if index == self.chosen { '>' } else { ' ' };
            format!("{mark} {name} = {}", value as f32)
        };
        let formulas = self.scene.formulas().take(SHOWN_FORMULAS).map(shortened);
        formulas
            .chain(self.scene.parameters().into_iter().enumerate().map(line))
            .collect()
    }
}

fn stamp(source: &Source) -> Stamp {
    let file = source
        .path()?
        .metadata()
        .ok()
        .filter(|file| file.is_file())?;
    Some((file.modified().ok()?, file.len()))
}
