//! The seeds and options under which each test runs.

use std::ops::Range;

use hyperpctl::{BuiltIn, Engine, Options, Reduction};

/// Set `HYPERPCTL_SEEDS` to try more.
pub(crate) fn seeds(usual: u64) -> Range<u64> {
    match std::env::var("HYPERPCTL_SEEDS") {
        Ok(count) => 0..count.parse().unwrap(),
        Err(_) => 0..usual,
    }
}

/// The default options on one thread, with a `change`.
pub(crate) fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    options.threads = 1;
    change(&mut options);
    options
}

/// Options under which no product is built unless it must be.
pub(crate) fn matrix_free() -> Options {
    options(|options| {
        options.thresholds.small_transitions = 0.0;
        options.thresholds.acyclic_transitions = 0.0;
        options.thresholds.sparse_share = 0.0;
    })
}

/// Options under which every term is split by run if it can be, and two terms are a family.
pub(crate) fn splitting() -> Options {
    options(|options| {
        let thresholds = &mut options.thresholds;
        thresholds.split_tuples = 0.0;
        thresholds.compared_share = 1.0;
        thresholds.series_operations = 1e5;
        thresholds.tuples_per_series = 0.0;
        thresholds.family_terms = 2;
    })
}

/// The same, and every range is a loop if it can be.
pub(crate) fn looping() -> Options {
    let mut options = splitting();
    options.thresholds.looped_values = 1;
    options
}

/// Options under which the product for every until is built on the fly.
pub(crate) fn on_the_fly() -> Options {
    options(|options| options.thresholds.on_the_fly_tuples = 0.0)
}

/// Options under which every step bound counts as far.
fn far_bounds() -> Options {
    options(|options| options.thresholds.near_steps = 0)
}

/// At the finest precision no steps count as accurate, so every method for far bounds has its turn.
pub(crate) fn every_far_method() -> Vec<Options> {
    let mut settings = vec![far_bounds(), far_bounds(), far_bounds(), matrix_free()];
    settings[1].precision = 1e-15;
    settings[2].precision = 1e-15;
    settings[2].thresholds.power_operations = 0.0;
    settings[3].precision = 1e-15;
    settings[3].thresholds.near_steps = 0;
    settings
}

/// Options that send tiny inputs down the paths that only large ones take.
pub(crate) fn as_if_large() -> Vec<Options> {
    let with_solver = |solver: BuiltIn| {
        let mut options = matrix_free();
        options.solver = Some(solver.into());
        options.max_iterations = 2000;
        options
    };
    let with_systems = |small_unknowns, narrow_factor, factorable_unknowns| {
        options(|options| {
            let thresholds = &mut options.thresholds;
            thresholds.dense_unknowns = 0;
            thresholds.small_unknowns = small_unknowns;
            thresholds.quick_sweep = 0.0;
            thresholds.narrow_factor = narrow_factor;
            thresholds.factorable_unknowns = factorable_unknowns;
            thresholds.fraction_unknowns = 0;
            thresholds.eliminated_unknowns = 0;
        })
    };
    let mut swept = with_systems(0, 0, 0);
    swept.thresholds.quick_sweep = f64::INFINITY;
    let mut far_and_matrix_free = matrix_free();
    far_and_matrix_free.thresholds.near_steps = 0;
    vec![
        matrix_free(),
        with_solver(BuiltIn::ValueIteration),
        with_systems(usize::MAX, 0, 0),
        with_systems(0, 1, usize::MAX),
        with_systems(0, 0, 0),
        swept,
        far_bounds(),
        far_and_matrix_free,
        options(|options| options.thresholds.remembered_searches = 2),
    ]
}

/// Both engines, each solver, each path for large inputs, and each reduction as the only one that
/// is off or on.
pub(crate) fn every_setting() -> Vec<Options> {
    let mut all = vec![
        options(|_| {}),
        options(|options| options.engine = Engine::Naive),
        options(|options| options.disabled = Reduction::all().collect()),
    ];
    all.push(splitting());
    all.push(looping());
    all.push(on_the_fly());
    all.extend(as_if_large());
    for solver in BuiltIn::all() {
        all.push(options(|options| {
            options.solver = Some(solver.into());
            options.max_iterations = 2000;
        }));
    }
    for reduction in Reduction::all() {
        let others = Reduction::all().filter(|&other| other != reduction).collect();
        all.push(options(|options| options.disabled = vec![reduction]));
        all.push(options(|options| options.disabled = others));
    }
    all
}
