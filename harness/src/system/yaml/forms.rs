//! The JSON Schemas of the values that read themselves by hand, and so cannot derive one.

use std::collections::BTreeMap;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

use super::{Entries, Located, OneOrMany, Shorthand, Timeout, VersionOne};

/// Gives a type the schema that `make` builds, written out wherever the type is used.
macro_rules! form {
    ($([$($generics:tt)*])? for $type:ty = $make:expr) => {
        impl$(<$($generics)*>)? schemars::JsonSchema for $type {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> std::borrow::Cow<'static, str> {
                std::any::type_name::<Self>().into()
            }

            fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
                let make: fn(&mut schemars::SchemaGenerator) -> schemars::Schema = $make;
                make(generator)
            }
        }
    };
}

pub(crate) use form;

form!([T: JsonSchema] for Located<T> = like::<T>);
form!([T: JsonSchema] for OneOrMany<T> = either::<T, Vec<T>>);
form!([T: JsonSchema] for Shorthand<T> = either::<T, String>);
form!([T: JsonSchema] for Entries<T> = like::<BTreeMap<String, T>>);
form!(for Timeout = like::<String>);
form!(for VersionOne = |_| json_schema!({"enum": [1, "1"]}));

pub fn like<T: JsonSchema>(generator: &mut SchemaGenerator) -> Schema {
    generator.subschema_for::<T>()
}

pub fn either<A: JsonSchema, B: JsonSchema>(generator: &mut SchemaGenerator) -> Schema {
    json_schema!({"anyOf": [like::<A>(generator), like::<B>(generator)]})
}
