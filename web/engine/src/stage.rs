//! From the page's state to a scene. Each step is kept, so that a moved camera prepares nothing again.

use quadray::frontend::controls::{Ball, finest_digit};
use quadray::glam::DVec3;
use quadray::{BuiltIn, Scene, SceneReader, Viewpoint};
use serde_json::{Value, json};

use crate::host;
use crate::parameters::{adopting, with_values};
use crate::reply::{Field, Refusal};
use crate::request::{Look, Request, Shape, Source, Values};

/// The most formulas that can be edited, and the most sliders.
const MOST_SHOWN: usize = 100;

#[derive(Default)]
pub struct Stage {
    opened: Last<Source, Scene>,
    framed: Last<Framing, Framed>,
    shaped: Last<(Shape, [u32; 2]), Scene>,
}

/// All that the camera's first place depends on. A slider is not among it, or a sphere would never grow.
#[derive(PartialEq)]
struct Framing {
    source: Source,
    formulas: Vec<(usize, String)>,
    starts: Values,
    size: [u32; 2],
}

struct Framed {
    scene: Scene,
    home: Viewpoint,
    ball: Ball,
}

/// A scene that is ready to draw, and what the page's controls need to know of it.
pub struct Staged {
    pub scene: Scene,
    pub controls: Value,
}

impl Stage {
    /// The formulas of a source, as it was written.
    pub fn outline(&mut self, source: &Source) -> Result<Value, Refusal> {
        let scene = self.opened.get(source.clone(), open)?;
        let part = |(formula, name)| json!({"formula": formula, "name": name});
        let parts = scene
            .formulas()
            .zip(scene.names())
            .take(MOST_SHOWN)
            .map(part);
        Ok(
            json!({"parts": Vec::from_iter(parts), "isModel": scene.surfaces().iter().any(|surface| surface.cell_id().is_some())}),
        )
    }

    pub fn set(&mut self, request: &Request) -> Result<Staged, Refusal> {
        let Request {
            shape,
            camera,
            size,
            ..
        } = request;
        let source = self.opened.get(shape.source.clone(), open)?;
        let framing = Framing {
            source: shape.source.clone(),
            formulas: shape.formulas.clone(),
            starts: shape.starts.clone(),
            size: *size,
        };
        let framed = self.framed.get(framing, |framing| frame(source, framing))?;
        let scene = self
            .shaped
            .get((shape.clone(), *size), |_| cut(framed, shape))?;

        // A ball that has grown stays in view.
        let growth = shape
            .radius
            .map_or(1.0, |radius| radius / framed.ball.radius);
        let [rightwards, upwards] = camera.turn;
        let viewpoint = (framed
            .home
            .backed(growth.max(1.0))
            .turned(rightwards, upwards))
        .shifted(camera.pan)
        .zoomed(camera.zoom);
        let scene = dress(scene.clone(), &request.look)?.with_viewpoint(viewpoint);
        let controls = controls(&scene, (framed, &shape.starts), viewpoint);
        Ok(Staged { scene, controls })
    }
}

fn open(source: &Source) -> Result<Scene, Refusal> {
    Ok(match source {
        // The page always gives a formula in this one's place.
        Source::Formula => Scene::from_formula("z", None, &[])?,
        Source::BuiltIn { name } => {
            let unknown = || Refusal::because(format!("no built-in scene is named {name:?}"));
            Scene::parse(BuiltIn::named(name).ok_or_else(unknown)?.text, &[])?
        }
        Source::File { name, .. } => SceneReader::new(&[]).read(name, &host::file()[..])?,
    })
}

fn frame(source: &Scene, framing: &Framing) -> Result<Framed, Refusal> {
    let mut scene = source.clone().with_size(framing.size)?;
    for (index, formula) in &framing.formulas {
        let read =
            |parameters: &[(&str, &str)]| scene.clone().with_formula(*index, formula, parameters);
        scene = adopting(formula, &framing.starts, read)
            .map_err(|error| Refusal::in_field(Field::Formula(*index), formula, error))?;
    }
    let scene = with_values(scene, &framing.starts)?;
    let home = Viewpoint::of(std::slice::from_ref(&scene))?;
    let ball = Ball::round(&scene, &home)?;
    Ok(Framed { scene, home, ball })
}

fn cut(framed: &Framed, shape: &Shape) -> Result<Scene, Refusal> {
    let mut scene = with_values(framed.scene.clone(), &shape.values)?;
    // A surface that a slider leaves endless is cut to the first ball, and not to a new one each time.
    let has_slid = scene.parameters() != framed.scene.parameters();
    let is_cut = |scene: &Scene| scene.cuts().map(|cuts| cuts.iter().any(Option::is_some));
    if shape.radius.is_some() || (has_slid && (is_cut(&framed.scene)? || is_cut(&scene)?)) {
        let mut ball = framed.ball;
        ball.radius = shape.radius.unwrap_or(ball.radius);
        scene = ball.cut(scene)?;
    }
    // That settles any other cuts, which the condition would move.
    let scene = scene.with_viewpoint(framed.home);
    let condition = &*shape.condition;
    if condition.trim().is_empty() {
        return Ok(scene);
    }
    adopting(condition, &shape.values, |parameters| {
        scene.clone().with_condition(condition, parameters)
    })
    .map_err(|error| Refusal::in_field(Field::Named("condition"), condition, error))
}

fn dress(mut scene: Scene, look: &Look) -> Result<Scene, Refusal> {
    let switches: [(_, fn(_, _) -> _); 4] = [
        (look.cells, Scene::with_cell_colors),
        (look.shadows, Scene::with_shadows),
        (look.occlusion, Scene::with_occlusion),
        (look.axes, Scene::with_axes),
    ];
    for (switch, with) in switches {
        if let Some(is_on) = switch {
            scene = with(scene, is_on);
        }
    }
    let colors: [(_, fn(_, _) -> _); 3] = [
        (look.front.as_deref(), Scene::with_front_color),
        (look.back.as_deref(), Scene::with_back_color),
        (look.background.as_deref(), Scene::with_background),
    ];
    for (color, with) in colors {
        if let Some(color) = color {
            scene = with(scene, color)?;
        }
    }
    Ok(scene)
}

fn controls(scene: &Scene, (framed, starts): (&Framed, &Values), viewpoint: Viewpoint) -> Value {
    let own = framed.scene.parameters();
    let starts = || {
        own.iter()
            .copied()
            .chain(starts.iter().map(|(name, value)| (&**name, *value)))
    };
    let parameter = |(name, value): (&str, f64)| {
        let start = starts().find(|own| own.0 == name).map_or(1.0, |own| own.1);
        json!({"name": name, "value": value, "start": start, "finestDigit": finest_digit(start)})
    };
    let hex = |[r, g, b]: [u8; 3]| format!("#{r:02x}{g:02x}{b:02x}");
    let [front, back] = scene.colors().next().unwrap_or_default().map(hex);
    let stride = |[x, y]: [f64; 2]| {
        (DVec3::from(viewpoint.panned(x, y).target()) - DVec3::from(viewpoint.target())).to_array()
    };
    json!({
        "parameters": Vec::from_iter(scene.parameters().into_iter().take(MOST_SHOWN).map(parameter)),
        "radius": framed.ball.radius,
        "right": stride([1.0, 0.0]),
        "up": stride([0.0, 1.0]),
        "isUpsideDown": DVec3::from(viewpoint.up()).dot(framed.home.up().into()) < 0.0,
        "look": {
            "front": front,
            "back": back,
            "background": scene.background().map_or("transparent".into(), hex),
            "shadows": scene.has_shadows(),
            "occlusion": scene.has_occlusion(),
            "axes": scene.has_axes(),
        },
    })
}

/// The last value that was made, and what from. A failure leaves it as it was.
struct Last<K, V>(Option<(K, V)>);

impl<K, V> Default for Last<K, V> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: PartialEq, V> Last<K, V> {
    fn get(&mut self, key: K, make: impl FnOnce(&K) -> Result<V, Refusal>) -> Result<&V, Refusal> {
        if self.0.as_ref().is_none_or(|(last, _)| *last != key) {
            let value = make(&key)?;
            self.0 = Some((key, value));
        }
        Ok(&self.0.as_ref().expect("it has just been made").1)
    }
}
