//! The library as programs use it, on models whose values are known.

mod far_bounds;
mod interface;
mod large_mdps;
mod many_runs;
mod precision;
mod reductions;
mod wider_logic;
