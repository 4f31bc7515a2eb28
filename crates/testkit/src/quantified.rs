//! Random formulas with quantifiers and counts, about one state of a
//! [`random_fleet_spec`](crate::random_fleet_spec).

use crate::Dice;

#[derive(Clone, Default)]
struct Scope {
    agents: Vec<String>,
    numbers: Vec<String>,
}

/// The text of one. It begins with a quantifier.
pub fn random_quantified(dice: &mut Dice) -> String {
    quantified(dice, &Scope::default(), 3)
}

fn quantified(dice: &mut Dice, outer: &Scope, depth: usize) -> String {
    let (variables, scope) = variables(dice, outer);
    format!("({} {variables}. {})", dice.pick(&["forall", "exists"]), formula(dice, &scope, depth))
}

fn count(dice: &mut Dice, outer: &Scope, depth: usize) -> String {
    let (variables, scope) = variables(dice, outer);
    let count = format!("count{{{variables}. {}}}", formula(dice, &scope, depth));
    dice.pick(&["#", "#", "#", "# % 2", "4 / #", "2 - #"]).replace('#', &count)
}

/// One or two new variables with their domains, and the scope that has them.
fn variables(dice: &mut Dice, outer: &Scope) -> (String, Scope) {
    let mut scope = outer.clone();
    let mut variables = Vec::new();
    for _ in 0..=dice.below(2) {
        let name = format!("v{}", scope.agents.len() + scope.numbers.len());
        let is_agent = dice.chance(0.4);
        let domains: &[_] =
            if is_agent { &["F", "Team"] } else { &["Few", "0..N", "0..4", "N..1"] };
        variables.push(format!("{name} in {}", dice.pick(domains)));
        if is_agent { &mut scope.agents } else { &mut scope.numbers }.push(name);
    }
    (variables.join(", "), scope)
}

fn one_of(dice: &mut Dice, variables: &[String], otherwise: &str) -> String {
    variables.get(dice.below(variables.len().max(1))).map_or(otherwise.into(), String::clone)
}

fn number(dice: &mut Dice, scope: &Scope) -> String {
    let variable = one_of(dice, &scope.numbers, "2");
    dice.pick(&["_", "_", "_", "_ + 1", "2 / _", "(_ - 1) % 3"]).replace('_', &variable)
}

fn formula(dice: &mut Dice, scope: &Scope, depth: usize) -> String {
    let operand = |dice: &mut Dice| formula(dice, scope, depth - 1);
    match dice.below(if depth == 0 { 6 } else { 18 }) {
        0 => format!(
            "{} {} {}",
            number(dice, scope),
            dice.pick(&["<", "=", "!=", ">="]),
            number(dice, scope)
        ),
        1 => {
            format!("{} != {}", one_of(dice, &scope.agents, "B"), one_of(dice, &scope.agents, "A"))
        }
        2 if !scope.numbers.is_empty() => {
            format!("F[{}].p({})", number(dice, scope), number(dice, scope))
        }
        2..6 => {
            let predicate = dice.pick(&["p", "p", "q", "d", "a-goal-p"]);
            format!("{}.{predicate}({})", one_of(dice, &scope.agents, "A"), number(dice, scope))
        }
        6 => format!("!({})", operand(dice)),
        7 | 8 => quantified(dice, scope, depth - 1),
        16 | 17 => {
            let other = if dice.chance(0.3) { count(dice, scope, 0) } else { number(dice, scope) };
            let mut sides = [count(dice, scope, depth - 1), other];
            sides.rotate_left(dice.below(2));
            sides.join(dice.pick(&[" < ", " <= ", " = ", " != ", " > "]))
        }
        _ => format!(
            "({}) {} ({})",
            operand(dice),
            dice.pick(&["&", "&", "|", "->", "->", "<->"]),
            operand(dice)
        ),
    }
}
