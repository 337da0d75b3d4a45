//! The parser, the readers, lumping, the Kronecker kernel and each solver, one by one.
#![allow(missing_docs, reason = "criterion's macros define public functions")]

use std::fmt::Write;
use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use hyperpctl_formats::{ReadOptions, load, read, save};
use hyperpctl_limits::Budget;
use hyperpctl_model::{MarkovModel, lump};
use hyperpctl_product::{Class, Kronecker, Mask};
use hyperpctl_solver_host::{BuiltIn, Request, Solver, SparseRows};
use hyperpctl_text::Source;

/// Jumps about on `size` states, and leaks into one more. Its second variable changes nothing.
fn program(size: usize, copies: usize) -> Source {
    let text = format!(
        "dtmc module m x : [0..{size}]; y : [0..{copies} - 1];
        [] x < {size} -> 0.5:(x'=mod(2*x+1, {size})) + 0.25:(x'=mod(x+1, {size})) + 0.2:(y'=mod(y+1, {copies})) + 0.05:(x'={size});
        [] x = {size} -> true; endmodule label \"goal\" = x = 0;"
    );
    Source::new("bench.pm", text)
}

fn model(size: usize, copies: usize) -> MarkovModel {
    read(&program(size, copies), &ReadOptions::default(), &Budget::default()).unwrap()
}

fn parser(criterion: &mut Criterion) {
    let mut text = "forall s, t. true".to_owned();
    (0..1000).for_each(|bound| {
        _ = write!(text, " & (a(s) -> P(b(s) U<={bound} c(t)) <= 0.25 * P(F c(s)))")
    });
    let source = Source::new("formula", text);
    criterion.bench_function("parser", |bencher| {
        bencher.iter(|| hyperpctl_logic::parse(black_box(&source)).unwrap())
    });
}

fn readers(criterion: &mut Criterion) {
    let (folder, chain, budget) =
        (tempfile::tempdir().unwrap(), model(20_000, 1), Budget::default());
    let mut group = criterion.benchmark_group("read");
    group.throughput(Throughput::Elements(chain.chain().transitions() as u64));
    for extension in ["dtmc", "json", "tra", "drn"] {
        let path = folder.path().join("model").with_extension(extension);
        save(&chain, &path, &budget).unwrap();
        group.bench_function(extension, |bencher| {
            bencher.iter(|| load(&path, &ReadOptions::default(), &budget).unwrap())
        });
    }
    group.bench_function("prism", |bencher| bencher.iter(|| model(20_000, 1)));
}

fn lumping(criterion: &mut Criterion) {
    let chain = model(5003, 10);
    let mut classes = vec![0; chain.chain().states()];
    chain
        .labels()
        .iter()
        .filter(|label| label.name == "goal")
        .flat_map(|label| &label.states)
        .for_each(|&state| classes[state as usize] = 1);
    criterion.bench_function("lump", |bencher| {
        bencher.iter(|| lump(chain.chain(), &classes, &Budget::default()).unwrap())
    });
}

fn kernel(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("kernel");
    for (size, copies) in [(700, 2), (80, 3)] {
        let chain = model(size, 1);
        let axes = vec![&**chain.chain(); copies];
        let length = chain.chain().states().pow(copies as u32);
        let x = vec![0.5; length];
        let mut y = vec![0.0; length];
        let classes = vec![Class::Open; length];
        group.throughput(Throughput::Elements(length as u64));
        for (name, operator) in
            [("detected", Kronecker::new(&axes)), ("portable", Kronecker::new(&axes).portable())]
        {
            let mask = Mask { classes: &classes, one: 1.0, cap: 1.0 };
            group.bench_function(format!("{copies} axes, {name}"), |bencher| {
                bencher.iter(|| operator.apply(black_box(&x), &mut y, mask))
            });
        }
    }
}

fn solvers(criterion: &mut Criterion) {
    const SIDE: u32 = 40;
    let mut rows = SparseRows::default();
    for state in 0..SIDE * SIDE {
        let neighbours = [state.wrapping_sub(SIDE), state.wrapping_sub(1), state + 1, state + SIDE];
        rows.push(
            neighbours.into_iter().filter(|&next| next < SIDE * SIDE).map(|next| (next, 0.245)),
        );
    }
    let b: Vec<f64> = (0..SIDE * SIDE).map(|state| f64::from(state % 3) / 100.0).collect();
    let request = Request { matrix: &rows, b: &b, tolerance: 1e-10, max_iterations: 100_000 };
    let mut group = criterion.benchmark_group("solve");
    for solver in BuiltIn::all().map(Solver::from) {
        group.bench_function(&solver.name, |bencher| {
            bencher.iter(|| solver.solve(&request, &Budget::default()))
        });
    }
}

criterion_group!(parts, parser, readers, lumping, kernel, solvers);
criterion_main!(parts);
