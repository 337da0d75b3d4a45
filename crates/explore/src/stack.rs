//! Recursion that cannot overflow the stack.

/// No single level of a recursion in this crate takes more bytes than this.
const RED_ZONE: usize = 256 << 10;
const SEGMENT_SIZE: usize = 4 << 20;

/// Runs one level of a recursion over a tree, on a new stack segment if this one is nearly full.
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT_SIZE, level)
}
