//! The standard library, written in Maxon over the checker's intrinsics, whose names start `__`.

/// Every file of it, as one source.
pub const SOURCE: &str = concat!(
    include_str!("core.maxon"),
    include_str!("iteration.maxon"),
    include_str!("array.maxon"),
    include_str!("map.maxon"),
    include_str!("string.maxon"),
    include_str!("character.maxon"),
    include_str!("math.maxon"),
);
