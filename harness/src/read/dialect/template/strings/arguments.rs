//! The arguments of a call of a string method, by position or by Python's names for them.

use minijinja::value::{Kwargs, from_args};
use minijinja::{Error, ErrorKind, Value};

/// What one call was given.
pub struct Arguments<'a> {
    method: &'a str,
    positional: &'a [Value],
    named: Kwargs,
}

/// One parameter of a method, with its value if the call gives it one.
pub struct Argument<'a> {
    of: &'a Arguments<'a>,
    name: &'static str,
    value: Option<&'a Value>,
}

/// Why a method cannot be called so. Each continues a sentence that starts with the method's name.
#[derive(Debug, thiserror::Error)]
pub enum MethodError {
    #[error("is given too many arguments")]
    TooMany,
    #[error("has no argument `{0}`")]
    UnknownName(String),
    #[error("is given `{0}` twice")]
    Twice(String),
    #[error("needs {wanted} as its `{name}`")]
    Wrong { name: &'static str, wanted: &'static str },
    #[error("does not find `{0}`, for which `find` would give -1")]
    NotFound(String),
    #[error("is left out, since a template has texts and no bytes")]
    NoBytes,
}

impl<'a> Arguments<'a> {
    pub fn new(method: &'a str, given: &'a [Value]) -> Result<Self, Error> {
        let (positional, named): (&[Value], Kwargs) = from_args(given)?;
        Ok(Self { method, positional, named })
    }

    /// The arguments for a method's parameters, in the order of those.
    pub fn bind<const N: usize>(
        &self,
        names: [&'static str; N],
    ) -> Result<[Argument<'_>; N], Error> {
        if self.positional.len() > N {
            return Err(self.error(MethodError::TooMany));
        }
        let mut values: [Option<&Value>; N] = std::array::from_fn(|at| self.positional.get(at));
        for name in self.named.args() {
            let Some(at) = names.iter().position(|known| *known == name) else {
                return Err(self.error(MethodError::UnknownName(name.to_owned())));
            };
            if values[at].replace(self.named.peek(name)?).is_some() {
                return Err(self.error(MethodError::Twice(name.to_owned())));
            }
        }
        // A field that the item lacks must not pass for an argument that was left out.
        if values.iter().flatten().any(|it| it.is_undefined()) {
            return Err(ErrorKind::UndefinedError.into());
        }
        Ok(std::array::from_fn(|at| Argument { of: self, name: names[at], value: values[at] }))
    }

    /// The text that is a method's one argument.
    pub fn only_text(&self) -> Result<&str, Error> {
        let [only] = self.bind(["argument"])?;
        only.text()
    }

    pub fn error(&self, why: MethodError) -> Error {
        Error::new(ErrorKind::InvalidOperation, format!("`{}` {why}", self.method))
    }
}

impl<'a> Argument<'a> {
    /// Its value, unless that is left out or is `none`.
    pub fn optional(&self) -> Option<&'a Value> {
        self.value.filter(|it| !it.is_none())
    }

    pub fn text(&self) -> Result<&'a str, Error> {
        self.value.and_then(Value::as_str).ok_or_else(|| self.needs("a text"))
    }

    pub fn optional_text(&self) -> Result<Option<&'a str>, Error> {
        self.optional().map(|_| self.text()).transpose()
    }

    pub fn optional_integer(&self) -> Result<Option<i64>, Error> {
        let integer = |it: &Value| it.as_i64().ok_or_else(|| self.needs("a whole number"));
        self.optional().map(integer).transpose()
    }

    /// A width, of which a negative one counts as 0.
    pub fn width(&self) -> Result<usize, Error> {
        let width = self.optional_integer()?.ok_or_else(|| self.needs("a whole number"))?;
        Ok(usize::try_from(width.max(0)).unwrap_or(usize::MAX))
    }

    /// How often something may be done. With no value or a negative one, there is no limit.
    pub fn limit(&self) -> Result<usize, Error> {
        Ok(self.optional_integer()?.and_then(|it| it.try_into().ok()).unwrap_or(usize::MAX))
    }

    /// The error for a value that is not what is `wanted`, such as "a text".
    pub fn needs(&self, wanted: &'static str) -> Error {
        self.of.error(MethodError::Wrong { name: self.name, wanted })
    }
}
