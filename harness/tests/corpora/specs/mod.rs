//! Other projects' specs and manuals, whose examples stand in Markdown.

pub mod commonmark;
pub mod djot;
pub mod falderal;
pub mod grammars;
pub mod pydantic;
pub mod rustdoc;
pub mod starlark;
pub mod toml_spec;
pub mod ty;
