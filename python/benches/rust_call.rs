//! The Rust side of `overhead.py`: `rust-call FORMULA RADIUS RAYS`, where the file holds six `f64`
//! for each ray. For each query named on standard input, it prints the seconds and the rays that hit.

use std::error::Error;
use std::time::Instant;
use std::{env, fs, io};

use quadray::{Backend, Bounds, Engine, HitKind, Ray, Surface};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, formula, radius, path] = &Vec::from_iter(env::args())[..] else {
        return Err("usage: rust-call FORMULA RADIUS RAYS".into());
    };
    let surface = Surface::new(formula)?.within(Bounds::ball(radius.parse()?))?;
    let bytes = fs::read(path)?;
    let numbers = Vec::from_iter(bytes.as_chunks().0.iter().map(|&x| f64::from_ne_bytes(x)));
    let ray = |&[ox, oy, oz, dx, dy, dz]: &[f64; 6]| Ray::new([ox, oy, oz], [dx, dy, dz]);
    let rays = Vec::from_iter(numbers.as_chunks().0.iter().map(ray));
    let engine = Engine::new(Backend::Cpu)?;

    for query in io::stdin().lines() {
        let (query, start) = (query?, Instant::now());
        let (time, hits) = match &*query {
            "first" => {
                let hits = engine.first_hits(&surface, &rays)?;
                (
                    start.elapsed(),
                    hits.iter().filter(|hit| !hit.is_miss()).count(),
                )
            }
            "all" => {
                let all = engine.all_hits(&surface, &rays)?;
                (
                    start.elapsed(),
                    all.iter().filter(|hits| !hits.is_empty()).count(),
                )
            }
            "any" => {
                let kinds = engine.any_hits(&surface, &rays)?;
                (
                    start.elapsed(),
                    kinds.iter().filter(|&&kind| kind != HitKind::Miss).count(),
                )
            }
            _ => return Err(format!("no query is named `{query}`").into()),
        };
        println!("{} {hits}", time.as_secs_f64());
    }
    Ok(())
}
