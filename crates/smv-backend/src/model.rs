//! The SMV file.
//!
//! NuSMV crashes on one long `case` over an integer. So the state is a word, and the transitions
//! and labels are decision trees over its bits, which is close to the form that NuSMV stores.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::Range;

use vgoal_external::Identifiers;
use vgoal_graph::{Graph, StateId, Turns};
use vgoal_logic::Formula;

use crate::error::ModelError;
use crate::formulas::{has_run, translate};

/// The keywords of NuSMV 2.5 to 2.7 and nuXmv, and the names that the file uses.
const RESERVED: &str = "\
    A ABF ABG AF AG ASSIGN AX BU COMPASSION COMPID COMPUTE COMPWFF CONSTANTS CONSTARRAY \
    CONSTRAINT CTLSPEC CTLWFF DEFINE E EBF EBG EF EG EX F FAIRNESS FALSE FROZENVAR FUN G H IN \
    INIT INVAR INVARSPEC ISA ITYPE IVAR Integer JUSTICE LTLSPEC LTLWFF MAX MDEFINE MIN MIRROR \
    MODULE NAME NEXTWFF O PARSYNTH PRED PREDICATES PSLSPEC PSLWFF READ Real S SIMPWFF SPEC T \
    TRANS TRUE U V VAR WRITE Word X Y Z abs acos array asin atan bool boolean case clock \
    continuous cos count esac exp extend floor in init integer ln main max min mod next \
    noncontinuous of pi pow process real resize running self signed sin sizeof sqrt state swconst \
    tan time toint typeof union unsigned uwconst word word1 xnor xor";

/// Under `COMPASSION`, NuSMV 2.5 may search for a counterexample for ever. This flag stops it.
pub(crate) const WITHOUT_TRACES: &str = "-dcx";

pub(crate) struct Specification {
    name: String,
    identifier: String,
    formula: Formula,
    pub(crate) has_run: bool,
    pub(crate) is_linear: bool,
}

/// A transition system and its properties, under names that NuSMV accepts.
pub struct Model<'g> {
    pub(crate) graph: &'g Graph,
    pub(crate) turns: Option<&'g Turns>,
    pub(crate) identifiers: BTreeMap<&'g str, String>,
    pub(crate) specifications: Vec<Specification>,
    bits: u32,
}

impl<'g> Model<'g> {
    /// Takes the graph with all its labels, and each formula with its name. All runs count for LTL.
    pub fn new<'f>(
        graph: &'g Graph,
        formulas: impl IntoIterator<Item = (&'f str, &'f Formula)>,
    ) -> Result<Self, ModelError> {
        Self::with_turns(graph, None, formulas)
    }

    /// The same with the graph's turns. LTL is then about fair runs, and may use labels of steps.
    /// No verdict then comes with a run.
    pub fn with_turns<'f>(
        graph: &'g Graph,
        turns: Option<&'g Turns>,
        formulas: impl IntoIterator<Item = (&'f str, &'f Formula)>,
    ) -> Result<Self, ModelError> {
        let mut names = Identifiers::avoiding(RESERVED.split_whitespace());
        let labels = graph.labels().map(|(name, _)| name);
        let labels = labels.chain(turns.into_iter().flat_map(Turns::labels));
        let identifiers: BTreeMap<_, _> = labels.map(|name| (name, names.claim(name))).collect();
        let specification = |(name, formula): (&str, &Formula)| {
            Ok(Specification {
                name: name.to_owned(),
                identifier: names.claim(name),
                formula: translate(formula, &identifiers)?,
                has_run: turns.is_none() && has_run(formula),
                is_linear: formula.is_linear(),
            })
        };
        let specifications = formulas.into_iter().map(specification).collect::<Result<_, _>>()?;
        let bits = graph.state_count().next_power_of_two().trailing_zeros().max(1);
        Ok(Self { graph, turns, identifiers, specifications, bits })
    }

    /// The whole file, with the properties.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { graph, bits, .. } = *self;
        writeln!(
            out,
            "-- A transition system written by vgoal. `state` is the number of a state."
        )?;
        if self.turns.is_some() {
            writeln!(
                out,
                "-- Run `NuSMV {WITHOUT_TRACES}`: under COMPASSION, its search for a trace may not end."
            )?;
        }
        let labels = self.identifiers.iter().map(|(name, identifier)| (*name, identifier));
        let renamed = labels.chain(self.specifications.iter().map(|s| (&*s.name, &s.identifier)));
        for (name, identifier) in renamed.filter(|(name, identifier)| name != identifier) {
            writeln!(out, "-- {identifier} is {}", name.escape_default())?;
        }
        writeln!(out, "MODULE main\nVAR\n  state : unsigned word[{bits}];\nDEFINE")?;
        (0..bits).try_for_each(|bit| writeln!(out, "  _{bit} := bool(state[{bit}:{bit}]);"))?;
        for (name, states) in graph.labels() {
            write!(out, "  {} :=", self.identifiers[name])?;
            self.write_set(out, |state| states.contains(state))?;
            writeln!(out, ";")?;
        }
        self.turns.map_or(Ok(()), |turns| self.write_turns(out, turns))?;
        write!(out, "INIT")?;
        let initial = vgoal_graph::StateSet::of(graph.state_count(), graph.initial());
        write!(out, " {} &", self.in_range())?;
        self.write_set(out, |state| initial.contains(state))?;
        write!(out, "\nTRANS")?;
        self.write_tree(out, 0, bits, &|states| {
            (states.len() == 1).then(|| self.steps(states.start))
        })?;
        writeln!(out)?;
        for Specification { identifier, formula, is_linear, .. } in &self.specifications {
            let logic = if *is_linear { "LTL" } else { "CTL" };
            writeln!(out, "{logic}SPEC NAME {identifier} := {formula};")?;
        }
        Ok(())
    }

    fn steps(&self, state: StateId) -> String {
        if let Some(turns) = self.turns {
            return self.steps_by_moves(turns, state, turns.actors(), 0);
        }
        any_of(&Vec::from_iter(self.graph.successors(state).iter().map(|&next| self.step_to(next))))
    }

    pub(crate) fn step_to(&self, next: StateId) -> String {
        format!("next(state) = 0ud{}_{next}", self.bits)
    }

    /// The trees treat a word beyond the last state like some state; none leads there.
    fn in_range(&self) -> String {
        format!("state <= 0ud{}_{}", self.bits, self.graph.state_count() - 1)
    }

    fn write_set(&self, out: &mut dyn Write, contains: impl Fn(StateId) -> bool) -> io::Result<()> {
        self.write_tree(out, 0, self.bits, &|mut states| {
            let first = contains(states.start);
            states.all(|state| contains(state) == first).then(|| first.to_string().to_uppercase())
        })
    }

    /// Decides between the states from `first` on that differ in the lowest `bits` bits. `leaf`
    /// gives the expression for a range of states, if one serves them all.
    fn write_tree(
        &self,
        out: &mut dyn Write,
        first: StateId,
        bits: u32,
        leaf: &dyn Fn(Range<StateId>) -> Option<String>,
    ) -> io::Result<()> {
        let end = (u64::from(first) + (1 << bits)).min(self.graph.state_count() as u64) as StateId;
        if let Some(expression) = leaf(first..end) {
            return write!(out, " {expression}");
        }
        let bit = bits - 1;
        let middle = first + (1 << bit);
        if middle >= end {
            return self.write_tree(out, first, bit, leaf);
        }
        write!(out, "\n{:1$}(!_{bit} ?", "", 2 + (self.bits - bits) as usize)?;
        self.write_tree(out, first, bit, leaf)?;
        write!(out, " :")?;
        self.write_tree(out, middle, bit, leaf)?;
        write!(out, ")")
    }
}

/// A balanced disjunction, since NuSMV recurses on a long one.
pub(crate) fn any_of(terms: &[String]) -> String {
    if terms.len() <= 16 {
        return format!("({})", terms.join(" | "));
    }
    let (low, high) = terms.split_at(terms.len() / 2);
    format!("({} | {})", any_of(low), any_of(high))
}
