//! Families of specifications, by size.

fn each(range: std::ops::Range<usize>, text: impl Fn(usize) -> String, separator: &str) -> String {
    range.map(text).collect::<Vec<_>>().join(separator)
}

/// Robots each drive some cells round a one-way ring. A dispatcher hands out the cells.
pub(crate) fn ring(robots: usize, drive: usize) -> String {
    format!("const N = {robots};\nconst Drive = {drive};\n{}", include_str!("ring.vgoal"))
}

/// A property for [`ring`].
pub(crate) const APART: &str = "properties {
    ctl apart: AG forall a in R, b in R, c in 0..Cells-1. a != b -> !(a.at(c) & b.at(c));
}";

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

/// Four rovers climb a slope of 39 cells, in weather that may do anything. A gust makes them slide.
pub(crate) const WEATHER: &str = "
    shared { predicates gusty; }
    agent V[i in 1..4] { beliefs at(i); goals [at(39)]; }
    environment Weather { beliefs weather; }
    actions {
      weather implies blow and calm;
      forall p. at(p) and p > 0 and not gusty implies climb(p) and slip(p);
      forall p. at(p) and p > 0 and gusty implies struggle(p) and slide(p);
    }
    events { at(0) implies insert ditched; at(0) implies drop allgoals; }
    effects {
      blow: blow implies gusty;
      calm: calm implies not gusty;
      climb: forall p. climb(p) implies at(p + 1) and not at(p);
      struggle: forall p. struggle(p) implies at(p + 1) and not at(p);
      slip: forall p. slip(p) implies at(p - 1) and not at(p);
      slide: forall p. slide(p) implies at(p - 1) and not at(p);
    }
    probabilities { blow = ?; calm = ?; climb = 0.9; slip = 0.1; struggle = 0.6; slide = 0.4; }
    faults { halt ditched; }";

/// The process of [`WEATHER`] as one would write it for Storm. Cell 40 is "halted in the ditch".
pub(crate) fn weather_for_storm() -> String {
    let module = |n| {
        let step = |action| {
            format!(
                "[{action}] x{n}>0 & x{n}<39 -> up : (x{n}'=x{n}+1) + 1-up : (x{n}'=x{n}-1);
                [{action}] x{n}=0 -> (x{n}'=40);
                [{action}] x{n}>=39 -> true;"
            )
        };
        format!(
            "module V{n} x{n} : [0..40] init {n};\n{}\n{}\nendmodule",
            step("blow"),
            step("calm")
        )
    };
    format!(
        "mdp
        formula up = gusty ? 0.6 : 0.9;
        formula over = {};
        module Weather gusty : bool init false;
          [blow] !over -> (gusty'=true);
          [calm] true -> (gusty'=(gusty & over));
        endmodule
        {}
        label \"final\" = over;
        label \"halted\" = {};
        rewards \"cycles\" true : 1; endrewards",
        each(1..5, |n| format!("x{n}>=39"), " & "),
        each(1..5, module, "\n"),
        each(1..5, |n| format!("x{n}=40"), " | "),
    )
}

/// A robot walks at random through a box, until it is at the dock in one corner or at the opposite one.
pub(crate) fn walk(sides: &[usize], start: usize) -> String {
    let all = |text: &dyn Fn(usize, usize) -> String, separator| {
        each(0..sides.len(), |n| text(n, sides[n] - 1), separator)
    };
    format!(
        "agent Bot {{ beliefs {}; goals [over]; }}
        knowledge {{ {} implies dock and over; {} implies over; }}
        actions {{ {} }}
        effects {{ go: forall n, p, q. go(n, p, q) implies at(n, q) and not at(n, p); }}
        properties {{ pctl dock: P=? [F Bot.dock]; }}",
        all(&|n, _| format!("at({n}, {start})"), ", "),
        all(&|n, _| format!("at({n}, 0)"), " and "),
        all(&|n, last| format!("at({n}, {last})"), " and "),
        all(
            &|n, last| format!(
                "forall p. at({n}, p) and p > 0 implies go({n}, p, p - 1); forall p. at({n}, p) and p < {last} implies go({n}, p, p + 1);"
            ),
            "\n"
        ),
    )
}

/// Four robots wander round a ring. The first rarely wears or is repaired, and rarely ends it all.
pub(crate) const WANDERING: &str = "
    param p;
    shared { predicates over; }
    agent R1 { beliefs at(1), fresh; goals [over]; }
    agent R[i in 2..4] { beliefs at(i); goals [over]; }
    actions {
      forall c. at(c) implies go(c, (c + 1) % 7) and go(c, (c + 6) % 7) and rest;
      fresh implies wear and win;
      worn implies repair and lose;
    }
    effects {
      go: forall c, d. go(c, d) implies at(d) and not at(c);
      rest: rest implies not over;
      wear: wear implies worn and not fresh;
      repair: repair implies fresh and not worn;
      win: win implies won and over;
      lose: lose implies over;
    }
    probabilities { go = (1 - 2*p)/3; rest = (1 - 2*p)/3; wear = p; repair = p; win = p; lose = p; }
    properties { pctl dock: P=? [F R1.won]; }";

/// A try works once in a billion.
pub(crate) const TRIES: &str = "
    agent Bot { goals [won]; }
    actions { a-goal-won implies win and fail; }
    effects { win: win implies won; fail: fail; }
    probabilities { win = 1e-9; fail = 1 - 1e-9; }
    properties { pctl dock: P=? [F<=10000000000 final]; }";
