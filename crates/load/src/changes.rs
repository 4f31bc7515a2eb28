//! Changes to a specification, as the flags of a command line write them.

use vgoal_semantics::Overrides;
use vgoal_syntax::ast::{Definition, Name};
use vgoal_syntax::formula::Logic;
use vgoal_syntax::{Diagnostic, Number, Source, Sources};

/// Changes to a specification, as text. Messages name each after its flag, such as `--goals`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Changes {
    /// Goal lists, like `A1=g1,g2`.
    pub goals: Vec<String>,
    /// Agents or fleets to leave out, like `A2,A3`.
    pub without: Vec<String>,
    /// Values of params and consts, like `p=0.1`.
    pub params: Vec<String>,
    /// Timing, like `any` or `wait=0.1`.
    pub timing: Vec<String>,
    /// Further properties. They are named after their logic: `ctl1`, `ctl2` and so on.
    pub formulas: Vec<(Logic, String)>,
}

impl Changes {
    pub(crate) fn parse(
        &self,
        sources: &mut Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Overrides {
        let mut overrides = Overrides::default();
        for text in &self.goals {
            let source = sources.add("--goals", text);
            overrides.goals.extend(vgoal_syntax::parse_goal_list(source, diagnostics));
        }
        for text in &self.without {
            overrides.without.extend(names(sources.add("--without", text)));
        }
        for text in &self.params {
            match param(sources.add("--param", text)) {
                Ok(param) => overrides.params.push(param),
                Err(error) => diagnostics.push(*error),
            }
        }
        if !self.timing.is_empty() {
            let source = sources.add("--timing", self.timing.join(","));
            overrides.timing = vgoal_syntax::parse_timing(source, diagnostics);
        }
        for (index, (logic, text)) in self.formulas.iter().enumerate() {
            let number = self.formulas[..=index].iter().filter(|(other, _)| other == logic).count();
            let source = sources.add(format!("--{}", logic.keyword()), text);
            if let Some(property) = vgoal_syntax::parse_formula(source, *logic, diagnostics) {
                let name = Name::new(&format!("{}{number}", logic.keyword()), property.span);
                overrides.properties.push(Definition::new(name, property));
            }
        }
        overrides
    }
}

fn names(list: &Source) -> Vec<Name> {
    let mut start = 0;
    let name = |part: &str| {
        let bytes = start..start + part.len();
        start = bytes.end + 1;
        Name::new(part.trim(), list.span(bytes))
    };
    list.text().split(',').map(name).filter(|name| !name.text.is_empty()).collect()
}

fn param(flag: &Source) -> Result<Definition<Number>, Box<Diagnostic>> {
    let text = flag.text();
    let help = "write it like `--param p=0.1`";
    let (name, value) = text
        .split_once('=')
        .ok_or_else(|| Diagnostic::error(flag.span(0..text.len()), "this gives no value", help))?;
    let value = value.trim().parse::<Number>();
    let value = value.map_err(|error| {
        Diagnostic::error(flag.span(name.len() + 1..text.len()), error.to_string(), help)
    })?;
    Ok(Definition::new(Name::new(name.trim(), flag.span(0..name.len())), value))
}
