//! The full n-fold product, as the paper's algorithm builds it.

use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_model::{Chain, MAX_STATES, Rows, State, Weight};
use sprs::{CsMatI, kronecker_product};

/// Two Kronecker products of weight indices, and the rows made from them.
const BYTES_PER_TRANSITION: f64 = 32.0;
/// The row offsets of those three matrices.
const BYTES_PER_STATE: f64 = 24.0;

type Matrix = CsMatI<u32, State, usize>;

/// The product of `copies` copies of `chain`; with none, a single state.
pub fn self_composition(chain: &Chain, copies: usize, budget: &Budget) -> Result<Chain, Limit> {
    let states = (chain.states() as f64).powi(copies as i32);
    let transitions = (chain.transitions() as f64).powi(copies as i32);
    let what = format!(
        "the product of {copies} copies, with {states:.3e} states and {transitions:.3e} transitions,"
    );
    budget.reserve(transitions * BYTES_PER_TRANSITION + states * BYTES_PER_STATE, &what)?;
    if states > MAX_STATES as f64 {
        return Err(Limit::Memory(format!("{what} passes the state limit, whatever the memory")));
    }

    budget.enter(Phase::Composing);
    let mut single_state = Rows::default();
    single_state.push(&[(0, Weight::ONE)]);
    let mut product = single_state.finish(chain.weight_table());
    for _ in 0..copies {
        product = times(&product, chain, budget)?;
    }
    Ok(product)
}

/// The product of two chains. The weight table of `left` extends that of `right`.
fn times(left: &Chain, right: &Chain, budget: &Budget) -> Result<Chain, Limit> {
    // sprs multiplies machine numbers, and probabilities must stay exact. So each side's weight
    // indices are composed with the other's pattern of ones. The two results have the same pattern,
    // and hold the two factors of every entry.
    let lefts = kronecker_product(weight_indices(left).view(), ones(right).view());
    budget.check()?;
    let rights = kronecker_product(ones(left).view(), weight_indices(right).view());

    let mut weight_table = left.weight_table();
    let weights: Vec<Weight> =
        left.probabilities().iter().map(|value| weight_table.intern(value.clone())).collect();

    let mut rows = Rows::default();
    let mut row = Vec::new();
    let row_pairs = lefts.outer_iterator().zip(rights.outer_iterator());
    for (state, (left_row, right_row)) in row_pairs.enumerate() {
        budget.tick(state)?;
        let factors = left_row.data().iter().zip(right_row.data());
        let products = factors.map(|(&left_index, &right_index)| {
            weight_table.product(weights[left_index as usize], weights[right_index as usize])
        });

        row.clear();
        row.extend(left_row.indices().iter().copied().zip(products));
        rows.push(&row);
    }
    Ok(rows.finish(weight_table))
}

fn weight_indices(chain: &Chain) -> Matrix {
    matrix(chain, |weight| weight.index() as u32)
}

fn ones(chain: &Chain) -> Matrix {
    matrix(chain, |_| 1)
}

/// The matrix with the pattern of `chain`, and the `entry` of each weight.
fn matrix(chain: &Chain, entry: impl Fn(Weight) -> u32) -> Matrix {
    let mut offsets = vec![0];
    let mut targets = Vec::with_capacity(chain.transitions());
    let mut entries = Vec::with_capacity(chain.transitions());
    for state in 0..chain.states() as State {
        for (target, weight) in chain.row(state) {
            targets.push(target);
            entries.push(entry(weight));
        }
        offsets.push(targets.len());
    }
    Matrix::new((chain.states(), chain.states()), offsets, targets, entries)
}
