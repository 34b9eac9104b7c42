//! Bounds the time, the memory and the stack that one text may take.

/// How many small steps are taken between two looks at the limits.
const STEPS_PER_LOOK: usize = 4096;
/// How deeply tokens and the `b` of `a - b` may need each other. Nothing else uses the stack.
const DEEPEST: u32 = 48;

/// When to give up on a text.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    /// It is asked often, and says whether the time is up or the user has interrupted.
    pub must_stop: &'a dyn Fn() -> bool,
    /// The most bytes that the recogniser's tables may take.
    pub memory: usize,
}

/// Why a text was neither accepted nor rejected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum GaveUp {
    /// [`Limits::must_stop`] said so.
    #[error("the grammar was stopped before it had an answer")]
    Stopped,
    /// It would need more than this many bytes.
    #[error(
        "the grammar needs more than {} MiB for this text, which is too deeply nested or too \
         ambiguous; shorten the text, or make the grammar less ambiguous",
        .0 >> 20
    )]
    Memory(usize),
    /// An exception needs itself.
    #[error(
        "the exceptions of the grammar nest more than {DEEPEST} deep; \
         make sure that no `b` in `a - b` leads back to that difference"
    )]
    Depth,
}

pub struct Budget<'a> {
    limits: Limits<'a>,
    steps: usize,
    bytes: usize,
    depth: u32,
}

impl<'a> Budget<'a> {
    pub fn new(limits: Limits<'a>) -> Self {
        Self { limits, steps: 0, bytes: 0, depth: 0 }
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), GaveUp> {
        self.steps += steps;
        if self.steps < STEPS_PER_LOOK {
            return Ok(());
        }
        self.steps = 0;
        if (self.limits.must_stop)() { Err(GaveUp::Stopped) } else { Ok(()) }
    }

    /// Counts `count` more values of a table. A growing table has up to as much room again.
    pub fn keep<T>(&mut self, count: usize) -> Result<(), GaveUp> {
        self.bytes += 2 * count * size_of::<T>();
        match self.bytes > self.limits.memory {
            true => Err(GaveUp::Memory(self.limits.memory)),
            false => self.spend(count),
        }
    }

    /// Undoes [`Budget::keep`].
    pub fn free<T>(&mut self, count: usize) {
        self.bytes -= 2 * count * size_of::<T>();
    }

    pub fn descend(&mut self) -> Result<(), GaveUp> {
        self.depth += 1;
        if self.depth > DEEPEST { Err(GaveUp::Depth) } else { Ok(()) }
    }

    pub fn ascend(&mut self) {
        self.depth -= 1;
    }
}
