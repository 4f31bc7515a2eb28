//! Families of specifications, by size.

fn each(range: std::ops::Range<usize>, text: impl Fn(usize) -> String, separator: &str) -> String {
    range.map(text).collect::<Vec<_>>().join(separator)
}

/// Robots each drive some cells round a one-way ring. A dispatcher hands out the cells.
pub(crate) fn ring(robots: usize, drive: usize) -> String {
    format!("const N = {robots};\nconst Drive = {drive};\n{}", include_str!("ring.vgoal"))
}

/// Rovers climb a slope of 16 cells and slide back. Most of the chain is one component.
pub(crate) fn drift(rovers: usize) -> String {
    format!(
                "agent V[i in 1..{rovers}] {{ beliefs at(i); goals [at(16)]; }}
        actions {{ forall p. at(p) and p < 16 implies climb(p, p + 1); forall p. at(p) and p > 0 implies slide(p, p - 1); }}
        events {{ at(0) implies insert ditched; at(0) implies drop allgoals; }}
        effects {{
          climb: forall p,q. climb(p,q) implies at(q) and not at(p);
          slide: forall p,q. slide(p,q) implies at(q) and not at(p);
        }}
        probabilities {{ climb = 0.55; slide = 0.45; }}
                faults {{ halt ditched; }}"
    )
}

/// The chain of [`drift`] as one would write it for Storm. Cell 17 is "halted in the ditch".
pub(crate) fn drift_for_storm(rovers: usize) -> String {
    let module = |n| {
        format!(
            "module V{n}
              x{n} : [0..17] init {n};
              [cycle] x{n}>0 & x{n}<16 -> 0.55 : (x{n}'=x{n}+1) + 0.45 : (x{n}'=x{n}-1);
              [cycle] x{n}=0 -> (x{n}'=17);
              [cycle] x{n}>=16 -> true;
            endmodule"
        )
    };
    format!(
        "dtmc\n{}\nlabel \"final\" = {};\nlabel \"halted\" = {};\nrewards \"cycles\" true : 1; endrewards\n",
        each(1..rovers + 1, module, "\n"),
        each(1..rovers + 1, |n| format!("x{n}>=16"), " & "),
        each(1..rovers + 1, |n| format!("x{n}=17"), " | "),
    )
}

/// One agent walks a line, so that no local state repeats. Each cell is a constant and a fact.
/// Each of the `extra_rules` is matched in every cycle.
pub(crate) fn line(cells: usize, extra_rules: usize) -> String {
    format!(
        "agent Walker {{ beliefs at(0); goals [at({})]; }}
        knowledge {{ {} exists p. at(p) implies placed; }}
        constraints {{ forall p, q. exists t. a-goal-at(t) and at(p) and next(p,q) implies Go(p,q); {} }}
        actions {{ forall p, q. Go(p,q) implies walk(p,q); }}
        effects {{ walk: forall p, q. walk(p,q) implies at(q) and not at(p); }}
        safety {{ Walker: placed; }}",
        cells - 1,
        each(0..cells - 1, |cell| format!("next({cell},{});", cell + 1), "\n"),
        each(0..extra_rules, |rule| format!("forall p. at(p) and next({rule},p) implies Passed{rule}(p);"), "\n"),
    )
}

/// One agent shuttles between two places, once for each of its `goals`, and may slip.
pub(crate) fn shuttle(goals: usize) -> String {
    format!(
        "goal here = [at(0)]; goal there = [at(1)];
        agent Shuttle {{ beliefs at(0); goals {}; }}
        actions {{ forall p, q. a-goal-at(q) and at(p) implies go(p,q) and slip; }}
        effects {{ go: forall p, q. go(p,q) implies at(q) and not at(p); slip: slip; }}",
        each(0..goals, |index| ["there", "here"][index % 2].into(), ","),
    )
}
