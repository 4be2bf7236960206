//! Recursion as deep as the input, whatever the caller's stack.

use std::thread;

use crate::interrupt::Switch;
use crate::limits;

/// Levels that any caller's stack is trusted to hold.
const ON_CALLER: usize = 128;
const LEVELS_PER_STACK: usize = 2048;
/// A level takes several frames, as in a call of a built-in shape. Only what is used is committed.
const STACK_BYTES: usize = 32 << 20;

/// Levels after which a chain of definitions is unwound, and taken up from its far end.
pub(crate) const CHAIN: usize = LEVELS_PER_STACK;

/// Runs level number `depth` of a recursion, moving to a fresh stack at intervals.
/// `None` past [`limits::DEFINITION_DEPTH`], or when no more stack can be had.
#[inline]
pub(crate) fn descend<R: Send>(depth: usize, level: impl FnOnce() -> R + Send) -> Option<R> {
    if depth % LEVELS_PER_STACK == ON_CALLER { on_fresh_stack(depth, level) } else { Some(level()) }
}

#[cold]
fn on_fresh_stack<R: Send>(depth: usize, level: impl FnOnce() -> R + Send) -> Option<R> {
    if depth > limits::DEFINITION_DEPTH {
        return None;
    }
    let switch = Switch::current();
    let level = move || {
        switch.iter().for_each(Switch::attach);
        level()
    };
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, level);
        Some(worker.ok()?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
