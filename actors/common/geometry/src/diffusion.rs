//! Screened diffusion over a surface, with the cotangent Laplacian of Pinkall and Polthier (1993).

use rayon::prelude::*;
use rsparse::data::Sprs;

use crate::Mesh;

/// Holds every vertex at least this firmly, so that the system has a solution even with no anchors.
const LEAST_HOLD: f32 = 1e-4;

/// The ordering that `rsparse` offers for a symmetric matrix.
const MINIMUM_DEGREE: i8 = 0;

/// A factored system, which smooths any number of sets of values.
pub struct Diffusion {
    anchors: Vec<f64>,
    /// The Cholesky factor of the system, with its vertices reordered to keep that sparse.
    factor: Sprs<f64>,
    /// Each vertex's row in it.
    rows: Vec<usize>,
}

impl Diffusion {
    /// `values` has one row a vertex.
    pub fn apply<const N: usize>(&self, values: &[[f32; N]]) -> Vec<[f32; N]> {
        let solved = self.solve_columns(values.as_flattened(), N);
        self.rows.iter().map(|&row| std::array::from_fn(|column| solved[column][row] as f32)).collect()
    }

    // Not generic, so that the solver is compiled here once rather than in every caller.
    fn solve_columns(&self, values: &[f32], columns: usize) -> Vec<Vec<f64>> {
        let solve = |column: usize| {
            let mut solution = vec![0.0; self.rows.len()];
            for (vertex, &row) in self.rows.iter().enumerate() {
                solution[row] = self.anchors[vertex] * f64::from(values[vertex * columns + column]);
            }
            rsparse::lsolve(&self.factor, &mut solution);
            rsparse::ltsolve(&self.factor, &mut solution);
            solution
        };
        (0..columns).into_par_iter().map(solve).collect()
    }
}

/// Prepares to smooth values along the surface.
///
/// `hold` says how firmly each vertex keeps its own row, in 1/m²: a step in the values is spread over
/// about 1/√hold, and a vertex with no hold takes its row from those around it.
pub fn diffuse(mesh: &Mesh, hold: &[f32]) -> Diffusion {
    let count = mesh.positions.len();
    let mut anchors = vec![1e-14; count];
    let mut diagonal = vec![0.0; count];
    let mut entries = Vec::with_capacity(mesh.triangles.len() * 3 + count);
    for (triangle, corners) in mesh.triangles.iter().enumerate() {
        let points = mesh.corners(triangle);
        let area = mesh.area_vector(triangle).norm().max(1e-12);
        for apex in 0..3 {
            let next = (apex + 1) % 3;
            let last = (apex + 2) % 3;
            let cotangent = (points[next] - points[apex]).dot(&(points[last] - points[apex])) / (2.0 * area);
            // Obtuse corners give negative weights, which would overshoot; slivers give huge ones.
            let weight = f64::from(cotangent.clamp(0.02, 20.0)) / 2.0;
            let a = corners[next] as usize;
            let b = corners[last] as usize;
            diagonal[a] += weight;
            diagonal[b] += weight;
            entries.push(Entry { column: a.max(b), row: a.min(b), value: -weight });
            anchors[a] += f64::from(area / 3.0 * hold[a].max(LEAST_HOLD));
        }
    }
    entries.extend((0..count).map(|vertex| Entry {
        column: vertex,
        row: vertex,
        value: diagonal[vertex] + anchors[vertex],
    }));
    let system = compressed(count, entries);
    let mut symbolic = rsparse::schol(&system, MINIMUM_DEGREE);
    let factored = rsparse::chol(&system, &mut symbolic)
        .expect("positive weights and anchors make it positive definite");
    let rows = symbolic
        .pinv
        .map_or_else(|| (0..count).collect(), |rows| rows.into_iter().map(|row| row as usize).collect());
    Diffusion { anchors, factor: factored.l, rows }
}

/// Of the upper triangle.
struct Entry {
    column: usize,
    row: usize,
    value: f64,
}

/// In compressed columns, with entries at the same place summed.
fn compressed(size: usize, mut entries: Vec<Entry>) -> Sprs<f64> {
    entries.sort_unstable_by_key(|entry| (entry.column, entry.row));
    let mut matrix = Sprs { nzmax: 0, m: size, n: size, p: vec![0; size + 1], i: Vec::new(), x: Vec::new() };
    for same in entries.chunk_by(|a, b| a.column == b.column && a.row == b.row) {
        matrix.i.push(same[0].row);
        matrix.x.push(same.iter().map(|entry| entry.value).sum());
        // Every column ends in its diagonal, so none is left unset.
        matrix.p[same[0].column + 1] = matrix.i.len() as isize;
    }
    Sprs { nzmax: matrix.i.len(), ..matrix }
}
