//! Pictures for the page's canvas.

use quadray::frontend::drafts::Drafts;
use quadray::{Engine, Picture, Renderer, Scene, ThinParts};
use serde_json::json;

use crate::host;
use crate::reply::{Answer, Refusal};
use crate::request::{Look, Quality};
use crate::stage::Staged;

/// The one that `quadray render` would use.
pub fn renderer<'a>(engine: &'a Engine, look: &Look) -> Renderer<'a> {
    Renderer::new(engine).with_singular_marks(look.marks == Some(true))
}

pub fn draw(
    engine: &Engine,
    drafts: &mut Drafts,
    (Staged { scene, controls }, look): (Staged, &Look),
    (quality, has_thin_parts): (Quality, bool),
) -> Result<Answer, Refusal> {
    let thin_parts = if has_thin_parts {
        ThinParts::Auto
    } else {
        ThinParts::Off
    };
    let drafter = Renderer::new(engine)
        .with_thin_parts(thin_parts)
        .with_samples(1)?;
    let (is_cancelled, before) = (host::cancellation(), engine.stats().settled_on_device);
    let picture = match quality {
        Quality::Draft => drafts.draw(drafter, &scene),
        Quality::Sharp => {
            (drafter.with_cancellation(&is_cancelled)).render(&scene.clone().with_occlusion(false))
        }
        Quality::Full => renderer(engine, look)
            .with_cancellation(&is_cancelled)
            .render(&scene),
    }?;
    Ok(Answer {
        bytes: Vec::from_iter(picture.rgba()).into_flattened(),
        fields: json!({
            "size": picture.size(),
            "seconds": picture.tracing_time().as_secs_f64(),
            "hasGpu": engine.adapter().is_some(),
            "isOnGpu": engine.stats().settled_on_device > before,
            "hasOverlay": picture.has_overlay(),
            "controls": controls,
            "notes": notes(&scene, &picture),
        }),
    })
}

/// What a visitor should know before trusting the picture.
fn notes(scene: &Scene, picture: &Picture) -> Vec<&'static str> {
    let is_blank = picture.colors().windows(2).all(|pair| pair[0] == pair[1]);
    let notes = [
        (is_blank, "Nothing is in view."),
        (
            scene
                .surfaces()
                .iter()
                .any(quadray::Surface::has_rounded_constants),
            "A constant was rounded to the nearest f64. This is the rounded surface.",
        ),
        (
            picture.may_lack_thin_parts(),
            "Curves and points with no area may be missing. Marking the singular points finds them.",
        ),
    ];
    Vec::from_iter(
        notes
            .into_iter()
            .filter_map(|(is_so, note)| is_so.then_some(note)),
    )
}
