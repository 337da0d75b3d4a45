//! Seeded property tests. On random chains and formulas, every engine, solver and reduction agrees
//! with a literal reading of the semantics in rational arithmetic.

mod closed_forms;
mod digits;
mod distributions;
mod generate;
mod history;
mod judge;
mod on_the_fly;
mod oracle;
mod over_states;
mod schedulers;
mod sequences;
mod settings;
mod splitting;
mod stages;
mod syntax;
mod ties;
mod values;
mod verdicts;
mod wider;
