//! What the fuzzers do with an input. Whatever it is, nothing may panic or hang, every message
//! must render, and what is accepted must print as text that is accepted too.
//!
//! Each function tells whether the input was accepted.

use vgoal_explorer::Explorer;
use vgoal_report::View;
use vgoal_semantics::{Overrides, Program, Scenario, instantiate};
use vgoal_syntax::ast::{Definition, Name, Spec};
use vgoal_syntax::formula::Logic;
use vgoal_syntax::{Diagnostic, Source, Sources, decode, parse, parse_formula};
use vgoal_verify::{Options, VerifyError, verify};

/// Reads the bytes as a `.vgoal` file.
pub fn specification(bytes: &[u8]) -> bool {
    file(bytes, parse)
}

/// Reads the bytes as a Python script.
pub fn python(bytes: &[u8]) -> bool {
    file(bytes, vgoal_python_import::parse)
}

/// Reads the bytes as a formula of each logic, about a small system.
pub fn formula(bytes: &[u8]) -> bool {
    const SYSTEM: &str = "agent R { beliefs at(1); goals [at(2)]; }
        actions { at(1) implies go and stay and fall; }
        effects { go: go implies at(2); stay: stay implies at(1); fall: fall implies down; }
        faults { halt down; }";
    let Ok(text) = str::from_utf8(bytes) else { return false };
    let accepted = [Logic::Ctl, Logic::Pctl, Logic::Ltl].map(|logic| {
        let (mut sources, mut diagnostics, mut overrides) =
            (Sources::default(), Vec::new(), Overrides::default());
        let spec = parse(sources.add("system", SYSTEM), &mut diagnostics);
        if let Some(property) = parse_formula(sources.add("formula", text), logic, &mut diagnostics)
        {
            let again =
                parse_formula(Sources::default().add("", &property.text), logic, &mut Vec::new());
            assert_eq!(
                again.map(|again| again.query.to_string()),
                Some(property.query.to_string())
            );
            // A long horizon is slow on purpose, up to the checker's limit of work.
            let is_quick =
                !text.as_bytes().windows(4).any(|digits| digits.iter().all(u8::is_ascii_digit));
            overrides.properties.extend(
                is_quick.then(|| Definition::new(Name::new("own", property.span), property)),
            );
        }
        run(spec, &overrides, &sources, diagnostics)
    });
    accepted.contains(&true)
}

fn file(bytes: &[u8], read: fn(&Source, &mut Vec<Diagnostic>) -> Spec) -> bool {
    let Ok(text) = decode(bytes) else { return false };
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let spec = read(sources.add("input", text), &mut diagnostics);
    let printed = spec.to_string();
    let accepted = run(spec, &Overrides::default(), &sources, diagnostics);
    if accepted && let Err(errors) = Program::from_text(&printed) {
        panic!("the printed text is refused:\n{errors}\n{printed}");
    }
    accepted
}

fn run(
    spec: Spec,
    overrides: &Overrides,
    sources: &Sources,
    mut diagnostics: Vec<Diagnostic>,
) -> bool {
    let mut scenario = Scenario::default();
    scenario.overrides = overrides.clone().into();
    let program = instantiate(spec, &scenario, &mut diagnostics);
    assert_eq!(program.is_none(), diagnostics.iter().any(Diagnostic::is_error));
    for diagnostic in diagnostics.iter().take(8) {
        assert!(diagnostic.render(sources, false).contains("help: "));
    }
    let Some(program) = program else { return false };
    let mut options = Options::default();
    options.explore.max_states = Some(30);
    match verify(&Explorer::new(&program), &program, &options) {
        Ok(verification) => {
            assert!(View::new(sources).verification_text(&verification).contains("safety"))
        }
        Err(error) => assert!(matches!(error, VerifyError::Stopped(_)), "{error}"),
    }
    true
}
