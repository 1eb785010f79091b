//! Polynomial Bézier patches, tensor-product or triangular, and their slefes.

mod tensor;
mod triangle;

use glam::{DVec2, DVec3};

use super::slefe::{check_size, read_points};
use super::{Refinement, Slefe, check_count, refuse};
use crate::Error;

/// A polynomial Bézier patch with parameters `(u, v)`. In one dimension it is a polynomial.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    /// Row by row.
    points: Vec<DVec3>,
    domain: Domain,
    dimension: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Domain {
    Tensor([usize; 2]),
    Triangle(usize),
}

/// A piece of a patch, held exactly.
trait Piece: Sized {
    fn slefe(&self, segments: usize) -> Result<Slefe<DVec2>, Error>;
    fn quarters(&self) -> Vec<Self>;
    /// The breakpoints of a slefe, and roughly the operations that it and a subdivision take.
    fn cost(&self, segments: usize) -> (usize, usize);
}

impl Patch {
    /// A tensor-product patch over the unit square, of degree at most 64 each way. Point `j` of row
    /// `i` belongs to `B_i(u) B_j(v)`.
    ///
    /// Its slefes list their breakpoints in rows likewise, and are bilinear between them.
    ///
    /// # Errors
    /// If the rows differ in length, a degree is past the limit, or the points are not as for a
    /// [`Curve`](super::Curve::new).
    pub fn tensor<P: AsRef<[f64]>>(rows: &[impl AsRef<[P]>]) -> Result<Self, Error> {
        check_count(rows.len(), "rows")?;
        let columns = rows[0].as_ref().len();
        check_count(columns, "control points")?;
        Self::new(rows, Domain::Tensor([rows.len() - 1, columns - 1]), |_| {
            columns
        })
    }

    /// A triangular patch over `u, v >= 0`, `u + v <= 1`, of total degree `d` at most 16. Row `i`
    /// has `d + 1 - i` points, and its point `j` belongs to `u^i v^j (1 - u - v)^(d - i - j)`.
    ///
    /// Its slefes list their breakpoints in rows likewise, and are linear on the triangles
    /// `(i, j), (i + 1, j), (i, j + 1)` and `(i + 1, j + 1), (i, j + 1), (i + 1, j)`.
    ///
    /// # Errors
    /// If a row has the wrong length, the degree is past the limit, or the points are not as for a
    /// [`Curve`](super::Curve::new).
    pub fn triangle<P: AsRef<[f64]>>(rows: &[impl AsRef<[P]>]) -> Result<Self, Error> {
        match rows.len().checked_sub(1) {
            None => refuse("there are no rows"),
            Some(degree @ ..=triangle::MAX_DEGREE) => {
                Self::new(rows, Domain::Triangle(degree), |i| degree + 1 - i)
            }
            Some(degree) => refuse(format!(
                "degree {degree} is over the limit of {} for a triangular patch",
                triangle::MAX_DEGREE
            )),
        }
    }

    fn new<P: AsRef<[f64]>>(
        rows: &[impl AsRef<[P]>],
        domain: Domain,
        length: impl Fn(usize) -> usize,
    ) -> Result<Self, Error> {
        for (i, row) in rows.iter().enumerate() {
            let (found, due) = (row.as_ref().len(), length(i));
            if found != due {
                return refuse(format!("row {i} has {found} points, not {due}"));
            }
        }
        let points = rows.iter().flat_map(AsRef::as_ref).map(AsRef::as_ref);
        let (points, dimension) = read_points(points)?;
        Ok(Self {
            points,
            domain,
            dimension,
        })
    }

    /// The number of coordinates: 1, 2 or 3.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The slefes of pieces that tile the patch. All pieces are quartered alike, as often as the
    /// refinement asks, so their mid-patches join without cracks.
    ///
    /// # Errors
    ///
    /// If the refinement is not positive, or is too fine for the limit on size.
    pub fn enclose(&self, refinement: Refinement) -> Result<Vec<Slefe<DVec2>>, Error> {
        refinement.check()?;
        match self.domain {
            Domain::Tensor(degrees) => {
                refine(tensor::Tensor::new(&self.points, degrees), refinement)
            }
            Domain::Triangle(degree) => {
                refine(triangle::Triangle::new(&self.points, degree), refinement)
            }
        }
    }
}

fn refine(whole: impl Piece, refinement: Refinement) -> Result<Vec<Slefe<DVec2>>, Error> {
    let (breakpoints, work) = whole.cost(refinement.segments);
    check_size(1, breakpoints, work)?;
    let mut pieces = vec![whole];
    loop {
        let all = pieces.iter().map(|piece| piece.slefe(refinement.segments));
        let fine_enough = all.take_while(|slefe| match slefe {
            Ok(slefe) => refinement.is_met_by(slefe),
            Err(_) => true,
        });
        let slefes = fine_enough.collect::<Result<Vec<_>, _>>()?;
        if slefes.len() == pieces.len() {
            return Ok(slefes);
        }
        check_size(4 * pieces.len(), breakpoints, work)?;
        pieces = pieces.iter().flat_map(Piece::quarters).collect();
    }
}
