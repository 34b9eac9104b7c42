//! Expressions other than calls.

pub mod construct;
pub mod enums;
pub mod expression;
pub mod integer;
pub mod member;
pub mod operator;
pub mod text;
