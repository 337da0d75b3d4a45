//! Model files: one folder for each format, all over the validating builder of the model crate.
//!
//! | Layer | Modules |
//! | --- | --- |
//! | Entry points | `load`, which asks `detect`; `save`, which tells of `losses` |
//! | The formats | `dtmc`, `json`, `tra`, `drn`, `table`, `dot`, and `matrix` for a chain that a program holds |
//! | What those share | `common`, and the user's `options`, `format` and `output` |

mod common;
mod detect;
mod dot;
mod drn;
mod dtmc;
mod format;
mod json;
mod load;
mod losses;
mod matrix;
mod options;
mod output;
mod save;
mod table;
mod tra;

pub use dot::draw;
pub use format::Format;
pub use load::{load, read};
pub use matrix::{Entry, Matrix, read_matrix};
pub use options::ReadOptions;
pub use save::{save, validate_output};
