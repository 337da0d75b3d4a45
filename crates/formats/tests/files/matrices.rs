//! Chains that a program gives as a matrix.

use hyperpctl_formats::{Matrix, ReadOptions, read_matrix};
use hyperpctl_limits::Budget;
use hyperpctl_model::MarkovModel;
use hyperpctl_text::Error;

use crate::reading::{labels, transitions, values};

fn dense(rows: [[f64; 2]; 2]) -> Matrix {
    let mut matrix = Matrix::new(2);
    for (source, row) in rows.into_iter().enumerate() {
        for (target, probability) in row.into_iter().enumerate() {
            matrix.add(source, target, probability);
        }
    }
    matrix
}

fn identity() -> Matrix {
    dense([[1.0, 0.0], [-0.0, 1.0]])
}

fn build(matrix: Matrix, options: &ReadOptions) -> Result<MarkovModel, Error> {
    read_matrix(matrix, options, &Budget::default())
}

#[track_caller]
fn assert_refused(matrix: Matrix, expected: &str) {
    let message = build(matrix, &ReadOptions::default()).unwrap_err().to_string();
    assert!(message.contains(expected), "{message}");
}

#[test]
fn a_double_counts_as_its_shortest_printed_form() {
    let matrix = dense([[0.1, 0.9], [1.0 / 3.0, 2.0 / 3.0]]);
    let model = build(matrix, &ReadOptions::default()).unwrap();
    assert_eq!(transitions(&model), "0>0:1/10 0>1:9/10 1>0:1/3 1>1:2/3");

    let mut options = ReadOptions::default();
    options.literal = true;
    let model = build(dense([[0.30000000000000004, 0.7], [0.0, 1.0]]), &options).unwrap();
    assert!(transitions(&model).starts_with("0>0:7500000000000001/25000000000000001"));
}

#[test]
fn entries_add_up_and_an_empty_row_gets_a_self_loop() {
    let mut matrix = Matrix::new(2);
    matrix.add(1, 0, "1/4");
    matrix.add(1, 1, "0.5");
    matrix.add(1, 0, 0.25);
    matrix.label("init", vec![1, 0, 1]);
    matrix.label("unused", Vec::new());
    matrix.variable("n", vec![-3, 4]);
    matrix.state_names(vec!["end".to_owned(), "start".to_owned()]);

    let model = build(matrix, &ReadOptions::default()).unwrap();
    assert_eq!(transitions(&model), "0>0:1 1>0:1/2 1>1:1/2");
    assert_eq!(labels(&model), "init[0, 1] unused[]");
    assert_eq!(values(&model), "n=-3 n=4");
    assert!(model.notices()[0].to_string().contains("state end: no transition leaves"));
}

#[test]
fn columns_are_the_sources_only_on_request() {
    let by_columns = dense([[0.25, 0.0], [0.75, 1.0]]);
    assert_refused(by_columns.clone(), "the option `transpose`");

    let mut options = ReadOptions::default();
    options.transpose = true;
    assert_eq!(transitions(&build(by_columns, &options).unwrap()), "0>0:1/4 0>1:3/4 1>1:1");
}

#[test]
fn totals_are_left_out_with_their_names_and_values() {
    let mut matrix = Matrix::new(3);
    for (source, row) in [[1.0, 3.0, 4.0], [0.0, 2.0, 2.0], [1.0, 5.0, 6.0]].into_iter().enumerate()
    {
        for (target, count) in row.into_iter().enumerate() {
            matrix.add(source, target, count);
        }
    }
    matrix.state_names(["a", "b", "All"].map(str::to_owned).into());
    matrix.variable("n", vec![7, 8]);

    let mut options = ReadOptions::default();
    options.normalise = true;
    let model = build(matrix, &options).unwrap();
    assert_eq!(transitions(&model), "0>0:1/4 0>1:3/4 1>1:1");
    assert_eq!(values(&model), "n=7 n=8");
    assert_eq!(model.state_named("All"), None);
}

#[test]
fn a_faulty_entry_is_named_by_its_row_and_column() {
    assert_refused(dense([[1.0, 0.0], [f64::NAN, 1.0]]), "row 1, column 0: `NaN` is not a number");
    assert_refused(dense([[1.5, -0.5], [0.0, 1.0]]), "row 0, column 1: the probability -0.5 is");
    assert_refused(dense([[1.0, 0.0], [0.5, 0.4]]), "row 1: the probabilities from state 1 sum");

    let mut matrix = identity();
    matrix.add(0, 2, 0.0);
    assert_refused(matrix, "row 0, column 2: state 2 is out of range");
}

#[test]
fn labels_variables_and_names_must_fit_the_states() {
    assert_refused(Matrix::new(0), "no states");
    assert_refused(Matrix::new(usize::MAX), "state limit");

    let mut matrix = identity();
    matrix.label("won", vec![2]);
    assert_refused(matrix, "in the label `won`, state 2 is out of range");

    let mut matrix = identity();
    matrix.variable("n", vec![1, 2, 3]);
    assert_refused(matrix, "2 states, but 3 values of the variable `n`");

    let mut matrix = identity();
    matrix.state_names(vec!["a".to_owned()]);
    assert_refused(matrix, "2 states, but 1 names");

    let mut matrix = identity();
    matrix.state_names(vec!["a".to_owned(), "a".to_owned()]);
    assert_refused(matrix, "states 0 and 1 are both named `a`");
}
