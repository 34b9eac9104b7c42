//! A report in each of its forms. Each is a function of the report alone.

mod advice;
mod badge;
pub mod causes;
pub mod detail;
pub mod diff;
mod format;
mod github;
mod html;
pub mod inert;
mod junit;
mod lines;
mod listing;
mod markdown;
mod outline;
pub mod page;
mod summary;
pub mod terminal;

pub use format::Destination;
