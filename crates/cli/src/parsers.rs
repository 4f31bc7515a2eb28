//! Reads the values of flags.

use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use vgoal_verify::Shard;

pub(crate) fn shard(text: &str) -> Result<Shard, &'static str> {
    let parsed = text
        .split_once('/')
        .and_then(|(index, of)| Some(Shard { index: index.parse().ok()?, of: of.parse().ok()? }));
    parsed
        .filter(|shard| shard.index <= shard.of.get())
        .ok_or("write I/N with I at most N, such as 3/16")
}

pub(crate) fn count_up_to(most: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most)
}

pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("give a number of seconds above 0")
}
