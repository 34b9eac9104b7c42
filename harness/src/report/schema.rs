//! `reports/schema.json`.
