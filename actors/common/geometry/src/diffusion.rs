//! Screened diffusion over a surface, with the cotangent Laplacian of Pinkall and Polthier (1993).

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Llt;
use faer::sparse::{SparseColMat, Triplet};
use faer::{Mat, Side};

use crate::Mesh;

/// Holds every vertex at least this firmly, so that the system has a solution even with no anchors.
const LEAST_HOLD: f32 = 1e-4;

/// A factored system, which smooths any number of sets of values.
pub struct Diffusion {
    anchors: Vec<f64>,
    factored: Llt<usize, f64>,
}

impl Diffusion {
    /// `values` has one row a vertex.
    pub fn apply<const N: usize>(&self, values: &[[f32; N]]) -> Vec<[f32; N]> {
        let solved = self.solve(values.as_flattened(), N);
        (0..values.len())
            .map(|vertex| std::array::from_fn(|column| solved[(vertex, column)] as f32))
            .collect()
    }

    // Not generic, so that the solver is compiled here once rather than in every caller.
    fn solve(&self, values: &[f32], columns: usize) -> Mat<f64> {
        let anchored = |vertex: usize, column: usize| {
            self.anchors[vertex] * f64::from(values[vertex * columns + column])
        };
        self.factored.solve(Mat::from_fn(self.anchors.len(), columns, anchored))
    }
}

/// Prepares to smooth values along the surface.
///
/// `hold` says how firmly each vertex keeps its own row, in 1/m²: a step in the values is spread over
/// about 1/√hold, and a vertex with no hold takes its row from those around it.
pub fn diffuse(mesh: &Mesh, hold: &[f32]) -> Diffusion {
    let count = mesh.positions.len();
    let mut anchors = vec![1e-14; count];
    let mut entries = Vec::with_capacity(mesh.triangles.len() * 9 + count);
    for (triangle, corners) in mesh.triangles.iter().enumerate() {
        let (points, area) = (mesh.corners(triangle), mesh.area_vector(triangle).norm().max(1e-12));
        for apex in 0..3 {
            let (next, last) = ((apex + 1) % 3, (apex + 2) % 3);
            let cotangent = (points[next] - points[apex]).dot(&(points[last] - points[apex])) / (2.0 * area);
            // Obtuse corners give negative weights, which would overshoot; slivers give huge ones.
            let weight = f64::from(cotangent.clamp(0.02, 20.0)) / 2.0;
            let (a, b) = (corners[next] as usize, corners[last] as usize);
            entries.extend([
                Triplet::new(a, a, weight),
                Triplet::new(b, b, weight),
                Triplet::new(a.max(b), a.min(b), -weight),
            ]);
            anchors[a] += f64::from(area / 3.0 * hold[a].max(LEAST_HOLD));
        }
    }
    entries.extend(anchors.iter().enumerate().map(|(vertex, &anchor)| Triplet::new(vertex, vertex, anchor)));
    let system =
        SparseColMat::try_new_from_triplets(count, count, &entries).expect("the indices are vertices");
    let factored =
        system.sp_cholesky(Side::Lower).expect("positive weights and anchors make it positive definite");
    Diffusion { anchors, factored }
}
