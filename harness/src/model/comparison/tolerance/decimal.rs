//! Exact arithmetic on numbers as they are printed. A float would take `1e400` for `1e500`, and
//! find 1.1 more than a tenth away from 1.

use num_bigint::BigInt;

/// A number with more digits is not worked with, and so must be printed just as it is expected.
const MOST_DIGITS: usize = 2000;
/// Numbers whose exponents are further apart are not near, whatever their digits and the tolerance.
const WIDEST_GAP: i64 = 5000;

/// `digits` times ten to the power of `exponent`.
pub struct Decimal {
    digits: BigInt,
    exponent: i64,
}

impl Decimal {
    pub fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        if mantissa.len() > MOST_DIGITS {
            return None;
        }
        Some(Self {
            digits: format!("{whole}{fraction}").parse().ok()?,
            exponent: i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64,
        })
    }

    /// Whether it differs from `expected` by no more than this share of that.
    pub fn is_within(&self, share: &Self, expected: &Self) -> bool {
        let allowed = Self {
            digits: &share.digits * &expected.digits,
            exponent: share.exponent + expected.exponent,
        };
        let unit = self.exponent.min(expected.exponent).min(allowed.exponent);
        match [self, expected, &allowed].map(|it| it.in_units_of(unit)) {
            [Some(actual), Some(expected), Some(allowed)] => {
                (actual - expected).magnitude() <= allowed.magnitude()
            }
            _ => false,
        }
    }

    /// Its value as a multiple of ten to the power of `unit`.
    fn in_units_of(&self, unit: i64) -> Option<BigInt> {
        let gap = Some(self.exponent - unit).filter(|gap| *gap <= WIDEST_GAP)?;
        Some(&self.digits * BigInt::from(10).pow(u32::try_from(gap).ok()?))
    }
}
