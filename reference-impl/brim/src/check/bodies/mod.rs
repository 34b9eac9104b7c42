//! Checks statements and expressions.

pub mod binding;
pub mod call;
pub mod construct;
pub mod expression;
pub mod function;
pub mod operator;
