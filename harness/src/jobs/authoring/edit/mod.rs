//! Edits a user's files without harming them: what an edit must leave alone, the new content, and
//! its writing.

mod claims;
mod original;
mod revision;
mod transaction;

pub use claims::Claims;
pub use original::{Edit, OriginalFile, bare};
pub use revision::{Revision, changed_meanwhile, encode};
pub use transaction::commit;
