//! Calls: what they mean, their arguments, and dispatch on types.

pub mod arguments;
pub mod builtin;
pub mod call;
pub mod closure;
pub mod descriptor;
pub mod dispatch;
pub mod specialise;
pub mod view;
