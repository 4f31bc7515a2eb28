//! The JSON of one shard of an estimate, and the way back from those to the whole.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::json;
use vgoal_semantics::Program;
use vgoal_simulate::{Estimates, Totals};
use vgoal_verify::Shard;

use crate::{Document, View};

/// Why some documents are not the shards of one estimate. Each names the document.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PoolError {
    /// It has no totals.
    #[error("{0} is not what `vgoal simulate --runs N --shard I/N --json` writes")]
    NoShard(String),
    /// It differs in this from the specification at hand, or from the other shards.
    #[error("{0} has another {1}")]
    Differs(String, &'static str),
    /// A limit has ended it.
    #[error("{0} was stopped before its last run")]
    Incomplete(String),
    /// These two have the same runs.
    #[error("{0} and {1} are the same shard")]
    Twice(String, String),
    /// The shard with this number, of so many, is not among them.
    #[error("shard {0}/{1} is missing")]
    Missing(u64, u64),
}

#[derive(Serialize, Deserialize)]
struct Part {
    /// From 1.
    number: u64,
    of: u64,
    /// Those of the whole.
    runs: usize,
    totals: Totals,
}

impl View<'_> {
    /// [`Self::estimates_json`] of one shard of so many runs, with what [`Self::pool`] needs.
    pub fn shard_json(&self, estimates: &Estimates, shard: Shard, runs: usize) -> String {
        let number = shard.numbers().next().unwrap_or(1) as u64;
        let part = Part { number, of: shard.of.get(), runs, totals: estimates.totals().clone() };
        self.estimates_with(estimates, json!({"shard": part}))
    }

    /// The estimate of which these are all the shards. They must be about this view's program.
    pub fn pool(&self, program: &Program, shards: &[Document]) -> Result<Estimates, PoolError> {
        let own = View { program: Some(program), ..*self }.about("simulate");
        let mut parts: BTreeMap<u64, (&Document, Part)> = BTreeMap::new();
        for shard in shards {
            let (name, json) = (|| shard.name.clone(), &shard.json);
            let part = Part::deserialize(&json["shard"])
                .ok()
                .filter(|part| (1..=part.of).contains(&part.number));
            let part = part.ok_or_else(|| PoolError::NoShard(name()))?;
            let fields = [
                ("sha256", "version of the specification"),
                ("scenario", "scenario: give the same flags as for the shards"),
                ("properties", "set of properties: give the same flags as for the shards"),
            ];
            let mut difference =
                fields.into_iter().find(|(key, _)| json["about"][key] != own["about"][key]);
            if let Some((first, known)) = parts.values().next() {
                let is_alike = (known.of, known.runs) == (part.of, part.runs)
                    && ["seed_text", "cycles"].iter().all(|key| first.json[key] == json[key]);
                difference = difference
                    .or((!is_alike).then_some(("", "seed, or number of runs, cycles or shards")));
            }
            if let Some((_, what)) = difference {
                return Err(PoolError::Differs(name(), what));
            } else if json["complete"] != true {
                return Err(PoolError::Incomplete(name()));
            } else if vgoal_simulate::pool(program, std::slice::from_ref(&part.totals)).is_none() {
                return Err(PoolError::NoShard(name()));
            } else if let Some((other, _)) = parts.insert(part.number, (shard, part)) {
                return Err(PoolError::Twice(other.name.clone(), name()));
            }
        }
        let of = parts.values().next().map_or(1, |(_, part)| part.of);
        if let Some(missing) = (1..=of).find(|number| !parts.contains_key(number)) {
            return Err(PoolError::Missing(missing, of));
        }
        let totals: Vec<Totals> = parts.into_values().map(|(_, part)| part.totals).collect();
        vgoal_simulate::pool(program, &totals)
            .ok_or_else(|| PoolError::NoShard(shards[0].name.clone()))
    }
}
