//! Gives expressions their types and their code.

pub mod call;
pub mod expression;
pub mod literal;
pub mod matching;
pub mod operator;
pub mod variant;
