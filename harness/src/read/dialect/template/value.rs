//! JSON and YAML values as templates see them, and back as JSON.

use std::fmt::{self, Write};
use std::sync::{Arc, Mutex};

use minijinja::State;
use minijinja::value::{Object, ObjectRepr, Value, ValueKind};

use super::DataError;
use crate::read::neighbours::{FileError, Neighbours};
use crate::system::data::{self, Data, Node};
use crate::system::lock;

/// A number that would be spelt otherwise after it was read, such as `1.10`.
#[derive(Debug)]
struct Numeral(Arc<str>);

/// The texts of the files beside a case, by name, each read only when it is asked for.
#[derive(Debug)]
pub struct Siblings {
    around: Neighbours,
    /// Why one could not be read, which a template has no way to be told.
    error: Mutex<Option<FileError>>,
}

/// The texts of the files that a rule's `prelude` could name, each read only when it is asked for.
#[derive(Debug)]
pub struct Preludes {
    /// It keeps the error of either.
    pub siblings: Arc<Siblings>,
    /// The dialect's `root`.
    pub root: Option<String>,
}

pub fn of(node: &Node) -> Value {
    match &node.data {
        Data::Null => Value::from(()),
        Data::Bool(it) => Value::from(*it),
        Data::Number(text) => {
            let whole = text.parse::<i64>().ok().map(Value::from);
            let number = whole.or_else(|| text.parse::<f64>().ok().map(Value::from));
            let same = number.filter(|it| it.to_string() == **text);
            same.unwrap_or_else(|| Value::from_object(Numeral(Arc::clone(text))))
        }
        Data::Text { text, .. } => Value::from(Arc::clone(text)),
        Data::List(items) => items.iter().map(of).collect(),
        Data::Map(entries) => {
            Value::from_pairs(entries.iter().map(|(key, it)| (Arc::clone(key), of(it))))
        }
    }
}

/// The filter `fromjson`. It reads a text as a file of records is read, so that keys keep their
/// order and numbers their digits.
pub fn from_json(state: &State<'_, '_>, value: &Value) -> Result<Value, minijinja::Error> {
    if value.is_undefined() {
        return Err(minijinja::ErrorKind::UndefinedError.into());
    }
    let Some(text) = value.as_str() else { return Err(DataError::NoText(value.kind()).into()) };
    // A value takes far more memory than its text, so each is paid for before it is made.
    state.consume_fuel(text.matches([',', '[', '{']).count() as u64)?;
    match data::json(text).map_err(DataError::Json)?.as_slice() {
        [only] => match only.errors().first() {
            Some(&problem) => Err(DataError::Json(problem.clone()).into()),
            None => Ok(of(only)),
        },
        values => Err(DataError::JsonValues(values.len()).into()),
    }
}

/// The filter `tojson`. The library's own is for HTML, and escapes `<` and `'`.
pub fn to_json(value: &Value) -> Result<String, minijinja::Error> {
    let joined = |parts: Result<Vec<String>, minijinja::Error>| parts.map(|it| it.join(","));
    Ok(match value.kind() {
        ValueKind::Undefined => return Err(minijinja::ErrorKind::UndefinedError.into()),
        // It holds an error, which a checked loop over it brings out.
        ValueKind::Invalid => {
            Value::from(vec![value.clone()])
                .try_iter()?
                .checked()
                .try_for_each(|it| it.map(drop))?;
            return Err(minijinja::ErrorKind::InvalidOperation.into());
        }
        ValueKind::Seq | ValueKind::Iterable => {
            format!("[{}]", joined(value.try_iter()?.map(|it| to_json(&it)).collect())?)
        }
        ValueKind::Map => {
            let entry = |key: Value| {
                Ok(format!(
                    "{}:{}",
                    to_json(&key.to_string().into())?,
                    to_json(&value.get_item(&key)?)?
                ))
            };
            format!("{{{}}}", joined(value.try_iter()?.map(entry).collect())?)
        }
        _ => match value.downcast_object_ref::<Numeral>() {
            Some(numeral) => numeral.to_json(),
            None => serde_json::to_string(value).unwrap_or_default(),
        },
    })
}

/// Writes a value into a template's text. What is no text is spelt as in JSON.
pub fn write(out: &mut dyn Write, value: &Value) -> Result<(), minijinja::Error> {
    Ok(match value.kind() {
        ValueKind::None | ValueKind::Bool | ValueKind::Seq | ValueKind::Map => {
            out.write_str(&to_json(value)?)
        }
        _ => write!(out, "{value}"),
    }?)
}

impl Numeral {
    fn to_json(&self) -> String {
        let text = &*self.0;
        let in_base = |prefix, base| i128::from_str_radix(text.strip_prefix(prefix)?, base).ok();
        if serde_json::from_str::<&serde_json::value::RawValue>(text).is_ok() {
            return text.to_owned();
        }
        let whole = in_base("0x", 16).or(in_base("0o", 8)).or(text.parse().ok());
        let fraction =
            || serde_json::Value::from(text.parse::<f64>().unwrap_or(f64::NAN)).to_string();
        whole.map_or_else(fraction, |it| it.to_string())
    }
}

impl Object for Numeral {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Siblings {
    pub fn new(around: &Neighbours) -> Arc<Self> {
        Arc::new(Self { around: around.clone(), error: Mutex::default() })
    }

    pub fn take_error(&self) -> Option<FileError> {
        lock(&self.error).take()
    }

    fn text(&self, name: &str) -> Result<Option<String>, FileError> {
        let path = self.around.path(name);
        if self.around.find(&path)?.is_some_and(|real| real.is_dir()) {
            return Ok(Some(String::new()));
        }
        Ok(self.around.bytes(&path)?.map(|it| String::from_utf8_lossy(&it).replace("\r\n", "\n")))
    }
}

impl Object for Siblings {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let keep = |why| *lock(&self.error) = Some(why);
        self.text(key.as_str()?).map_err(keep).ok()?.map(Value::from)
    }
}

impl Object for Preludes {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let keep = |why| *lock(&self.siblings.error) = Some(why);
        let piece = self.siblings.around.prelude(key.as_str()?, self.root.as_deref());
        Some(piece.map_err(keep).ok()?.source.text().into())
    }
}
