//! Actions, effects, probabilities and rewards that do not pair up.

use vgoal_syntax::Warning;

use super::Lint;
use crate::frontend::suggest::{Mend, Names, arguments};
use crate::hashing::Set;
use crate::index::Predicate;
use crate::lowered::{Effect, Rule, Weight};

impl Lint<'_> {
    pub(super) fn actions(&mut self) {
        let model = self.model;
        let effects: Vec<&Effect> = model.rules.iter().filter_map(Rule::effect).collect();
        let actions: Set<Predicate> = model.actions().map(|atom| atom.predicate).collect();
        let names = Names::new(model.actions().map(|atom| model.name_of(atom)));
        self.actions_without_effect(&effects);
        effects.iter().for_each(|effect| self.effect(effect, &actions, &names));
        for weight in &model.weights {
            self.entry(
                weight,
                ("probability", Warning::ProbabilityWithoutAction),
                &actions,
                &names,
            );
        }
        for entry in model.rewards.iter().flat_map(|reward| &reward.entries) {
            self.entry(entry, ("reward", Warning::RewardWithoutAction), &actions, &names);
        }
    }

    fn entry(
        &mut self,
        entry: &Weight,
        (kind, code): (&str, Warning),
        actions: &Set<Predicate>,
        names: &Names<'_>,
    ) {
        let name = &entry.action;
        let selected = entry.selector.as_ref().map(|selector| &selector.action);
        if !names.contains(&name.text) {
            let mend = format!("conclude it in `actions`, or remove the {kind}");
            let message = format!("`{name}` has a {kind}, but is no action");
            self.warn(code, name.span, message, names.suggest(&name.text, name.span, mend));
        } else if let Some(action) =
            selected.filter(|pattern| !actions.contains(&pattern.predicate))
        {
            let message = format!("no action `{name}` has {}", arguments(action.arguments.len()));
            self.warn(code, action.span, message, "give this entry the action's arguments");
        }
    }

    fn actions_without_effect(&mut self, effects: &[&Effect]) {
        let model = self.model;
        let labels = Names::new(effects.iter().map(|effect| &*effect.label.text));
        // An effect without arguments fits the action whatever those are.
        let general = effects.iter().filter(|effect| effect.action.arguments.is_empty());
        let general: Set<&str> = general.map(|effect| &*effect.label.text).collect();
        let mut covered: Set<_> = effects.iter().map(|effect| effect.action.predicate).collect();
        for atom in model.actions() {
            let name = model.name_of(atom);
            if !general.contains(name) && covered.insert(atom.predicate) {
                let arguments = arguments(atom.arguments.len());
                let mend = format!(
                    "add `{name}: ...` to `effects`, with {arguments} in its first literal"
                );
                let message =
                    format!("the action `{name}` has no effect, so its weight is dropped");
                self.warn(
                    Warning::ActionWithoutEffect,
                    atom.span,
                    message,
                    labels.suggest(name, atom.name_span, mend),
                );
            }
        }
    }

    fn effect(&mut self, effect: &Effect, actions: &Set<Predicate>, names: &Names<'_>) {
        let Effect { label, action, written_name, .. } = effect;
        let arity = action.arguments.len();
        if !names.contains(&label.text) {
            let help = names.suggest(
                &label.text,
                label.span,
                "conclude it in `actions`, or remove the effect",
            );
            let message = format!("no action is called `{label}`");
            self.warn(Warning::EffectWithoutAction, label.span, message, help);
        } else if arity > 0 && !actions.contains(&action.predicate) {
            let message = format!("no action `{label}` has {}", arguments(arity));
            let help = "give this literal the action's arguments";
            self.warn(Warning::EffectWithoutAction, action.span, message, help);
        }
        if written_name.text != label.text {
            let message =
                format!("this stands for the action `{label}`, although it says `{written_name}`");
            let help = format!("the first literal of an effect is its action; write `{label}`");
            let mend = Mend::edit(help, written_name.span, &label.text);
            self.warn(Warning::EffectLabel, written_name.span, message, mend);
        }
    }
}
