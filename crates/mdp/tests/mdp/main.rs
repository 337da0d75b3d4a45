//! Each algorithm against its definition, on small random MDPs.

mod graph;
mod leap;
mod oracle;
mod values;
