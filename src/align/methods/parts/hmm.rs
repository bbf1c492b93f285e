//! A hidden Markov model that stays in a state or goes on to the next, each with a chance of 1/2,
//! and in which the chance of a frame is e to the minus cost: Joder and Schuller, equations 2 and 4.

use super::corridor::Corridor;
use super::costs::Costs;
use super::path::Cell;
use super::warping::WarpStep;

/// The penalty for skipping a state. It is far above any cost, so that happens only where anchors
/// leave too few frames for them all.
const SKIPPING: f64 = 1e6;
/// Frames and states from the likeliest path beyond which the chances are taken to be zero.
const REACH: usize = 40;

/// The steps whose cheapest path is Viterbi's. The chances of 1/2 are the same for every path.
pub fn viterbi_steps() -> Vec<WarpStep> {
    let mut steps = WarpStep::single(1.0, 0.0);
    steps.iter_mut().filter(|step| step.rows == 0).for_each(|step| step.penalty = SKIPPING);
    steps
}

/// The forward-backward algorithm between the ends of the `likeliest` path. `visit` is given each
/// cell with its chance, given all the frames.
pub fn posteriors(
    costs: &dyn Costs,
    corridor: &Corridor,
    likeliest: &[Cell],
    mut visit: impl FnMut(Cell, f64),
) {
    let (corridor, start, end) =
        (corridor.around(likeliest, REACH), likeliest[0], likeliest[likeliest.len() - 1]);
    // The logarithms of chances in a row, from its first column.
    type Logs = (usize, Vec<f64>);
    let at = |logs: &Logs, column: usize| {
        *logs.1.get(column.wrapping_sub(logs.0)).unwrap_or(&f64::NEG_INFINITY)
    };
    let row_of = |row, before: &dyn Fn(usize) -> f64| -> Logs {
        let span = corridor.span(row);
        let mut own = vec![0.0; span.len()];
        costs.fill(row, span.start, 1, &mut own);
        (span.start, span.zip(own).map(|(column, cost)| before(column) - f64::from(cost)).collect())
    };
    let only =
        |wanted: usize, column: usize| if column == wanted { 0.0 } else { f64::NEG_INFINITY };

    let mut forward = vec![row_of(start.row, &|column| only(start.column, column))];
    for row in start.row + 1..=end.row {
        let last = &forward[forward.len() - 1];
        forward.push(row_of(row, &|own| log_sum(at(last, own), at(last, own.wrapping_sub(1)))));
    }
    let whole = at(&forward[forward.len() - 1], end.column);
    if !whole.is_finite() {
        likeliest.iter().for_each(|&cell| visit(cell, 1.0));
        return;
    }
    let mut next: Option<Logs> = None;
    for (row, forward) in (start.row..end.row + 1).zip(&forward).rev() {
        let backward = |own: usize| match &next {
            Some(next) => log_sum(at(next, own), at(next, own + 1)),
            None => only(end.column, own),
        };
        for column in corridor.span(row) {
            visit(Cell { row, column }, (at(forward, column) + backward(column) - whole).exp());
        }
        next = Some(row_of(row, &backward));
    }
}

fn log_sum(a: f64, b: f64) -> f64 {
    let (low, high) = (a.min(b), a.max(b));
    if low.is_finite() { high + (low - high).exp().ln_1p() } else { high }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_between_two_states_is_shared_by_its_likelihoods() {
        // The middle frame is three times as likely in the second state.
        let costs = vec![[0.7, 0.2], [3f32.ln(), 0.0], [0.1, 0.9]];
        let likeliest = [(0, 0), (1, 1), (2, 1)].map(|(row, column)| Cell { row, column });
        let (corridor, mut chances) = (Corridor::whole(0..3, 0..2).unwrap(), [[0.0; 2]; 3]);
        posteriors(&costs, &corridor, &likeliest, |cell, chance| {
            chances[cell.row][cell.column] = chance
        });
        let wanted = [1.0, 0.0, 0.25, 0.75, 0.0, 1.0];
        assert!(chances.as_flattened().iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-6));
    }
}
