//! A device made of the interpreter: it runs the passes' own text, in the order that a tracer does.

use bytemuck::{Pod, cast_slice};

use super::compile;
use super::interpreter::{Interpreter, Memory};
use crate::Surface;
use crate::cast::gpu::layout::{
    self, ANY, CAMERA, CONTINUES, DEBTS, Header, Job, MET, QUEUES, ROOTS, SECOND_PASS, TAKES_QUEUE,
    THIRD_PASS, TILE, TILES, UNDECIDED, View, WAS_SURVEYED, WORKGROUP,
};
use crate::cast::gpu::program::Program;
use crate::cast::gpu::resident::{terms_of, uniform};
use crate::cast::gpu::source::Kernel;
use crate::cast::gpu::trace::corners;
use crate::cast::gpu::workspace::Room;

pub(super) type Pick = fn(&Kernel) -> bool;

/// A change to the text of the kernels that it picks: each string in place of another.
#[derive(Clone, Copy)]
pub(in crate::cast::gpu) struct Sabotage {
    pub is_for: Pick,
    pub changes: &'static [[&'static str; 2]],
}

impl Sabotage {
    pub(super) const NONE: Self = Self {
        is_for: |_| false,
        changes: &[],
    };

    pub(in crate::cast::gpu) fn applied(&self, kernel: &Kernel, text: String) -> String {
        let change = |text: String, [old, new]: &[&str; 2]| {
            assert!(text.contains(old), "no `{old}` to change");
            text.replace(old, new)
        };
        let changes = self.changes.iter().filter(|_| (self.is_for)(kernel));
        changes.fold(text, change)
    }
}

/// What was proven of one ray; `None` if it is undecided. For [`ANY`], a hit has no contents.
pub(super) type Answer = Option<Vec<layout::Hit>>;

/// Some rays, and the surfaces along which they are traced.
pub(super) struct Work<'a> {
    pub surfaces: &'a [Surface],
    pub job: Job,
    pub rays: Vec<u32>,
    pub view: View,
    /// The point from which the rays are counted.
    pub reference: glam::DVec3,
}

pub(super) struct Simulator {
    sabotage: Sabotage,
    modules: Vec<(Kernel, naga::Module)>,
    /// The rays that the second and the third pass have been given, and the roots that were refined.
    pub queued: [u32; 3],
}

pub(super) fn words<T: Pod>(items: &[T]) -> Vec<u32> {
    cast_slice(items).to_vec()
}

impl Simulator {
    pub(super) fn new(sabotage: Sabotage) -> Self {
        Self {
            sabotage,
            modules: Vec::new(),
            queued: [0; 3],
        }
    }

    pub(super) fn trace(&mut self, work: &Work<'_>) -> Vec<Answer> {
        let (count, mut memory) = (work.job.count as usize, Memory::default());
        let roots: usize = work.surfaces.iter().map(Surface::degree).sum();
        let slots = count
            * if work.job.query == layout::ALL {
                1 + roots
            } else {
                1
            };
        let room = Room {
            rays: slots,
            hits: slots,
            ray_bytes: 16 * count,
            ..Room::default()
        };
        let names = ["queues", "spans", "statuses", "hits", "rays"];
        memory.words.extend(
            names
                .into_iter()
                .zip(room.bytes().map(|bytes| vec![0; bytes / 4])),
        );
        memory.words.insert("given_view", words(&[work.view]));
        if !work.rays.is_empty() {
            memory.words.insert("rays", work.rays.clone());
        }

        let mut job = Job {
            capacity: slots as u32,
            surfaces: work.surfaces.len() as u32,
            ..work.job
        };
        for surveys in [true, false]
            .into_iter()
            .skip(usize::from(work.surfaces.len() == 1))
        {
            for (index, surface) in (0..).zip(work.surfaces) {
                let prepared = surface.prepared().unwrap();
                let (terms, program) = (terms_of(prepared), Program::new(&prepared.polynomial));
                let surface = uniform(prepared, &terms, &program);
                memory
                    .words
                    .insert("given_surface", bytemuck::pod_collect_to_vec(&surface));
                memory.words.insert("program", words(&program.steps));
                memory.written.remove("program");
                (job.surface, job.scale) = (index, prepared.scale as f32);
                job.center = layout::point(prepared.center - work.reference);
                if surveys {
                    self.dispatch(&mut memory, Kernel::Survey, job);
                    job = job.with(CONTINUES | WAS_SURVEYED);
                    continue;
                }
                let mut rays = job;
                if job.source == CAMERA && !terms.has_tails {
                    let tiles = job.count / WORKGROUP;
                    let corners = corners(tiles, work.view.size[0].div_ceil(TILE));
                    let prepass = Kernel::TilePrepass(terms.clone());
                    for (kernel, count) in [(prepass, corners), (Kernel::TileQueue, tiles)] {
                        self.dispatch(&mut memory, kernel, Job { count, ..job });
                    }
                    rays = job.on(TILES, WORKGROUP).with(TAKES_QUEUE);
                    self.dispatch(&mut memory, Kernel::Dispatch, rays);
                }
                self.dispatch(
                    &mut memory,
                    Kernel::FirstPass(terms.clone(), job.source),
                    rays,
                );
                let later = [
                    Kernel::SecondPass(terms.clone()),
                    terms.third_pass(),
                    Kernel::Refine,
                ];
                for (kernel, queue) in later.into_iter().zip([SECOND_PASS, THIRD_PASS, ROOTS]) {
                    let job = job.on(queue, 1).with(TAKES_QUEUE);
                    self.dispatch(&mut memory, Kernel::Dispatch, job);
                    self.queued[queue as usize] += self.dispatch(&mut memory, kernel, job);
                }
                job = job.with(CONTINUES);
            }
        }
        answers(&memory, job)
    }

    /// Returns the number of invocations.
    fn dispatch(&mut self, memory: &mut Memory, kernel: Kernel, job: Job) -> u32 {
        let count = match job.queue {
            _ if kernel == Kernel::Dispatch => 1,
            QUEUES => job.count,
            queue => header(memory).taken[queue as usize] * job.count,
        };
        if count > 0 {
            let is_sound = self.sabotage.changes.is_empty();
            memory.words.insert("given_job", words(&[job]));
            let interpreter = Interpreter::new(self.module(&kernel), memory);
            (0..count).for_each(|index| interpreter.invoke([index, 0, 0]));
            let undefined_in = interpreter.undefined_in.get();
            assert!(
                undefined_in.is_none() || !is_sound,
                "overflow in {undefined_in:?} of {kernel:?}"
            );
        }
        count
    }

    fn module(&mut self, kernel: &Kernel) -> &naga::Module {
        let known = self.modules.iter().position(|(other, _)| other == kernel);
        let at = known.unwrap_or_else(|| {
            let text = self.sabotage.applied(kernel, kernel.wgsl());
            self.modules.push((kernel.clone(), compile(&text).0));
            self.modules.len() - 1
        });
        &self.modules[at].1
    }
}

fn header(memory: &Memory) -> Header {
    cast_slice(&memory.written["queues"].encode()[..size_of::<Header>() / 4])[0]
}

fn answers(memory: &Memory, job: Job) -> Vec<Answer> {
    let [statuses, hits] = ["statuses", "hits"].map(|name| memory.written[name].encode());
    let hits: &[layout::Hit] = cast_slice(&hits);
    let listed = &hits[..header(memory).listed as usize];
    let answer = |(ray, status): (u32, u32)| {
        let is_proven = job.query == ANY && status & (MET | UNDECIDED) == MET;
        (is_proven || status & (UNDECIDED | DEBTS) == 0).then(|| match job.query {
            layout::ALL => Vec::from_iter(listed.iter().copied().filter(|hit| hit.ray == ray)),
            _ => Vec::from_iter((status & MET != 0).then(|| hits[ray as usize])),
        })
    };
    (0..job.count).zip(statuses).map(answer).collect()
}
