//! Outlines against closed forms, and against brute force on random ones.

mod build;
mod closed_forms;
mod random;
