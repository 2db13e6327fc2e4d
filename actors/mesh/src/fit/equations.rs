//! Normal equations, and the Schur complement that takes one view's own unknowns out of them: Triggs, McLauchlan,
//! Hartley and Fitzgibbon, "Bundle Adjustment: A Modern Synthesis" (2000).

use bodycast_model::math::nalgebra::{DMatrix, DVector};

/// An unknown, and how a residual changes with it.
pub type Derivative = (usize, f32);

pub struct Equations {
    normal: DMatrix<f64>,
    gradient: DVector<f64>,
}

/// The step of a view's own unknowns, as it depends on that of the shared ones.
pub struct Eliminated {
    by_shared: DMatrix<f64>,
    alone: DVector<f64>,
}

impl Equations {
    pub fn new(unknowns: usize) -> Self {
        Self { normal: DMatrix::zeros(unknowns, unknowns), gradient: DVector::zeros(unknowns) }
    }

    /// Asks for a residual to be zero, give or take `deviation`.
    pub fn add(&mut self, derivatives: &[Derivative], residual: f32, deviation: f32) {
        let weight = f64::from(deviation).powi(-2);
        let size = self.gradient.len();
        for &(column, slope) in derivatives {
            let weighted = weight * f64::from(slope);
            self.gradient[column] += weighted * f64::from(residual);
            let entries = &mut self.normal.as_mut_slice()[column * size..];
            for &(row, other) in derivatives {
                entries[row] += weighted * f64::from(other);
            }
        }
    }

    /// Keeps an unknown's step to about `largest`.
    pub fn damp(&mut self, unknown: usize, largest: f32) {
        self.add(&[(unknown, 1.0)], 0.0, largest);
    }

    pub fn absorb(&mut self, other: &Self) {
        self.normal += &other.normal;
        self.gradient += &other.gradient;
    }

    /// Leaves equations in the first `shared` unknowns alone. `None` if a number was not finite.
    pub fn eliminate(self, shared: usize) -> Option<(Self, Eliminated)> {
        let own = self.gradient.len() - shared;
        let factored = self.normal.view((shared, shared), (own, own)).into_owned().cholesky()?;
        let coupling = self.normal.view((shared, 0), (own, shared)).into_owned();
        let by_shared = factored.solve(&coupling);
        let alone = factored.solve(&self.gradient.rows(shared, own).into_owned());
        let reduced = Self {
            normal: self.normal.view((0, 0), (shared, shared)) - coupling.tr_mul(&by_shared),
            gradient: self.gradient.rows(0, shared) - coupling.tr_mul(&alone),
        };
        Some((reduced, Eliminated { by_shared, alone }))
    }

    pub fn solve(self) -> Option<DVector<f64>> {
        Some(-self.normal.cholesky()?.solve(&self.gradient))
    }
}

impl Eliminated {
    pub fn step(&self, shared_step: &DVector<f64>) -> DVector<f64> {
        -(&self.alone + &self.by_shared * shared_step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eliminating_unknowns_changes_no_answer() {
        // They are zero at 1, -2 and 3.
        let mut equations = Equations::new(3);
        equations.add(&[(0, 1.0), (1, 1.0)], 1.0, 0.5);
        equations.add(&[(1, 2.0), (2, 1.0)], 1.0, 2.0);
        equations.add(&[(0, 1.0), (2, -1.0)], 2.0, 1.0);
        let (reduced, own) = equations.eliminate(1).unwrap();
        let shared = reduced.solve().unwrap();
        assert!((shared[0] - 1.0).abs() < 1e-9);
        assert!((own.step(&shared) - DVector::from_vec(vec![-2.0, 3.0])).norm() < 1e-9);
    }
}
