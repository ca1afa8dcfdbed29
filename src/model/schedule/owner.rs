//! Which one of many a thing belongs to, if any.

/// The tasks or the stops that something depends on, or that depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Owner {
    #[default]
    None,
    One(u32),
    Several,
}
impl Owner {
    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, owner) | (owner, Self::None) => owner,
            _ if self == other => self,
            _ => Self::Several,
        }
    }

    pub fn one(self) -> Option<usize> {
        match self {
            Self::One(only) => Some(only as usize),
            _ => None,
        }
    }
}
