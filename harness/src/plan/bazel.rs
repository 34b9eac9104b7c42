//! The variables by which Bazel shards and filters a test, and asks for its JUnit XML.

use std::env;
use std::fs::File;
use std::path::PathBuf;
use std::time::SystemTime;

use crate::model::shard::Shard;
use crate::problem::Problem;

/// The shard that Bazel asks for. Touching the status file tells it that sharding is understood.
pub fn shard() -> Result<Option<Shard>, Problem> {
    let number = |name: &str| {
        env::var(name).ok().filter(|value| !value.is_empty()).map(|value| value.parse::<u32>().ok())
    };
    touch_status_file()?;
    let count = match number("TEST_TOTAL_SHARDS") {
        None | Some(Some(0)) => return Ok(None),
        Some(count) => count,
    };
    let shard = count
        .zip(number("TEST_SHARD_INDEX").flatten())
        .and_then(|(count, index)| Shard::new(index.checked_add(1)?, count));
    let shard = shard.ok_or_else(|| {
        Problem::error("TEST_TOTAL_SHARDS and TEST_SHARD_INDEX name no shard; set the index from 0 to one below the total")
    })?;
    Ok(Some(shard))
}

fn touch_status_file() -> Result<(), Problem> {
    let Some(path) = path_in("TEST_SHARD_STATUS_FILE") else { return Ok(()) };
    let file = File::options().write(true).create(true).truncate(false).open(&path);
    file.and_then(|file| file.set_modified(SystemTime::now())).map_err(|error| {
        Problem::error(format!(
            "cannot touch {}: {error}; correct TEST_SHARD_STATUS_FILE",
            path.display()
        ))
    })
}

/// What `--test_filter` asks each id to contain.
pub fn filter() -> Option<String> {
    env::var("TESTBRIDGE_TEST_ONLY").ok().filter(|text| !text.is_empty())
}

/// Where Bazel wants the JUnit XML.
pub fn junit() -> Option<PathBuf> {
    path_in("XML_OUTPUT_FILE")
}

fn path_in(variable: &str) -> Option<PathBuf> {
    env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
}
