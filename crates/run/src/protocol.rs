//! The lines that vgoal and an adapter exchange.

use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use vgoal_semantics::{Deed, Offer, Program};

pub(crate) const FORMAT: u32 = 1;

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub(crate) enum ToAdapter<'p> {
    Start { format: u32, agents: Vec<&'p str>, resumed: bool, run: String },
    Act { id: u64, agent: &'p str, may_pass: bool, options: Vec<ActionOption<'p>> },
    End { reason: &'static str, open: Vec<u64> },
}

#[derive(Serialize)]
pub(crate) struct ActionOption<'p> {
    pub(crate) action: String,
    name: &'p str,
    args: Vec<Json>,
    weight: Option<f64>,
    pub(crate) outcomes: Vec<Outcome>,
}

#[derive(Serialize)]
pub(crate) struct Outcome {
    pub(crate) adds: Vec<String>,
    pub(crate) removes: Vec<String>,
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub(crate) enum FromAdapter {
    Done { id: u64, action: String, outcome: Option<usize> },
    Pass { id: u64 },
    Stop,
}

impl FromAdapter {
    pub(crate) fn parse(line: &[u8]) -> Result<Self, String> {
        // Serde would also take a list of the fields' values.
        if !line.trim_ascii_start().starts_with(b"{") {
            return Err("it is no JSON object".into());
        }
        serde_json::from_slice(line).map_err(|error| cause_of(&error))
    }
}

/// What is wrong with one line of JSON, without the number of that line.
pub(crate) fn cause_of(error: &serde_json::Error) -> String {
    error.to_string().replace(" at line 1 column ", " at column ")
}

/// The deeds of an offer in order, each with the index of its turn.
fn deeds(offer: &Offer) -> impl Iterator<Item = (usize, &Deed)> {
    let turns = offer.turns().iter().enumerate();
    turns.filter_map(|(index, turn)| Some((index, turn.deed.as_ref()?)))
}

pub(crate) fn options<'p>(program: &'p Program, offer: &Offer) -> Vec<ActionOption<'p>> {
    let all = Vec::from_iter(deeds(offer).map(|(_, deed)| deed));
    let outcome = |deed: &&Deed| Outcome {
        adds: program.texts(&deed.adds),
        removes: program.texts(&deed.removes),
    };
    let option = |deeds: &[&Deed]| {
        let action = deeds[0].action;
        ActionOption {
            action: program.text(action),
            name: program.name_of(action),
            args: program.arguments_of(action).into_iter().map(argument).collect(),
            weight: program.weight_of(action).and_then(|weight| weight.to_f64()),
            outcomes: deeds.iter().map(outcome).collect(),
        }
    };
    all.chunk_by(|a, b| a.action == b.action).map(option).collect()
}

/// A name such as `007` stays text, and so does a number that not every reader of JSON can hold.
fn argument(text: String) -> Json {
    let is_exact = |number: &i64| number.to_string() == text && number.unsigned_abs() <= 1 << 53;
    text.parse().ok().filter(is_exact).map_or_else(|| Json::from(&*text), Json::from)
}

/// The ground actions of an offer.
pub(crate) fn actions(program: &Program, offer: &Offer) -> Vec<String> {
    let mut texts = Vec::from_iter(deeds(offer).map(|(_, deed)| program.text(deed.action)));
    texts.dedup();
    texts
}

/// For each outcome of a ground action, the index of its turn in the offer.
pub(crate) fn turns_with(program: &Program, offer: &Offer, action: &str) -> Vec<usize> {
    let fitting = deeds(offer).filter(|(_, deed)| program.text(deed.action) == action);
    fitting.map(|(index, _)| index).collect()
}

/// The ground action of the turn with this index, and which of its outcomes the turn has.
pub(crate) fn answer_for(program: &Program, offer: &Offer, turn: usize) -> Option<(String, usize)> {
    let action = offer.turns()[turn].deed.as_ref()?.action;
    let earlier = deeds(offer).filter(|&(index, deed)| index < turn && deed.action == action);
    Some((program.text(action), earlier.count()))
}

#[test]
fn only_plain_whole_numbers_become_numbers() {
    let texts = ["3", "-4", "007", "dock", "9007199254740993"];
    let json = Json::from_iter(texts.map(|text| argument(text.into())));
    assert_eq!(json.to_string(), r#"[3,-4,"007","dock","9007199254740993"]"#);
}
