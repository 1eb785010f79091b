//! `quadray cast`: a file of rays to a file of hits.

use quadray::{Engine, Error, Ray, Surface};

use super::failure::Result;
use super::hits::{Answers, Fields, HIT_FIELDS};
use super::stream::{self, Question};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    stream: stream::Arguments,

    /// Which roots to report
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    query: Query,

    /// Each ray starts at an earlier hit: do not report that surface's root nearest to t = 0
    #[arg(long)]
    leaving: bool,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Query {
    /// The nearest
    #[default]
    First,
    /// Each distinct one, ascending
    All,
    /// Only whether there is one
    Any,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    stream::run(&arguments.stream, arguments)
}

impl Question for Arguments {
    const FIELDS: Fields = HIT_FIELDS;

    fn rows(&self, surfaces: &[Surface]) -> usize {
        match self.query {
            Query::All => surfaces.iter().map(Surface::degree).sum(),
            Query::First | Query::Any => 1,
        }
    }

    fn prepare(&self, engine: &Engine, surfaces: &[Surface], rays: usize) -> Result<(), Error> {
        engine.prepare_for(surfaces, rays);
        Ok(())
    }

    fn ask(
        &self,
        engine: &Engine,
        surfaces: &[Surface],
        rays: &mut [Ray],
    ) -> Result<Answers, Error> {
        if self.leaving {
            rays.iter_mut().for_each(|ray| ray.leaving = true);
        }
        match self.query {
            Query::First => engine.first_hits(surfaces, rays).map(Answers::First),
            Query::All => engine.all_hits(surfaces, rays).map(Answers::All),
            Query::Any => engine.any_hits(surfaces, rays).map(Answers::Any),
        }
    }
}
