//! The measurements, as tables for people and as JSON for scripts.

use std::fmt;

use clap::ValueEnum;
use quadray::Engine;
use quadray::text::printable;
use serde_json::{Value, json};

use super::measure::{Measurement, Plan, Row, Workload};
use crate::cli::{backend, stats};

const FOOT: &str = "geometric mean";

const LEGEND: &str = "\
Mrays/s   millions of rays a second, from the scene's text to the last answer
culled    misses that were proven before any search, for a box or for a tile of the picture
f32       rays finished in f32 alone; refined: decided in f32, then narrowed in f64
device    rays that the GPU finished with no help from the host
set-up    the part of the time before the first ray
kernel    time in the device's kernels, by its timestamps
host      processor time a ray, summed over quadray's own threads and not the driver's
headroom  the processor time of the same job on the CPU alone, over the host's: the most that a GPU can gain
warm-up   a first small run, which compiles the shaders and counts in no other column
";

struct Column {
    title: &'static str,
    decimals: usize,
    value: fn(&Measurement) -> Option<f64>,
    /// Whether it has a geometric mean at its foot.
    averaged: bool,
}

const COLUMNS: [Column; 13] = [
    Column::new("Mrays/s", 2, |m| Some(m.fastest.rays_per_second() / 1e6)).averaged(),
    Column::new("hit %", 1, |m| m.percent(m.fastest.stats.hits)),
    Column::new("culled %", 1, |m| m.percent(m.fastest.stats.culled)),
    Column::new("f32 %", 3, |m| {
        let stats = m.fastest.stats;
        m.percent(stats.settled_f32 - stats.culled - stats.refined)
    }),
    Column::new("refined %", 3, |m| m.percent(m.fastest.stats.refined)),
    Column::new("f64 %", 3, |m| m.percent(m.fastest.stats.settled_f64)),
    Column::new("exact %", 4, |m| m.percent(m.fastest.stats.settled_exact)),
    Column::new("device %", 3, |m| {
        m.headroom.and(m.percent(m.fastest.stats.settled_on_device))
    }),
    Column::new("set-up ms", 2, |m| {
        Some(m.fastest.setup.as_secs_f64() * 1e3)
    })
    .averaged(),
    Column::new("kernel ms", 1, |m| {
        Some(m.fastest.stats.kernel_seconds? * 1e3)
    })
    .averaged(),
    Column::new("host ns", 2, |m| Some(m.fastest.host_nanoseconds_per_ray())).averaged(),
    Column::new("headroom", 1, |m| m.headroom).averaged(),
    Column::new("warm-up ms", 0, |m| Some(m.warm_up.as_secs_f64() * 1e3)),
];

impl Column {
    const fn new(
        title: &'static str,
        decimals: usize,
        value: fn(&Measurement) -> Option<f64>,
    ) -> Self {
        Self {
            title,
            decimals,
            value,
            averaged: false,
        }
    }

    const fn averaged(self) -> Self {
        Self {
            averaged: true,
            ..self
        }
    }

    /// The title, a cell for each measurement, and the foot.
    fn cells(&self, measurements: &[&Measurement]) -> Vec<String> {
        let values: Vec<_> = measurements.iter().map(|m| (self.value)(m)).collect();
        let show = |value: Option<f64>| {
            value.map_or("-".into(), |value| format!("{value:.*}", self.decimals))
        };
        let mut cells = vec![self.title.into()];
        cells.extend(values.iter().copied().map(show));
        cells.push(if self.averaged {
            show(geometric_mean(values.into_iter()))
        } else {
            String::new()
        });
        cells
    }
}

impl Measurement {
    fn percent(&self, rays: u64) -> Option<f64> {
        Some(100.0 * rays as f64 / self.fastest.stats.rays as f64)
    }

    fn json(&self, engine: &Engine) -> Value {
        let run = &self.fastest;
        json!({
            "rays_per_second": run.rays_per_second(),
            "host_nanoseconds_per_ray": run.host_nanoseconds_per_ray(),
            "headroom": self.headroom,
            "rays": run.stats.rays,
            "hits": run.stats.hits,
            "settled": {
                "f32": run.stats.settled_f32,
                "f64": run.stats.settled_f64,
                "exact": run.stats.settled_exact,
            },
            "culled": run.stats.culled,
            "refined": run.stats.refined,
            "device": stats::device(engine, &run.stats),
            "seconds": {
                "total": run.total.as_secs_f64(),
                "setup": run.setup.as_secs_f64(),
                "kernel": run.stats.kernel_seconds,
                "host": run.host.as_secs_f64(),
                "warm_up": self.warm_up.as_secs_f64(),
            },
        })
    }
}

pub struct Report<'a> {
    pub engine: &'a Engine,
    pub plan: &'a Plan,
    pub surfaces: &'a [Row],
    /// Those with finished pictures.
    pub scenes: &'a [Row],
}

impl Report<'_> {
    pub fn json(&self) -> Value {
        let mut means = json!({});
        let [surfaces, scenes] = [self.surfaces, self.scenes].map(|rows| {
            let named = |row: &Row| json!({"name": row.name, "degree": row.degree});
            let mut entries = Vec::from_iter(rows.iter().map(named));
            for (workload, measurements) in by_workload(rows) {
                let key = workload.to_possible_value().expect("no workload is hidden");
                for (entry, measurement) in entries.iter_mut().zip(&measurements) {
                    entry[key.get_name()] = measurement.json(self.engine);
                }
                let mean = |of: fn(&Measurement) -> Option<f64>| geometric_mean(measurements.iter().map(|m| of(m)));
                means[key.get_name()] = json!({
                    "rays_per_second": mean(|m| Some(m.fastest.rays_per_second())),
                    "host_nanoseconds_per_ray": mean(|m| Some(m.fastest.host_nanoseconds_per_ray())),
                    "headroom": mean(|m| m.headroom),
                });
            }
            entries
        });
        json!({
            "backend": backend::name(self.engine),
            "adapter": self.engine.adapter(),
            "threads": rayon::current_num_threads(),
            "size": self.plan.size,
            "repeats": self.plan.repeats,
            "batch": self.plan.batch,
            "tolerance": self.plan.tolerance,
            "surfaces": surfaces,
            "scenes": scenes,
            "geometric_mean": means,
        })
    }
}

/// Each workload of these rows, with its measurement of each.
fn by_workload(rows: &[Row]) -> impl Iterator<Item = (Workload, Vec<&Measurement>)> {
    let workloads = rows
        .iter()
        .take(1)
        .flat_map(|row| row.results.iter().enumerate());
    workloads.map(|(index, (workload, _))| {
        (
            *workload,
            rows.iter().map(|row| &row.results[index].1).collect(),
        )
    })
}

fn table(f: &mut fmt::Formatter<'_>, rows: &[Row], measurements: &[&Measurement]) -> fmt::Result {
    let mut names = vec!["surface"];
    let shown = Vec::from_iter(rows.iter().map(|row| printable(&row.name).to_string()));
    names.extend(shown.iter().map(String::as_str));
    names.push(FOOT);
    let width = widest(&names);
    let mut lines: Vec<_> = names.iter().map(|name| format!("{name:width$}")).collect();

    for column in &COLUMNS {
        let cells = column.cells(measurements);
        let width = widest(&cells);
        for (line, cell) in lines.iter_mut().zip(cells) {
            *line += &format!("  {cell:>width$}");
        }
    }
    (lines.iter()).try_for_each(|line| writeln!(f, "{}", line.trim_end()))
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Plan {
            size: [width, height],
            repeats,
            batch,
            ..
        } = self.plan;
        writeln!(f, "backend   {}", backend::name(self.engine))?;
        if let Some(adapter) = self.engine.adapter() {
            writeln!(f, "adapter   {adapter}")?;
        }
        writeln!(f, "threads   {}", rayon::current_num_threads())?;
        writeln!(f, "rays      {width} x {height}, fastest run of {repeats}")?;

        for rows in [self.surfaces, self.scenes] {
            for (workload, measurements) in by_workload(rows) {
                let hit = format!("first hit to {:e}", self.plan.tolerance);
                match workload {
                    Workload::Camera => writeln!(f, "\nCamera rays, shaded")?,
                    Workload::Incoherent => {
                        writeln!(f, "\nIncoherent rays, {hit}, {batch} at a time")?
                    }
                    Workload::Buffer => {
                        writeln!(f, "\nIncoherent rays in a buffer on the GPU, {hit}")?
                    }
                    Workload::Picture => writeln!(f, "\nFinished pictures, with all their rays")?,
                }
                table(f, rows, &measurements)?;
            }
        }
        write!(f, "\n{LEGEND}")
    }
}

fn widest(cells: &[impl AsRef<str>]) -> usize {
    let widths = cells.iter().map(|cell| cell.as_ref().chars().count());
    widths.max().unwrap_or(0)
}

/// `None` if a value is missing.
fn geometric_mean(values: impl ExactSizeIterator<Item = Option<f64>>) -> Option<f64> {
    let count = values.len() as f64;
    let sum: Option<f64> = values.map(|value| value.map(f64::ln)).sum();
    Some((sum? / count).exp())
}
