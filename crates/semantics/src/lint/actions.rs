//! Actions, effects and probabilities that do not pair up.

use vgoal_syntax::ast::{Section, Spec};
use vgoal_syntax::{Diagnostic, Warning};

use super::arguments;
use crate::check::Names;
use crate::hashing::Set;
use crate::walk::{self, signature};

pub(super) fn check(spec: &Spec, diagnostics: &mut Vec<Diagnostic>) {
    let mut warn = |kind, span, message, help| {
        diagnostics.push(Diagnostic::warning(kind, span, message, help))
    };
    let effects = || {
        spec.rules.iter().filter_map(|rule| Some((rule.label.as_ref()?, &rule.body.first()?.atom)))
    };
    let actions: Set<_> = walk::concluded_in(spec, Section::Actions).map(signature).collect();
    let action_names = Names::new(actions.iter().map(|action| action.0));
    let labels = Names::new(effects().map(|(label, _)| &*label.text));
    let mut covered: Set<_> =
        effects().map(|(label, first)| (&*label.text, first.terms.len())).collect();

    for atom in walk::concluded_in(spec, Section::Actions) {
        let name = &atom.name;
        if !covered.contains(&(&*name.text, 0)) && covered.insert(signature(atom)) {
            let mend = format!(
                "add `{name}: ...` to `effects`, with {} in its first literal",
                arguments(atom.terms.len())
            );
            let message = format!("the action `{name}` has no effect, so its weight is dropped");
            warn(
                Warning::ActionWithoutEffect,
                atom.span,
                message,
                labels.suggest(&name.text, &mend),
            );
        }
    }
    for (label, first) in effects() {
        let arity = first.terms.len();
        if !action_names.contains(&label.text) {
            let help =
                action_names.suggest(&label.text, "conclude it in `actions`, or remove the effect");
            warn(
                Warning::EffectWithoutAction,
                label.span,
                format!("no action is called `{label}`"),
                help,
            );
        } else if arity > 0 && !actions.contains(&(&*label.text, arity)) {
            let message = format!("no action `{label}` has {}", arguments(arity));
            warn(
                Warning::EffectWithoutAction,
                first.span,
                message,
                "give this literal the action's arguments".into(),
            );
        }
        if first.name.text != label.text {
            let message =
                format!("this stands for the action `{label}`, although it says `{}`", first.name);
            let help = format!("the first literal of an effect is its action; write `{label}`");
            warn(Warning::EffectLabel, first.name.span, message, help);
        }
    }
    for name in spec
        .weights
        .iter()
        .map(|weight| &weight.name)
        .filter(|name| !action_names.contains(&name.text))
    {
        let help =
            action_names.suggest(&name.text, "conclude it in `actions`, or remove the probability");
        let message = format!("`{name}` has a probability, but is no action");
        warn(Warning::ProbabilityWithoutAction, name.span, message, help);
    }
}
