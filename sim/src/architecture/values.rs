//! The values that a key can take.

use std::fmt::Display;

use hw266_model::ChromaFormat;
use hw266_model::ibc::Invalidation;
use toml::Value;

use crate::level::Level;

/// Reads and writes the value of a key. The error says what is allowed, and what comes nearest.
pub(super) trait Domain {
    type Type;

    /// What is allowed, in words that follow "must be".
    fn describe(&self) -> String;

    /// The error is the nearest value that is allowed, if there is one.
    fn read(&self, value: &Value) -> Result<Self::Type, Option<Value>>;

    fn write(&self, value: &Self::Type) -> Value;
}

/// The number that a user meant, also in quotes.
fn meant(value: &Value) -> Option<f64> {
    let number = match value {
        Value::Integer(number) => *number as f64,
        Value::Float(number) => *number,
        Value::String(text) => text.trim().parse().ok()?,
        _ => return None,
    };
    number.is_finite().then_some(number)
}

/// Takes a number that `nearest` leaves as it is.
fn read_number(value: &Value, nearest: impl Fn(f64) -> f64) -> Result<f64, Option<Value>> {
    let number = meant(value).ok_or(None)?;
    if nearest(number) == number && !value.is_str() { Ok(number) } else { Err(Some(plain(nearest(number)))) }
}

fn plain(number: f64) -> Value {
    if number.fract() == 0.0 { Value::Integer(number as i64) } else { Value::Float(number) }
}

pub(super) struct Whole(pub u32, pub u32);

impl Domain for Whole {
    type Type = u32;

    fn describe(&self) -> String {
        format!("a whole number from {} to {}", self.0, self.1)
    }

    fn read(&self, value: &Value) -> Result<u32, Option<Value>> {
        read_number(value, |number| number.round().clamp(self.0.into(), self.1.into())).map(|number| number as u32)
    }

    fn write(&self, value: &u32) -> Value {
        Value::Integer((*value).into())
    }
}

pub(super) struct PowerOfTwo(pub u32, pub u32);

impl Domain for PowerOfTwo {
    type Type = u32;

    fn describe(&self) -> String {
        format!("a power of two from {} to {}", self.0, self.1)
    }

    fn read(&self, value: &Value) -> Result<u32, Option<Value>> {
        let nearest = |number: f64| (number.ceil() as u32).clamp(self.0, self.1).next_power_of_two().into();
        read_number(value, nearest).map(|number| number as u32)
    }

    fn write(&self, value: &u32) -> Value {
        Value::Integer((*value).into())
    }
}

pub(super) struct Real(pub f64, pub f64);

impl Domain for Real {
    type Type = f64;

    fn describe(&self) -> String {
        format!("a number from {} to {}", self.0, self.1)
    }

    fn read(&self, value: &Value) -> Result<f64, Option<Value>> {
        read_number(value, |number| number.clamp(self.0, self.1))
    }

    fn write(&self, value: &f64) -> Value {
        plain(*value)
    }
}

pub(super) struct Flag;

impl Domain for Flag {
    type Type = bool;

    fn describe(&self) -> String {
        "true or false".into()
    }

    fn read(&self, value: &Value) -> Result<bool, Option<Value>> {
        let spelled = || value.as_str()?.to_lowercase().parse().ok();
        value.as_bool().ok_or_else(|| spelled().or(meant(value).map(|number| number != 0.0)).map(Value::Boolean))
    }

    fn write(&self, value: &bool) -> Value {
        Value::Boolean(*value)
    }
}

/// One of some values, by the name that it displays as.
pub(super) struct OneOf<T: 'static>(pub &'static [T]);

pub(super) const CHROMA_FORMATS: OneOf<ChromaFormat> = OneOf(&ChromaFormat::ALL);

impl<T: Copy + Display> Domain for OneOf<T> {
    type Type = T;

    fn describe(&self) -> String {
        let names: Vec<_> = self.0.iter().map(|it| format!("\"{it}\"")).collect();
        format!("one of {}", names.join(", "))
    }

    fn read(&self, value: &Value) -> Result<T, Option<Value>> {
        let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let letters = |name: &str| name.to_lowercase().replace(|it: char| !it.is_alphanumeric(), "");
        let similar = || self.0.iter().find(|it| letters(&it.to_string()) == letters(&text));
        self.0.iter().find(|it| it.to_string() == text).copied().ok_or_else(|| similar().map(|it| self.write(it)))
    }

    fn write(&self, value: &T) -> Value {
        Value::String(value.to_string())
    }
}

/// An invalidation rule that the RTL has. Its place in [`INVALIDATIONS`] is the value of the RTL's parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct InvalidationRule(&'static str, pub Invalidation);

pub(super) const INVALIDATIONS: OneOf<InvalidationRule> = OneOf(&[
    InvalidationRule("half-ahead", Invalidation::HalfAhead),
    InvalidationRule("current-max", Invalidation::CurrentMax),
    InvalidationRule("none", Invalidation::None),
]);

impl Display for InvalidationRule {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0)
    }
}

pub(super) struct Levels;

impl Domain for Levels {
    type Type = Level;

    fn describe(&self) -> String {
        "a level from \"1\" to \"6.3\"".into()
    }

    fn read(&self, value: &Value) -> Result<Level, Option<Value>> {
        let number = meant(value).ok_or(None)?;
        let idc = (16.0 * number.trunc() + 30.0 * number.fract()).round() as u8;
        number.to_string().parse().map_err(|_| Some(self.write(&Level::at_least(idc))))
    }

    fn write(&self, value: &Level) -> Value {
        Value::String(value.to_string())
    }
}
