//! Shows a report: on the terminal, as JSON, as HTML and in the other formats. Each is a function
//! of the report alone.

mod advice;
mod causes;
pub mod changes;
pub mod detail;
pub mod diff;
mod format;
mod formats;
mod html;
pub mod inert;
mod listing;
mod outline;
pub mod page;
mod summary;
pub mod terminal;

pub use format::Destination;
