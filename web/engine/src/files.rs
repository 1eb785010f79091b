//! The files that the page saves.

use quadray::frontend::npy;
use quadray::frontend::report::rounded_up;
use quadray::{Mesh, MeshFormat, MeshStage, Mesher, Renderer, Scene};
use serde_json::json;

use crate::host;
use crate::reply::{Answer, Refusal};

pub fn png(renderer: Renderer<'_>, scene: &Scene) -> Result<Answer, Refusal> {
    let mut bytes = Vec::new();
    renderer.render(scene)?.write_png(&mut bytes)?;
    Ok(file(bytes, ""))
}

/// As `quadray render --depth` writes them.
pub fn depths(renderer: Renderer<'_>, scene: &Scene) -> Result<Answer, Refusal> {
    let picture = renderer.with_depth(true).with_samples(1)?.render(scene)?;
    let ([width, height], mut bytes) = (picture.size().map(u64::from), Vec::new());
    npy::write_floats(
        &mut bytes,
        &[height, width],
        picture.depth().unwrap_or_default(),
    )?;
    Ok(file(bytes, ""))
}

pub fn scene(scene: &Scene) -> Result<Answer, Refusal> {
    Ok(file(scene.to_ron()?.into_bytes(), ""))
}

pub fn mesh(scene: &Scene, ending: &str, thickness: Option<f64>) -> Result<Answer, Refusal> {
    let format = MeshFormat::of(format!("mesh.{ending}"));
    let format = format.ok_or_else(|| Refusal::because(format!("no mesh ends in {ending}")))?;
    let progress = |stage: MeshStage| host::progress(&stage.to_string());
    let mesher = Mesher::new().with_progress(&progress);
    let mesher = thickness.map_or(Ok(mesher), |thickness| mesher.with_thickness(thickness))?;
    let (mesh, mut bytes) = (mesher.mesh(scene)?.stored_as(format)?, Vec::new());
    mesh.write(format, &mut bytes)?;
    Ok(file(bytes, &summary(&mesh)))
}

fn summary(mesh: &Mesh) -> String {
    let mut unproven = Vec::from_iter(mesh.doubts().iter().map(|doubt| doubt.unproven.to_string()));
    unproven.sort();
    unproven.dedup();
    let verdict = match (&unproven[..], mesh.cavities()) {
        ([], None) => format!(
            "Its topology is proven, and its distance is under {}.",
            rounded_up(mesh.tolerance())
        ),
        ([], Some(_)) => "It is a closed solid.".into(),
        _ => format!(
            "Not proven everywhere: {}. `quadray mesh` names the places.",
            unproven.join(", ")
        ),
    };
    format!("It has {} triangles. {verdict}", mesh.triangles().len())
}

fn file(bytes: Vec<u8>, remark: &str) -> Answer {
    let fields = json!({"remark": remark});
    Answer { fields, bytes }
}
