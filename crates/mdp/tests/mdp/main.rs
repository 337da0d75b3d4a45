//! Each algorithm against its definition, on small random MDPs.

mod graph;
mod oracle;
mod values;
