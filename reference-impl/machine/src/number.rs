//! The numeric types. A number does not carry its type; each operation states it.

/// An integer type of 1 to 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntType {
    min: i64,
    bits: u8,
}

impl IntType {
    /// The two's complement type of this width, which is clamped to between 1 and 64.
    pub const fn signed(bits: u8) -> Self {
        let bits = Self::unsigned(bits).bits;
        Self { min: -1 << (bits - 1), bits }
    }

    /// The unsigned type of this width, which is clamped to between 1 and 64.
    pub const fn unsigned(bits: u8) -> Self {
        let bits = match bits {
            0 => 1,
            1..=64 => bits,
            _ => 64,
        };
        Self { min: 0, bits }
    }

    /// Its width.
    pub const fn bits(self) -> u8 {
        self.bits
    }

    /// Whether it has negative values.
    pub const fn is_signed(self) -> bool {
        self.min < 0
    }

    /// Its least value.
    pub const fn min(self) -> i128 {
        self.min as i128
    }

    /// Its greatest value.
    pub const fn max(self) -> i128 {
        self.min() + self.mask()
    }

    /// Whether `value` is one of its values.
    pub const fn contains(self, value: i128) -> bool {
        self.min() <= value && value <= self.max()
    }

    /// The value of this type with the same low bits as `value`.
    pub const fn wrap(self, value: i128) -> i128 {
        (value.wrapping_sub(self.min()) & self.mask()) + self.min()
    }

    const fn mask(self) -> i128 {
        (1 << self.bits) - 1
    }
}

/// What becomes of a result that its type cannot hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Overflow {
    /// The program traps.
    Trap,
    /// The low bits are kept.
    Wrap,
}

/// An IEEE 754 binary type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatType {
    /// Single precision.
    F32,
    /// Double precision.
    F64,
}

impl FloatType {
    /// The value of this type nearest to `value`.
    pub fn round(self, value: f64) -> f64 {
        match self {
            Self::F32 => f64::from(value as f32),
            Self::F64 => value,
        }
    }
}
