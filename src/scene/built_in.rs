//! The scenes of `scenes/`, which the library carries so that no one needs a checkout.

/// A scene file that comes with quadray.
///
/// ```
/// let kummer = quadray::BuiltIn::named("kummer").expect("it is one of them");
/// assert_eq!(quadray::Scene::parse(kummer.text, &[])?.surfaces()[0].degree(), 4);
/// # Ok::<(), quadray::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BuiltIn {
    /// Such as `barth-sextic`.
    pub name: &'static str,
    /// The file's contents.
    pub text: &'static str,
}

macro_rules! scenes {
    ($($name:literal),* $(,)?) => {
        &[$(BuiltIn { name: $name, text: include_str!(concat!("../../scenes/", $name, ".ron")) }),*]
    };
}

impl BuiltIn {
    /// In alphabetical order.
    pub const ALL: &[Self] = scenes![
        "barth-decic",
        "barth-sextic",
        "c8",
        "cayley",
        "chair",
        "clebsch",
        "clebsch-lines",
        "dome",
        "dupin",
        "endrass",
        "heart",
        "hunt",
        "kummer",
        "labs",
        "sarti",
        "spiky",
        "star",
        "steiner",
        "tangle",
        "togliatti",
        "torus",
        "whitney-umbrella",
    ];

    /// The one with just this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|scene| scene.name == name)
    }

    /// A line about it: the comment with which the file begins.
    pub fn summary(&self) -> &'static str {
        let first = self.text.lines().next().unwrap_or_default();
        first.trim_start_matches('/').trim()
    }
}
