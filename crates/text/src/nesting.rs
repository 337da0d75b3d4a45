//! Deeply nested input: the limit on it, and recursion that cannot overflow the stack.

/// The deepest nesting that any parser accepts.
pub const MAX_NESTING: usize = 1000;

/// The message for input that passes [`MAX_NESTING`].
pub const TOO_DEEP: &str = "this passes the nesting limit of 1,000 levels";

/// No single level of a recursion over a tree takes more bytes than this.
const RED_ZONE: usize = 256 << 10;
const SEGMENT_SIZE: usize = 4 << 20;

/// Runs one level of a recursion over a tree, on a new stack segment if this one is nearly full.
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT_SIZE, level)
}
