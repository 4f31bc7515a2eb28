//! The one list of warning codes, so that they stay unique and a code can be looked up.

macro_rules! warnings {
    ($(#[doc = $doc:literal] $name:ident = $code:literal,)*) => {
        /// A kind of warning. Its [code](Self::code) never changes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Warning {
            $(#[doc = $doc] $name,)*
        }

        impl Warning {
            /// Every kind.
            pub const ALL: &[Warning] = &[$(Self::$name),*];

            /// The name that messages show, and by which a user allows the warning.
            pub fn code(self) -> &'static str {
                match self {
                    $(Self::$name => $code,)*
                }
            }
        }
    };
}

// A new kind goes last, since callers can see the order.
warnings! {
    /// A predicate is read, but nothing produces it.
    NeverProduced = "never-produced",
    /// A constant looks like a variable that lacks its quantifier.
    ForgottenQuantifier = "forgotten-quantifier",
    /// One name is used with two numbers of arguments.
    MixedArity = "mixed-arity",
    /// An action has no effect rule.
    ActionWithoutEffect = "action-without-effect",
    /// An effect belongs to no action.
    EffectWithoutAction = "effect-without-action",
    /// A probability belongs to no action.
    ProbabilityWithoutAction = "probability-without-action",
    /// No event rule receives a message.
    UnreceivedMessage = "unreceived-message",
    /// No rule sends the message that a trigger waits for.
    UnsentMessage = "unsent-message",
    /// A message goes to a name that is no agent's.
    UnknownReceiver = "unknown-receiver",
    /// A safety, fault or property atom can never hold.
    ImpossibleAtom = "impossible-atom",
    /// A constraint is read by a rule that cannot see it.
    InvisibleConstraint = "invisible-constraint",
    /// A quantified variable occurs nowhere.
    UnusedVariable = "unused-variable",
    /// One value of a variable must serve every value of a `forall` variable.
    CommonWitness = "common-witness",
    /// An effect's first literal is not named like its label.
    EffectLabel = "effect-label",
    /// An `and` joins nothing.
    StrayAnd = "stray-and",
    /// A temporal operator covers less of a formula than it seems to.
    TemporalPrecedence = "temporal-precedence",
    /// A rule fired in no reachable state.
    NeverFired = "never-fired",
    /// An action was enabled, but none of its effects applied.
    NoApplicableEffect = "no-applicable-effect",
    /// An atom was inserted and then deleted in one cycle, and stays.
    InsertThenDelete = "insert-then-delete",
    /// A goal was adopted and then dropped in one cycle, and stays.
    AdoptThenDrop = "adopt-then-drop",
    /// The probabilities of alternative outcomes do not sum to 1.
    RescaledProbabilities = "rescaled-probabilities",
    /// The premise of an implication in a property never holds.
    VacuousImplication = "vacuous-implication",
    /// A Python script lacks an `and` between two literals.
    MissingAnd = "missing-and",
    /// A Python script uses a variable without a quantifier.
    ImplicitExists = "implicit-exists",
    /// A Python script gives a part of the specification more than one value.
    AmbiguousValue = "ambiguous-value",
    /// A Python script passes a name that it never assigns.
    UnassignedName = "unassigned-name",
    /// A Python script gives a robot no initial beliefs.
    NoInitialBeliefs = "no-initial-beliefs",
    /// A reward is for something that is no action.
    RewardWithoutAction = "reward-without-action",
    /// A param's name stands in an atom, where it is just a name.
    ParamInAtom = "param-in-atom",
    /// `_` is read as if it stood for anything.
    Wildcard = "wildcard",
    /// An expression never has a value, or a comparison of numbers never gets two.
    NoValue = "no-value",
    /// Earlier entries of timing leave nothing for this one.
    ShadowedTiming = "shadowed-timing",
    /// A sweep varies a param that nothing uses.
    UnusedParam = "unused-param",
    /// A sweep's step is larger than its range.
    StepExceedsRange = "step-exceeds-range",
    /// A guarded rule kept an action with a weight from being enabled.
    ShadowedAction = "shadowed-action",
    /// Two agents removed the same shared atom in one step.
    SharedRace = "shared-race",
    /// A property holds under any timing only because hiccups help, and fails in lockstep.
    FailsInLockstep = "fails-in-lockstep",
    /// A Python script also uses a param where no other value can take its place.
    HalfOpenParam = "half-open-param",
}
