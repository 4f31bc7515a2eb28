//! The file's own properties are about the whole system, so what sub-scenarios say of them is
//! tried on that, for a few seconds.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Duration;

use vgoal_answers::{Caveat, PropertyResult, Remarks, Value};
use vgoal_explorer::Explorer;
use vgoal_semantics::Program;
use vgoal_syntax::Diagnostic;
use vgoal_verify::{Options, ProofOptions, prove, verify};

const TIME_TO_TRY: Duration = Duration::from_secs(3);

pub(crate) struct WholeSystem<'a> {
    program: &'a Program,
    options: ProofOptions<'a>,
    /// By name, the invariants that have been tried.
    tried: HashMap<String, Option<PropertyResult>>,
    /// By name, the invariants that have been checked, with the premises that never held.
    unmet_premises: BTreeMap<String, Vec<Caveat>>,
}

impl<'a> WholeSystem<'a> {
    pub(crate) fn new(program: &'a Program, limits: &vgoal_explorer::Options<'_>) -> Self {
        let mut options = ProofOptions::default();
        options.budget = limits.whole_budget();
        options.max_states = limits.max_states;
        options.timeout = TIME_TO_TRY;
        Self { program, options, tried: HashMap::new(), unmet_premises: BTreeMap::new() }
    }

    fn try_out<'n>(&mut self, names: impl Iterator<Item = &'n String>) {
        let new: BTreeSet<_> = names.filter(|&name| !self.tried.contains_key(name)).collect();
        if new.is_empty() {
            return;
        }
        self.tried.extend(new.iter().map(|&name| (name.clone(), None)));
        let names = |are_invariants: bool| {
            let fitting = self
                .program
                .properties()
                .filter(|property| property.can_be_proved() == are_invariants);
            Vec::from_iter(
                fitting.map(|property| property.name.clone()).filter(|name| new.contains(name)),
            )
        };
        // An attempt that fails leaves the findings as they are.
        let results = [self.proved(names(true)), self.verified(names(false))].concat().into_iter();
        for result in results.filter(|result| result.value().is_some()) {
            self.tried.insert(result.property.name.clone(), Some(result));
        }
    }

    fn proved(&self, only: Vec<String>) -> Vec<PropertyResult> {
        if only.is_empty() {
            return Vec::new();
        }
        let mut options = self.options.clone();
        options.only = only;
        prove(self.program, &options).map(|proof| proof.results).unwrap_or_default()
    }

    fn verified(&self, only: Vec<String>) -> Vec<PropertyResult> {
        if only.is_empty() {
            return Vec::new();
        }
        let mut options = Options::default();
        options.only = only;
        let budget = self.options.budget.within(TIME_TO_TRY);
        options.explore.budget = &budget;
        options.explore.max_states = self.options.max_states;
        options.explore.short_traces = true;
        let verified = verify(&Explorer::new(self.program), self.program, &options);
        verified.map(|verification| verification.results).unwrap_or_default()
    }

    fn decided(&self, name: &str) -> Option<&PropertyResult> {
        self.tried.get(name)?.as_ref()
    }

    /// Marks those results of a sub-scenario that are false there, and true of the whole.
    pub(crate) fn review(&mut self, results: &mut [PropertyResult]) {
        let is_own = |result: &PropertyResult| result.property.builtin.is_none();
        let failing = results.iter().filter(|result| is_own(result) && result.is_false());
        self.try_out(failing.map(|result| &result.property.name));
        for result in results.iter_mut().filter(|result| is_own(result) && result.value().is_some())
        {
            let (name, caveats) = (&result.property.name, &result.remarks.caveats);
            let unmet = caveats.iter().filter(|caveat| matches!(caveat, Caveat::UnmetPremise(_)));
            self.unmet_premises
                .entry(name.clone())
                .and_modify(|so_far| so_far.retain(|caveat| caveats.contains(caveat)))
                .or_insert_with(|| unmet.cloned().collect());
            let whole = self.decided(name).and_then(PropertyResult::value);
            if result.is_false() && whole == Some(Value::Verdict(true)) {
                result.add_caveat(Caveat::HoldsInWholeSystem);
            }
        }
    }

    /// About the premises that held in no sub-scenario. The whole system has the last word.
    pub(crate) fn vacuity_warnings(mut self) -> Vec<Diagnostic> {
        let mut suspects = std::mem::take(&mut self.unmet_premises);
        suspects.retain(|_, caveats| !caveats.is_empty());
        self.try_out(suspects.keys());
        let mut warnings = Vec::new();
        for property in self.program.properties() {
            let Some(caveats) = suspects.remove(&property.name) else { continue };
            if let Some(whole) = self.decided(&property.name) {
                warnings.extend(vgoal_answers::warnings([(property, &whole.remarks)]));
                continue;
            }
            let mut remarks = Remarks::default();
            remarks.caveats = caveats;
            for mut warning in vgoal_answers::warnings([(property, &remarks)]) {
                warning.message += " in the sub-scenarios that were checked";
                warnings.push(warning);
            }
        }
        warnings
    }
}
