//! The files: a PRISM program, a DRN listing, and the properties for either.

use std::collections::BTreeMap;
use std::io::{self, Write};

use vgoal_external::Identifiers;
use vgoal_graph::{Graph, Probabilities, Rational, StateId};
use vgoal_logic::{AnswerKind, Query};

use crate::formulas::{Arithmetic, Translated, Translator};
use crate::numbers::{fits_a_float, fraction};
use crate::rounding::tolerates_rounding;

/// The keywords and built-in labels of PRISM and Storm, and the names that the files use.
const RESERVED: &str = "\
    A C Cdiscount E F G I LRA MP P Pmax Pmin R Rmax Rmin S T U W X LRAmax LRAmin Tmax Tmin bool \
    ceil clock const ctmc ctmdp deadlock double dtmc endinit endinvariant endmodule \
    endobservables endplayer endrewards endsystem false filter floor formula func global init int \
    invariant label log ma max mdp min mod module multi multilex nondeterministic observable \
    observables of player pomdp popta pow prob probabilistic pta quantile rate rewards round s \
    smg stochastic system true vgoal minmin minmax maxmin maxmax Pminmin Pminmax Pmaxmin Pmaxmax \
    Rminmin Rminmax Rmaxmin Rmaxmax";

/// Why a graph and its queries cannot be handed to PRISM or Storm.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The graph has no probabilities, or several initial states.
    #[error("the model is not a Markov chain with one initial state")]
    NotAChain,
    /// A formula names a label that the graph lacks.
    #[error("the graph has no label `{0}`")]
    UnknownLabel(String),
    /// A formula has a CTL operator, or one that this crate does not know.
    #[error("a formula is not PCTL")]
    NotPctl,
    /// A formula nests `<->` so deeply that it cannot be written without.
    #[error("a formula has too many nested `<->` for Storm, which lacks that connective")]
    TooLong,
    /// PRISM would read a probability as 0, and so lose its transition.
    #[error("a probability is below 2e-308, too small for PRISM; Storm's DRN format can hold it")]
    TooImprobable,
}

pub(crate) struct Property {
    name: String,
    identifier: String,
    pub(crate) answer_kind: AnswerKind,
    /// Whether rounding cannot falsify the answer.
    pub(crate) tolerates_floats: bool,
    /// A DRN file knows only the labels that some state carries.
    pub(crate) for_drn: Translated,
    for_prism: Translated,
}

impl Property {
    fn explain_name(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.name == self.identifier {
            return Ok(());
        }
        let remark = if self.for_drn.is_complement { "1 minus " } else { "" };
        writeln!(out, "// {} is {remark}{}", self.identifier, self.name.escape_default())
    }
}

/// A Markov chain and its properties, under names that PRISM and Storm accept.
pub struct Model<'g> {
    pub(crate) graph: &'g Graph,
    chain: &'g Probabilities,
    identifiers: BTreeMap<&'g str, String>,
    pub(crate) properties: Vec<Property>,
}

impl<'g> Model<'g> {
    /// Takes the chain with all its labels, and each PCTL query with its name.
    pub fn new<'q>(
        graph: &'g Graph,
        queries: impl IntoIterator<Item = (&'q str, &'q Query)>,
    ) -> Result<Self, ModelError> {
        let chain = graph
            .probabilities()
            .filter(|_| graph.initial().len() == 1)
            .ok_or(ModelError::NotAChain)?;
        // Storm reads a property's name in quotes as that property, so labels share these names.
        let mut names = Identifiers::avoiding(RESERVED.split_whitespace());
        let identifiers: BTreeMap<_, _> =
            graph.labels().map(|(name, _)| (name, names.claim(name))).collect();
        let carried = graph.labels().map(|(name, states)| {
            (name.to_owned(), (!states.is_empty()).then(|| identifiers[name].clone()))
        });
        let carried = carried.collect();
        let declared =
            identifiers.iter().map(|(&name, id)| (name.to_owned(), Some(id.clone()))).collect();
        let property = |(name, query): (&str, &Query)| {
            let translate = |arithmetic| {
                let for_drn = Translator::new(graph, &carried, arithmetic).query(query)?;
                let for_prism = Translator::new(graph, &declared, arithmetic).query(query)?;
                Ok((arithmetic, for_drn, for_prism))
            };
            let (arithmetic, for_drn, for_prism) = match translate(Arithmetic::Floats) {
                Err(ModelError::TooLong) => translate(Arithmetic::Exact)?,
                other => other?,
            };
            let prefix = if for_drn.is_complement { "one_minus_" } else { "" };
            Ok(Property {
                name: name.to_owned(),
                identifier: names.claim(&format!("{prefix}{name}")),
                answer_kind: query.answer_kind(),
                tolerates_floats: arithmetic == Arithmetic::Floats && tolerates_rounding(query)?,
                for_drn,
                for_prism,
            })
        };
        let properties = queries.into_iter().map(property).collect::<Result<_, _>>()?;
        Ok(Self { graph, chain, identifiers, properties })
    }

    fn transitions(&self, state: StateId) -> impl Iterator<Item = (StateId, &Rational)> {
        let mut transitions: Vec<_> =
            self.graph.successors(state).iter().copied().zip(self.chain.exactly(state)).collect();
        transitions.sort_unstable_by_key(|&(next, _)| next);
        transitions.into_iter()
    }

    fn write_heading(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "// A Markov chain written by vgoal. The reward counts cycles.")?;
        for (name, identifier) in
            self.identifiers.iter().filter(|(name, identifier)| *name != identifier)
        {
            writeln!(out, "// {identifier} is {}", name.escape_default())?;
        }
        Ok(())
    }

    /// The chain in PRISM's language, with exact probabilities and one command for each state.
    ///
    /// If PRISM cannot hold a probability, nothing is written, and the error wraps
    /// [`ModelError::TooImprobable`].
    pub fn write_prism(&self, out: &mut dyn Write) -> io::Result<()> {
        if !self.graph.states().flat_map(|state| self.chain.exactly(state)).all(fits_a_float) {
            return Err(io::Error::new(io::ErrorKind::InvalidData, ModelError::TooImprobable));
        }
        self.write_heading(out)?;
        let last = self.graph.state_count() - 1;
        let initial = self.graph.initial()[0];
        writeln!(out, "dtmc\n\nmodule vgoal\n  s : [0..{}] init {initial};\n", last.max(1))?;
        for state in self.graph.states() {
            let updates: Vec<_> = self
                .transitions(state)
                .map(|(next, p)| format!("{}:(s'={next})", fraction(p)))
                .collect();
            writeln!(out, "  [] s={state} -> {};", updates.join(" + "))?;
        }
        writeln!(out, "endmodule\n")?;
        for (name, states) in self.graph.labels() {
            let members: Vec<StateId> = states.iter().collect();
            let ranges: Vec<_> = members.chunk_by(|a, b| a + 1 == *b).collect();
            writeln!(out, "label \"{}\" = {};", self.identifiers[name], membership(&ranges))?;
        }
        writeln!(out, "\nrewards \"cycles\"\n  true : 1;\nendrewards")
    }

    /// The chain in Storm's explicit DRN format, which loads far faster.
    pub fn write_drn(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_heading(out)?;
        let states = self.graph.state_count();
        writeln!(out, "@type: DTMC\n@parameters\n\n@reward_models\ncycles")?;
        writeln!(out, "@nr_states\n{states}\n@nr_choices\n{states}\n@model")?;
        for state in self.graph.states() {
            let initial_label = if state == self.graph.initial()[0] { " init" } else { "" };
            write!(out, "state {state} [1]{initial_label}")?;
            for (name, _) in self.graph.labels().filter(|label| label.1.contains(state)) {
                write!(out, " {}", self.identifiers[name])?;
            }
            writeln!(out, "\n\taction 0")?;
            self.transitions(state)
                .try_for_each(|(next, probability)| writeln!(out, "\t\t{next} : {probability}"))?;
        }
        Ok(())
    }

    /// The properties that go with [`Self::write_prism`]. One that PRISM would refuse or misread
    /// becomes a comment that says why.
    pub fn write_prism_properties(&self, out: &mut dyn Write) -> io::Result<()> {
        for property in &self.properties {
            property.explain_name(out)?;
            if let Some(reason) = property.for_prism.beyond_prism {
                write!(out, "// {} is left out: {reason}\n// ", property.identifier)?;
            }
            writeln!(out, "\"{}\": {};", property.identifier, property.for_prism.text)?;
        }
        Ok(())
    }

    /// The names of those that PRISM could not read, and that are therefore left out, each with
    /// the reason.
    pub fn left_out_of_prism(&self) -> impl Iterator<Item = (&str, &'static str)> {
        self.properties
            .iter()
            .filter_map(|property| Some((&*property.name, property.for_prism.beyond_prism?)))
    }

    /// The properties that go with [`Self::write_drn`].
    pub fn write_drn_properties(&self, out: &mut dyn Write) -> io::Result<()> {
        for property in &self.properties {
            property.explain_name(out)?;
            writeln!(out, "\"{}\": {};", property.identifier, property.for_drn.text)?;
        }
        Ok(())
    }
}

/// A test of `s` as a balanced tree, since the tools recurse on a long chain of `|`.
fn membership(ranges: &[&[StateId]]) -> String {
    let range = |states: &&[StateId]| match **states {
        [first, .., last] => format!("s>={first} & s<={last}"),
        _ => format!("s={}", states[0]),
    };
    match ranges.len() {
        0 => "false".into(),
        1..=8 => ranges.iter().map(range).collect::<Vec<_>>().join(" | "),
        count => {
            let (low, high) = ranges.split_at(count / 2);
            format!("(s<{} ? ({}) :\n  ({}))", high[0][0], membership(low), membership(high))
        }
    }
}
