//! The features that an implementation supports.

/// What marks a feature as one that is left out.
const NOT: char = '!';

/// By default all are assumed, and the implementation declines a case that it cannot run.
#[derive(Clone, Debug)]
pub enum Features {
    Only(Vec<String>),
    AllBut(Vec<String>),
}

impl Features {
    /// Reads a value of `features`. `None` if it both lists features and leaves some out.
    pub fn parse(names: &[String]) -> Option<Self> {
        let left_out = Vec::from_iter(names.iter().filter_map(|it| it.strip_prefix(NOT)));
        match left_out.len() {
            0 => Some(Self::Only(names.to_vec())),
            count if count < names.len() => None,
            _ => Some(Self::AllBut(left_out.into_iter().map(str::to_owned).collect())),
        }
    }

    /// Applies the config's `features` to those that the implementation claims as its `own`.
    #[must_use]
    pub fn over(&self, own: &Self) -> Self {
        match (self, own) {
            (Self::AllBut(_), Self::Only(own)) => {
                Self::Only(own.iter().filter(|name| self.has(name)).cloned().collect())
            }
            _ => self.clone(),
        }
    }

    pub fn has(&self, feature: &str) -> bool {
        match self {
            Self::Only(names) => names.iter().any(|name| name == feature),
            Self::AllBut(names) => names.iter().all(|name| name != feature),
        }
    }

    /// The supported features whose names are known.
    pub fn named(&self) -> &[String] {
        match self {
            Self::Only(names) => names,
            Self::AllBut(_) => &[],
        }
    }
}

impl Default for Features {
    fn default() -> Self {
        Self::AllBut(Vec::new())
    }
}
