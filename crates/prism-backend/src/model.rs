//! A model and its properties, under names that the tools accept.

use std::collections::BTreeMap;
use std::io::{self, Write};

use vgoal_external::Identifiers;
use vgoal_graph::{DecisionProcess, Graph};
use vgoal_logic::{AnswerKind, Extreme, Query};

use crate::error::ModelError;
use crate::formulas::{Arithmetic, Dialect, LATE_WINDOW, Translated, Translator};
use crate::rounding::tolerates_rounding;
use crate::storm_limits::{beyond_storm, is_about_long_run};

/// The keywords and built-in labels of PRISM and Storm, and the names that the files use.
const RESERVED: &str = "\
    A C Cdiscount E F G I LRA MP P Pmax Pmin R Rmax Rmin S T U W X LRAmax LRAmin Tmax Tmin bool \
    ceil clock const ctmc ctmdp deadlock double dtmc endinit endinvariant endmodule \
    endobservables endplayer endrewards endsystem false filter floor formula func global init int \
    invariant label log ma max mdp min mod module multi multilex nondeterministic observable \
    observables of player pomdp popta pow prob probabilistic pta quantile rate rewards round s \
    smg stochastic system true vgoal minmin minmax maxmin maxmax Pminmin Pminmax Pmaxmin Pmaxmax \
    Rminmin Rminmax Rmaxmin Rmaxmax";

pub(crate) struct Property {
    name: String,
    identifier: String,
    pub(crate) answer_kind: AnswerKind,
    /// Whether rounding cannot falsify the answer.
    pub(crate) tolerates_floats: bool,
    /// A DRN file knows only the labels that some state carries.
    pub(crate) for_drn: Translated,
    for_prism: Translated,
    pub(crate) beyond_storm: Option<&'static str>,
    /// Whether Storm's exact mode would never end.
    pub(crate) needs_floats: bool,
    /// Whether this is the least value of a range, and the next property its greatest.
    pub(crate) opens_range: bool,
}

impl Property {
    fn new(
        name: &str,
        query: &Query,
        [drn, prism]: &[Dialect<'_>; 2],
        names: &mut Identifiers,
    ) -> Result<Self, ModelError> {
        let translate = |arithmetic| {
            let for_drn = Translator::new(drn, arithmetic).query(query)?;
            let for_prism = Translator::new(prism, arithmetic).query(query)?;
            Ok((arithmetic, for_drn, for_prism))
        };
        let (arithmetic, for_drn, for_prism) = match translate(Arithmetic::Floats) {
            Err(ModelError::TooLong) => translate(Arithmetic::Exact)?,
            other => other?,
        };
        let prefix = if for_drn.is_complement { "one_minus_" } else { "" };
        Ok(Self {
            name: name.to_owned(),
            identifier: names.claim(&format!("{prefix}{name}")),
            answer_kind: query.answer_kind(),
            tolerates_floats: arithmetic == Arithmetic::Floats
                && tolerates_rounding(query, drn.has_choices),
            for_drn,
            for_prism,
            beyond_storm: beyond_storm(query),
            needs_floats: drn.has_choices && is_about_long_run(query),
            opens_range: false,
        })
    }

    /// What can go wrong with it in PRISM's language, unless it is left out there.
    fn prism_caveats(&self) -> Vec<String> {
        if self.for_prism.beyond_prism.is_some() {
            return Vec::new();
        }
        let mut of_prism = self.for_prism.caveats.clone();
        if self.beyond_storm.is_some() {
            // Its remedy is the DRN format, which leaves this property out.
            of_prism.remove(LATE_WINDOW);
        }
        let of_storm = self.beyond_storm.map(|reason| format!("ask only PRISM: {reason}"));
        of_prism.into_iter().map(str::to_owned).chain(of_storm).collect()
    }

    /// One that the tool would refuse or misread becomes a comment that says why.
    fn write(&self, out: &mut dyn Write, text: &str, flaw: Option<&str>) -> io::Result<()> {
        self.explain_name(out)?;
        if let Some(reason) = flaw {
            write!(out, "// {} is left out: {reason}\n// ", self.identifier)?;
        }
        writeln!(out, "\"{}\": {text};", self.identifier)
    }

    fn explain_name(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.name == self.identifier {
            return Ok(());
        }
        let remark = if self.for_drn.is_complement { "1 minus " } else { "" };
        writeln!(out, "// {} is {remark}{}", self.identifier, self.name.escape_default())
    }
}

/// A Markov chain or decision process and its properties, under names that PRISM and Storm accept.
pub struct Model<'g> {
    pub(crate) graph: &'g Graph,
    pub(crate) process: DecisionProcess,
    pub(crate) has_choices: bool,
    pub(crate) identifiers: BTreeMap<&'g str, String>,
    pub(crate) rewards: BTreeMap<&'g str, String>,
    pub(crate) properties: Vec<Property>,
}

impl<'g> Model<'g> {
    /// Takes the chain with all its labels and rewards, and each PCTL query with its name.
    pub fn new<'q>(
        graph: &'g Graph,
        queries: impl IntoIterator<Item = (&'q str, &'q Query)>,
    ) -> Result<Self, ModelError> {
        let process = DecisionProcess::of_chain(graph).ok_or(ModelError::NotAChain)?;
        Self::with_queries(graph, process, false, &mut queries.into_iter())
    }

    /// The same for a decision process. A query for a range becomes two properties, whose names
    /// end in `_min` and `_max`.
    pub fn of_process<'q>(
        process: &'g DecisionProcess,
        queries: impl IntoIterator<Item = (&'q str, &'q Query)>,
    ) -> Result<Self, ModelError> {
        Self::with_queries(process.graph(), process.clone(), true, &mut queries.into_iter())
    }

    fn with_queries(
        graph: &'g Graph,
        process: DecisionProcess,
        has_choices: bool,
        queries: &mut dyn Iterator<Item = (&str, &Query)>,
    ) -> Result<Self, ModelError> {
        if graph.initial().len() > 1 {
            return Err(ModelError::NotAChain);
        }
        // Storm reads a property's name in quotes as that property, so labels share these names.
        let mut names = Identifiers::avoiding(RESERVED.split_whitespace());
        let identifiers: BTreeMap<_, _> =
            graph.labels().map(|(name, _)| (name, names.claim(name))).collect();
        let mut reward_names = Identifiers::avoiding(RESERVED.split_whitespace().chain(["cycles"]));
        let rewards = graph.rewards().map(|(name, _)| (name, reward_names.claim(name))).collect();
        let dialect = |long_run, is_drn: bool| {
            let labels = graph.labels().map(|(name, states)| {
                (name, (!is_drn || !states.is_empty()).then(|| identifiers[name].clone()))
            });
            Dialect {
                graph,
                has_choices,
                labels: labels.collect(),
                rewards: &rewards,
                long_run,
                may_have_spare_state: is_drn,
            }
        };
        let dialects = [dialect("LRA", true), dialect("S", false)];
        let mut properties = Vec::new();
        for (name, query) in queries {
            let Some((None, measure)) = query.as_measure().filter(|_| has_choices) else {
                properties.push(Property::new(name, query, &dialects, &mut names)?);
                continue;
            };
            for extreme in [Extreme::Min, Extreme::Max] {
                let end = Query::Measure(Some(extreme), measure.clone());
                let property =
                    Property::new(&format!("{name}_{extreme}"), &end, &dialects, &mut names)?;
                properties.push(Property { opens_range: extreme == Extreme::Min, ..property });
            }
        }
        Ok(Self { graph, process, has_choices, identifiers, rewards, properties })
    }

    /// The properties that go with [`Self::write_prism`]. One that PRISM would refuse or misread
    /// becomes a comment that says why, and each of the [caveats](Self::prism_caveats) is one too.
    pub fn write_prism_properties(&self, out: &mut dyn Write) -> io::Result<()> {
        self.properties.iter().try_for_each(|property| {
            for caveat in property.prism_caveats() {
                writeln!(out, "// Take care with {}: {caveat}", property.identifier)?;
            }
            property.write(out, &property.for_prism.text, property.for_prism.beyond_prism)
        })
    }

    /// The names of those that PRISM or Storm may answer wrongly when given PRISM's language, each
    /// with what to do about it.
    pub fn prism_caveats(&self) -> impl Iterator<Item = (&str, String)> {
        self.properties.iter().flat_map(|property| {
            property.prism_caveats().into_iter().map(|caveat| (&*property.name, caveat))
        })
    }

    /// The names of those that PRISM could not read, and that are therefore left out, each with
    /// the reason.
    pub fn left_out_of_prism(&self) -> impl Iterator<Item = (&str, &'static str)> {
        self.properties
            .iter()
            .filter_map(|property| Some((&*property.name, property.for_prism.beyond_prism?)))
    }

    /// Like [`Self::write_prism_properties`], for [`Self::write_drn`] and Storm.
    pub fn write_drn_properties(&self, out: &mut dyn Write) -> io::Result<()> {
        self.properties.iter().try_for_each(|property| {
            property.write(out, &property.for_drn.text, property.beyond_storm)
        })
    }
}
