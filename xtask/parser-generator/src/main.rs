//! `cargo xtask parser` puts the generated lexer and parser into the tree, so that users compile
//! neither generator.

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../crates/syntax/src");
const GENERATED: [(&str, &str); 2] = [
    ("tokens.rs", include_str!(concat!(env!("OUT_DIR"), "/tokens.rs"))),
    ("grammar.rs", include_str!(concat!(env!("OUT_DIR"), "/grammar.rs"))),
];

fn is_fresh(name: &str, code: &str) -> bool {
    std::fs::read_to_string(format!("{SOURCES}/{name}")).is_ok_and(|text| text == code)
}

fn main() -> std::io::Result<()> {
    for (name, code) in GENERATED {
        // Writing the same text again would make Cargo rebuild nearly everything.
        if !is_fresh(name, code) {
            std::fs::write(format!("{SOURCES}/{name}"), code)?;
        }
    }
    Ok(())
}

#[test]
fn the_generated_code_in_the_tree_is_fresh() {
    for (name, code) in GENERATED {
        assert!(
            is_fresh(name, code),
            "crates/syntax/src/{name} is stale; run `cargo xtask parser`"
        );
    }
}
