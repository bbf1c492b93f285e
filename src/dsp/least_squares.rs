//! Symmetric systems of equations, and least squares with no negative unknown.

use super::stats::dot;

/// The lower triangle L of a positive definite matrix L Lᵀ, grown a row at a time.
#[derive(Debug, Clone, Default)]
pub struct Cholesky {
    /// Its rows, end to end.
    triangle: Vec<f64>,
    size: usize,
}

impl Cholesky {
    pub fn clear(&mut self) {
        self.triangle.clear();
        self.size = 0;
    }

    /// Adds a row of the matrix, up to its diagonal, unless the earlier rows nearly make it up.
    pub fn push(&mut self, row: impl Iterator<Item = f64>) -> bool {
        let known = self.triangle.len();
        self.triangle.extend(row);
        let (earlier, new) = self.triangle.split_at_mut(known);
        let (diagonal, new) = new.split_last_mut().expect("a row reaches the diagonal");
        substitute(earlier, new);
        let rest = *diagonal - dot(new, new);
        let is_independent = rest > 1e-10 * *diagonal;
        *diagonal = rest.sqrt();
        self.size += usize::from(is_independent);
        self.triangle.truncate(self.size * (self.size + 1) / 2);
        is_independent
    }

    /// Multiplies `values` by L⁻¹, which is the first half of solving.
    pub fn whiten(&self, values: &mut [f64]) {
        substitute(&self.triangle, values);
    }

    /// The logarithm of L's determinant.
    pub fn log_determinant(&self) -> f64 {
        (0..self.size).map(|index| row_of(&self.triangle, index)[index].ln()).sum()
    }

    /// Turns the right-hand side into the solution.
    pub fn solve(&self, values: &mut [f64]) {
        self.whiten(values);
        for index in (0..self.size).rev() {
            let row = row_of(&self.triangle, index);
            let solved = values[index] / row[index];
            values[..index].iter_mut().zip(row).for_each(|(value, own)| *value -= own * solved);
            values[index] = solved;
        }
    }
}

fn row_of(triangle: &[f64], index: usize) -> &[f64] {
    &triangle[index * (index + 1) / 2..][..=index]
}

fn substitute(triangle: &[f64], values: &mut [f64]) {
    for index in 0..values.len() {
        let row = row_of(triangle, index);
        values[index] = (values[index] - dot(&row[..index], values)) / row[index];
    }
}

/// The h ≥ 0 that minimizes ‖Wh − v‖, from the rows of WᵀW and from Wᵀv. It is the active-set
/// method of Lawson and Hanson, "Solving least squares problems", chapter 23, so its zeros are exact.
pub fn non_negative_least_squares(gram: &[Vec<f64>], products: &[f64]) -> Vec<f64> {
    let count = products.len();
    let least_gradient = 1e-7 * products.iter().fold(0.0, |most: f64, x| most.max(*x));
    let (mut solution, mut free) = (vec![0.0; count], Vec::<usize>::new());
    let (mut factor, mut gradient, mut trial) = (Cholesky::default(), Vec::new(), Vec::new());
    // The method ends by itself; the bound guards against cycles by rounding.
    for _ in 0..3 * count {
        products.clone_into(&mut gradient);
        for &index in &free {
            gradient.iter_mut().zip(&gram[index]).for_each(|(g, own)| *g -= own * solution[index]);
        }
        free.iter().for_each(|&index| gradient[index] = 0.0);
        let steepest = (0..count).max_by(|&a, &b| gradient[a].total_cmp(&gradient[b]));
        let Some(next) = steepest.filter(|&next| gradient[next] > least_gradient) else { break };
        free.push(next);
        if !factor.push(free.iter().map(|&other| gram[next][other])) {
            break;
        }
        loop {
            trial.clear();
            trial.extend(free.iter().map(|&index| products[index]));
            factor.solve(&mut trial);
            // Go towards the trial until an unknown reaches zero.
            let blocked = free.iter().zip(&trial).filter(|(_, trial)| **trial < 0.0);
            let shares =
                blocked.map(|(&own, trial)| (solution[own] / (solution[own] - trial), own));
            let stop = shares.min_by(|a, b| a.0.total_cmp(&b.0));
            for (&index, trial) in free.iter().zip(&trial) {
                solution[index] += stop.map_or(1.0, |stop| stop.0) * (trial - solution[index]);
            }
            let Some((_, zero)) = stop else { break };
            solution[zero] = 0.0;
            free.retain(|&index| index != zero);
            factor.clear();
            for (nth, &index) in free.iter().enumerate() {
                factor.push(free[..=nth].iter().map(|&other| gram[index][other]));
            }
        }
    }
    solution
}

#[cfg(test)]
mod tests {
    use super::*;

    fn solved(columns: &[Vec<f64>], target: &[f64]) -> Vec<f64> {
        let against = |other: &[f64]| columns.iter().map(|own| dot(own, other)).collect();
        let gram: Vec<Vec<f64>> = columns.iter().map(|column| against(column)).collect();
        non_negative_least_squares(&gram, &against(target))
    }

    #[test]
    fn an_unknown_that_would_be_negative_is_zero() {
        // Without the constraint, (1, 3) is -2 × (1, 0) + 3 × (1, 1).
        let found = solved(&[vec![1.0, 0.0], vec![1.0, 1.0]], &[1.0, 3.0]);
        assert!(found[0] == 0.0 && (found[1] - 2.0).abs() < 1e-12);
    }

    #[test]
    fn every_solution_meets_the_conditions_for_a_minimum() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut vector = || (0..9).map(|_| random.f64()).collect::<Vec<_>>();
            let (columns, mut residue) = ((0..12).map(|_| vector()).collect::<Vec<_>>(), vector());
            let found = solved(&columns, &residue);
            for (column, amount) in columns.iter().zip(&found) {
                residue.iter_mut().zip(column).for_each(|(rest, own)| *rest -= amount * own);
            }
            for (column, &amount) in columns.iter().zip(&found) {
                let gradient = dot(column, &residue);
                assert!(amount >= 0.0 && gradient < 1e-5 && (amount * gradient).abs() < 1e-9);
            }
        }
    }
}
