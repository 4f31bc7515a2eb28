//! Scripts whose right reading is known.

use vgoal_syntax::Warning;

use crate::outcome::{Outcome, outcome, read};

const LAUNCH: &str = "TG.interpreter([TG.Agent('R', ['x'], goals)])";

/// The script starts with `goals = [['a']]`, and passes `goals` on at `LAUNCH` or at its end.
fn goals_after(code: &str) -> Outcome {
    let end = if code.contains("LAUNCH") { "" } else { LAUNCH };
    let code = code.replace("LAUNCH", LAUNCH);
    outcome(&format!("import TG, copy\ngoals = [['a']]\n{code}\n{end}\n"))
}

#[test]
fn copies_defaults_and_bound_methods_are_exact() {
    for (code, goals) in [
        ("other = copy.deepcopy(goals)\nother[0].append('b')", "a"),
        ("other = copy.copy(goals)\nother[0].append('b')\nother.append(['c'])", "a b"),
        ("goals = copy.deepcopy(goals * 2)\ngoals[0].append('b')", "a b, a b"),
        ("def make(given=goals):\n return given\ngoals = [['b']]\ngoals = make()", "a"),
        ("add = goals.append\nadd(['b'])", "a, b"),
        ("def repeat(n):\n return goals * n\ngoals = repeat(1 + 1)", "a, a"),
        ("goals = {1: [['b']], 2: [['c']]}[2]", "c"),
    ] {
        assert_eq!(goals_after(code), Outcome::Read(format!("x | {goals}")), "{code}");
    }
}

#[test]
fn the_usual_business_of_a_research_script_changes_nothing() {
    for code in [
        "import time\nstart = time.time()\nprint(goals, len(goals), time.time() - start)",
        "with open('log', 'w') as log:\n log.write(str(goals))\n log.writelines(goals[0])",
        "import json, csv\njson.dump(goals, open('f', 'w'))\ncsv.writer(open('g')).writerows(goals)",
        "TG.check(goals)\nresult = TG.other(goals)\nresult.append(1)\nresult[0].sort()",
        "rows = []\nfor n in range(3):\n rows.append((n, goals))\n LAUNCH\nprint(rows)",
        "for i, base in enumerate(goals):\n i += 1\n print(i, ', '.join(base))",
        "from TG import *\ncheck(goals)\nprint(type(goals))",
        "class Unused:\n def __getitem__(self, key):\n  return goals",
        "print([len(domain) for domain in goals])",
        "from collections import Counter\nprint(Counter(goals[0]))",
        "import encoder\nfor n in range(3):\n system = LAUNCH\n encoder.write(system, goals)",
        "total = 0\nfor base in goals:\n total += len(base)",
        "print(sum(len(base) for base in goals), sorted(goals, key=len), max(goals))",
        "import sys\ndef main():\n if len(sys.argv) > 3:\n  return\n LAUNCH\nmain()",
        "def main():\n goals = []\n if input():\n  return\n goals.append(['a'])\n LAUNCH\nmain()",
        "try:\n LAUNCH\nexcept KeyboardInterrupt:\n print('stopped')",
        "try:\n goals = [['a']]\nexcept Exception:\n pass",
        "while True:\n if input() == 'q':\n  break\n goals = [['a']]\n LAUNCH",
        "import argparse\np = argparse.ArgumentParser()\np.add_argument('-n')\nprint(p.parse_args().n)",
        "import helper\nhelper.start('run')\nLAUNCH\nhelper.save(goals)\nexec(input())",
        "import helper\ndef never():\n helper.save(goals)\n eval(input())",
        "def count(n):\n return n * count(n - 1) if n else 1\nprint(count(len(goals)))",
        "class Run:\n def __repr__(self):\n  return str(goals)\n def go(self):\n  LAUNCH\nRun().go()",
        "import timeit\ndef main():\n LAUNCH\ntimeit.timeit(main, number=1)",
        "from math import *\nprint('{goals}'.format(**locals()), sqrt(2))",
        "import logging\nlog = logging.getLogger()\nlog.info('%s', goals)",
        "import matplotlib.pyplot as plt\nfig, ax = plt.subplots()\nax.plot(goals[0])",
    ] {
        assert_eq!(goals_after(code), Outcome::Read("x | a".into()), "{code}");
    }
}

#[test]
fn a_choice_between_values_is_a_warning() {
    for (code, goals) in [
        ("if input():\n goals = [['b']]", "a"),
        (
            "def menu():\n if input():\n  goals = [['b']]\n else:\n  goals = []\n LAUNCH\nmenu()",
            "b",
        ),
        ("while input():\n LAUNCH\n goals = [['b']]", "a"),
        ("try:\n int(input())\n goals = [['b']]\nexcept ValueError:\n pass", "b"),
    ] {
        assert_eq!(goals_after(code), Outcome::Ambiguous(format!("x | {goals}")), "{code}");
    }
}

#[test]
fn what_is_not_modelled_is_refused() {
    for code in [
        "exec('goals.append([\"b\"])')",
        "globals()['goals'] = []",
        "import sys\nsys.modules[__name__].goals = []",
        "from scenario import *",
        "from helper import extend\nextend(goals)",
        "import random\nrandom.shuffle(goals)",
        "import heapq\nheapq.heappush(goals, ['b'])",
        "import os\nos.kept = goals\nos.kept.append(['b'])",
        "class Adder:\n def __add__(self, other):\n  other.append(['b'])\nAdder() + goals",
        "robot = TG.Agent('R', ['x'], goals)\nrobot.adopt(['b'])",
        "other = []\nif input():\n other = goals\nother.append(['b'])",
        "del goals",
        "goals = [[list({'a', 'a', 'b'})[1]]]",
        "import random\nrandom.Random(1).shuffle(goals)",
        "for n in range(3):\n goals.append(['b'])\n LAUNCH",
    ] {
        assert_eq!(goals_after(code), Outcome::Refused, "{code}");
    }
}

fn weights(code: &str) -> Result<String, String> {
    let (spec, diagnostics) = read(&format!("{code}\nAgents = [Agent('R', ['x'], [])]\n"));
    if let Some(diagnostic) = diagnostics.first() {
        return Err(diagnostic.message.clone());
    }
    Ok(Vec::from_iter(spec.weights.iter().map(|weight| weight.value.to_string())).join(", "))
}

#[test]
fn a_parameter_becomes_a_param_only_where_it_is_one_number() {
    let percent = "def pct(p):\n return p / 100\n";
    let computed = format!("{percent}action_probability = {{'a': pct(99), 'b': pct(1)}}");
    assert_eq!(weights(&computed).unwrap(), "99 / 100, 1 / 100");
    let open = format!("{percent}def odds(q):\n return {{'a': pct(q), 'b': q}}\n");
    assert_eq!(weights(&format!("{open}action_probability = odds(5)")).unwrap(), "q / 100, q");
    let put = "action_probability = {}\ndef put(key, p):\n action_probability[key] = p\n";
    assert_eq!(weights(&format!("{put}put('a', 0.9)\nput('b', 0.1)")).unwrap(), "0.9, 0.1");
    let unknown = weights(&format!("{put}put('a', float(input()))\nput('b', float(input()))"));
    assert!(unknown.unwrap_err().contains("several numbers"));
}

#[test]
fn a_parameter_that_one_weight_cannot_follow_is_closed_in_all() {
    for (second, expected) in [
        ("(n // 2) / n", "2 / 4"),
        ("n % 3", "1"),
        ("half(n)", "2"),
        ("0.5 ** (n - 2)", "0.5 * 0.5"),
    ] {
        let functions = format!(
            "def half(m):\n return m // 2\ndef odds(n, q):\n return {{'a': q / n, 'b': {second}}}"
        );
        let found = weights(&format!("{functions}\naction_probability = odds(4, 1)"));
        assert_eq!(found.unwrap(), format!("q / 4, {expected}"));
    }
}

#[test]
fn so_it_is_where_it_comes_through_a_parameter_that_stands_for_several_numbers() {
    let script = "action_probability = {}\ndef put(key, p):\n action_probability[key] = p\n\
        def odds(n, q):\n put('a', q / n)\n put('b', n // 2)\nodds(4, 1)";
    assert_eq!(weights(script).unwrap(), "q / 4, 2");
}

#[test]
fn a_param_that_also_picks_or_counts_is_warned_of() {
    let with = |line: &str| {
        weights(&format!(
            "def pick(items, k):\n return items[k]\n\
            def odds(n):\n w = [1, 2, 3]\n b = 1\n {line}\n return {{'a': 1 / n, 'b': b}}\n\
            action_probability = odds(2)"
        ))
    };
    for line in [
        "b = w[n]",
        "b = w[n // 2]",
        "b = pick(w, n - 1)",
        "b = {2: 5}.get(n)",
        "b = {n: 5}[2]",
        "b = w[n:][0]",
        "b = (w * n)[-1]",
        "b = w.pop(n)",
        "w[n] = 7",
        "w.insert(n, 7)",
        "global domain\n domain = {'D': [1, n]}",
    ] {
        assert!(with(line).unwrap_err().starts_with("`n` is a param"), "{line}");
    }
    for line in ["print(n // 2)", "w.append(n)", "results = {}\n results[n] = w", "pick(w, 2)"] {
        assert_eq!(with(line).unwrap(), "1 / n, 1", "{line}");
    }
}

#[test]
fn a_getter_of_the_scripts_own_agent_is_harmless_only_if_it_reads() {
    let with_getter = |body: &str| {
        outcome(&format!(
            "class Agent:\n def __init__(self, name, beliefs, goals):\n  self.goals = goals\n \
             def get_next(self):\n  {body}\n\
             robot = Agent('R', ['x'], [['a'], ['b']])\nrobot.get_next()\nAgents = [robot]\n"
        ))
    };
    assert_eq!(with_getter("print(self.goals[0])"), Outcome::Read("x | a, b".into()));
    for body in ["return self.goals.pop(0)", "del self.goals[0]", "self.goals = []"] {
        assert_eq!(with_getter(body), Outcome::Refused, "{body}");
    }
}

#[test]
fn a_safety_key_must_name_an_agent_that_is_created() {
    let complaints = |key: &str| {
        let agents = "Agents = [Agent('R', ['x'], [])]\nspare = Agent('Spare', [], [])";
        let (_, diagnostics) = read(&format!("{agents}\nsafety = {{'{key}': ['x']}}\n"));
        Vec::from_iter(diagnostics.iter().map(|it| (it.is_error(), it.warning)))
    };
    assert_eq!(complaints("R"), []);
    assert_eq!(complaints("Spare"), []);
    assert_eq!(complaints("r"), [(true, None)]);
    assert_eq!(complaints("Other"), [(false, Some(Warning::UnassignedName))]);
}
