//! The sizes at which one method gives way to another.

/// The sizes at which one method gives way to another. Tests lower them, so that every method
/// meets the oracle on tiny inputs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Thresholds {
    /// Up to this many unknowns, elimination on a dense matrix is quicker than any call.
    pub dense_unknowns: usize,
    /// Up to this many unknowns, even a factorisation that fills in wholly costs little.
    pub small_unknowns: usize,
    /// If a sweep of Gauss–Seidel keeps less than this share of any error, a few dozen sweeps do,
    /// which no factorisation beats.
    pub quick_sweep: f64,
    /// If a step keeps at most this share, a dozen steps do, and they are cheaper than a Krylov method's.
    pub quick_step: f64,
    /// A larger system is factorised too if the square of its widest breadth-first level is at most
    /// this many times its size.
    pub narrow_factor: usize,
    /// Up to this many unknowns, a factorisation is still worth a last try.
    pub factorable_unknowns: usize,
    /// Up to this many unknowns, exact elimination works in fractions, and above it by lifting.
    pub fraction_unknowns: usize,
    /// Up to this many unknowns on cycles, exact elimination is as cheap as more digits.
    pub eliminated_unknowns: usize,
    /// A step bound up to this is always worked off step by step. A larger one is called far.
    pub near_steps: u64,
    /// The most operations that are spent on a power of a matrix, for a far bound.
    pub power_operations: f64,
    /// A product with so few transitions is always built.
    pub small_transitions: f64,
    /// Without cycles a built product is solved in one pass, which is worth this many transitions.
    pub acyclic_transitions: f64,
    /// Any product is built if the transitions reached are fewer than this share of all its tuples.
    pub sparse_share: f64,
    /// A product is built on the fly only if the whole one has more tuples than these.
    pub on_the_fly_tuples: f64,
    /// The transitions that one question may explore on the fly. Such a product serves a single
    /// term, so this bounds what is lost against a whole one that many terms share.
    pub on_the_fly_transitions: f64,
    /// No product may take more memory than this, even if more is free.
    pub product_bytes: f64,
    /// The most products that a path formula keeps of those built for a single tuple.
    pub single_tuple_products: usize,
    /// So many of the latest path formulas keep the product with their automaton, in case of a tie.
    pub automaton_products: usize,
    /// The most outcomes of searches that are remembered.
    pub remembered_searches: usize,
    /// A measure is split by run only if its runs reach more tuples of states than these.
    pub split_tuples: f64,
    /// To split it, a comparison between runs is evaluated for at most this share of those tuples.
    pub compared_share: f64,
    /// For each tuple of the product that it spares, a series may take so many operations.
    pub series_operations: f64,
    /// A series is tried only if the product has so many tuples for each that runs may start in.
    pub tuples_per_series: f64,
    /// So many terms that differ only in the states that they ask about, or only in a step bound, are a family.
    pub family_terms: usize,
    /// A `sum`, `max` or `min` over so many values is a loop over one term, if it can be. A shorter one
    /// is written out, so that the search has bounds on each of its terms.
    pub looped_values: usize,
    /// A distribution eliminates a large component if that takes no more operations than these.
    pub forward_operations: usize,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self {
            dense_unknowns: 48,
            small_unknowns: 400,
            quick_sweep: 0.6,
            quick_step: 0.25,
            narrow_factor: 16,
            factorable_unknowns: 20_000,
            fraction_unknowns: 24,
            eliminated_unknowns: 100,
            near_steps: 4096,
            power_operations: 4e9,
            small_transitions: 2e4,
            acyclic_transitions: 3e7,
            sparse_share: 1.0 / 8.0,
            on_the_fly_tuples: 4e6,
            on_the_fly_transitions: 3e7,
            product_bytes: f64::INFINITY,
            single_tuple_products: 64,
            automaton_products: 4,
            remembered_searches: 1 << 21,
            split_tuples: 1e4,
            compared_share: 1.0 / 16.0,
            series_operations: 96.0,
            tuples_per_series: 32.0,
            family_terms: 6,
            looped_values: 32,
            forward_operations: 20_000_000,
        }
    }
}
