//! `quadray track`: a file of rays to a file of the cells along them.

use quadray::{Engine, Error, Ray, Surface};

use super::failure::Result;
use super::hits::{Answers, Fields, TRACK_FIELDS};
pub use super::stream::Arguments;
use super::stream::{self, Question};

/// About as many cells as a ray crosses in a reactor's core.
const USUAL_ROWS: usize = 512;

struct Track;

pub fn run(arguments: &Arguments) -> Result<()> {
    stream::run(arguments, &Track)
}

impl Question for Track {
    const FIELDS: Fields = TRACK_FIELDS;

    fn rows(&self, _: &[Surface]) -> usize {
        USUAL_ROWS
    }

    fn prepare(&self, engine: &Engine, surfaces: &[Surface], _: usize) -> Result<(), Error> {
        engine.tracks(surfaces, &[]).map(drop)
    }

    fn ask(
        &self,
        engine: &Engine,
        surfaces: &[Surface],
        rays: &mut [Ray],
    ) -> Result<Answers, Error> {
        engine.tracks(surfaces, rays).map(Answers::Tracks)
    }
}
