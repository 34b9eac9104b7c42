//! The features that an implementation supports.

/// What marks a feature as one that is left out.
const NOT: char = '!';

/// The default is all: only asking can tell.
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

    /// What holds when a config says this of an implementation that claims `own`.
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

    /// Those that it is known by name to have.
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
