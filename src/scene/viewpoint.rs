//! A camera with nothing left open, which can therefore be moved.

use glam::{DQuat, DVec3};

use super::{Camera, Projection, Scene, axes};

/// Where a scene is seen from: the same for every frame of an animation, until it is moved.
///
/// ```
/// use quadray::{Scene, Viewpoint};
///
/// let scene = Scene::from_formula("x^2 + 2 y^2 + 3 z^2 = 1", None, &[])?;
/// let viewpoint = Viewpoint::around(std::slice::from_ref(&scene))?;
/// let from_behind = scene.with_viewpoint(viewpoint.turned(180.0, 0.0));
/// assert!(from_behind.to_ron()?.contains("position"));
/// # Ok::<(), quadray::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewpoint {
    pub(crate) position: DVec3,
    pub(crate) look_at: DVec3,
    pub(crate) up: DVec3,
    /// With its field of view or its height.
    pub(crate) projection: Projection,
    /// The camera as the scene gave it.
    pub(crate) given: Camera,
}

impl Viewpoint {
    /// Moved round the point that it looks at, by these degrees to the right, about the camera's
    /// `up`, and upwards. Past a pole it goes on upside down. An angle that is not finite moves
    /// nothing.
    #[must_use]
    pub fn turned(self, rightwards: f64, upwards: f64) -> Self {
        let offset = self.position - self.look_at;
        let Ok([_, right, top]) = axes(-offset, Some(self.up.into())) else {
            return self;
        };
        let turn = DQuat::from_axis_angle(self.up.normalize(), rightwards.to_radians())
            * DQuat::from_axis_angle(right, -upwards.to_radians());
        let (position, top) = (self.look_at + turn * offset, turn * top);
        // At a pole itself, `up` is along the line of sight and cannot serve.
        [self.up * top.dot(self.up).signum(), top]
            .into_iter()
            .map(|up| Self {
                position,
                up,
                ..self
            })
            .find(Self::is_valid)
            .unwrap_or(self)
    }

    /// Moved sideways with the point that it looks at, by these shares of the picture's [height](Self::height)
    /// to the right and upwards. A share that is not finite moves nothing.
    #[must_use]
    pub fn panned(self, rightwards: f64, upwards: f64) -> Self {
        let Ok([_, right, top]) = axes(self.look_at - self.position, Some(self.up.into())) else {
            return self;
        };
        self.shifted(((right * rightwards + top * upwards) * self.height()).into())
    }

    /// Moved by this vector, with the point that it looks at. One that is not finite moves nothing.
    #[must_use]
    pub fn shifted(self, vector: [f64; 3]) -> Self {
        let [position, look_at] =
            [self.position, self.look_at].map(|point| point + DVec3::from(vector));
        self.unless_valid(Self {
            position,
            look_at,
            ..self
        })
    }

    /// This many times as far from the point that it looks at, so that it takes in that much more. A
    /// factor that would make no camera changes nothing.
    #[must_use]
    pub fn backed(self, factor: f64) -> Self {
        let position = self.look_at + (self.position - self.look_at) * factor;
        let backed = self.unless_valid(Self { position, ..self });
        match self.projection {
            Projection::Perspective { .. } => backed,
            Projection::Orthographic { .. } => backed.zoomed(factor.recip()),
        }
    }

    /// The point that it looks at.
    pub fn target(&self) -> [f64; 3] {
        self.look_at.into()
    }

    /// The direction that it turns about. It is reversed while the camera is upside down.
    pub fn up(&self) -> [f64; 3] {
        self.up.into()
    }

    /// The length that spans the picture from top to bottom, at that point.
    pub fn height(&self) -> f64 {
        let spread =
            |fov: f64| 2.0 * (fov / 2.0).to_radians().tan() * self.position.distance(self.look_at);
        let height = match self.projection {
            Projection::Perspective { fov } => fov.map(spread),
            Projection::Orthographic { height } => height,
        };
        height.expect("a viewpoint leaves nothing open")
    }

    /// From the same place, with everything this many times as large. A factor that would make no
    /// camera changes nothing.
    #[must_use]
    pub fn zoomed(self, factor: f64) -> Self {
        let narrowed = |fov: f64| {
            2.0 * ((fov / 2.0).to_radians().tan() / factor)
                .atan()
                .to_degrees()
        };
        let projection = match self.projection {
            Projection::Perspective { fov } => Projection::Perspective {
                fov: fov.map(narrowed),
            },
            Projection::Orthographic { height } => Projection::Orthographic {
                height: height.map(|height| height / factor),
            },
        };
        self.unless_valid(Self { projection, ..self })
    }

    /// Whether this scene asks for the camera that the viewpoint started from. The viewer
    /// asks, to keep a moved camera while a file is edited.
    #[doc(hidden)]
    pub fn started_from(&self, scene: &Scene) -> bool {
        self.given == scene.camera
    }

    pub(super) fn camera(&self) -> Camera {
        Camera {
            position: Some(self.position.into()),
            from: None,
            look_at: Some(self.look_at.into()),
            up: Some(self.up.into()),
            projection: self.projection,
            ..self.given
        }
    }

    /// The other, if that makes a camera.
    fn unless_valid(self, other: Self) -> Self {
        if other.is_valid() { other } else { self }
    }

    fn is_valid(&self) -> bool {
        self.camera().check().is_ok()
    }
}
