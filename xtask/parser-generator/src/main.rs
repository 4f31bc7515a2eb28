//! `cargo xtask parser` puts the generated parser into the tree, so that users do not compile
//! lalrpop.

const GENERATED: &str = include_str!(concat!(env!("OUT_DIR"), "/grammar.rs"));
const IN_TREE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../crates/syntax/src/grammar.rs");

fn is_fresh() -> bool {
    std::fs::read_to_string(IN_TREE).is_ok_and(|text| text == GENERATED)
}

fn main() -> std::io::Result<()> {
    // Writing the same text again would make Cargo rebuild nearly everything.
    if is_fresh() { Ok(()) } else { std::fs::write(IN_TREE, GENERATED) }
}

#[test]
fn the_parser_in_the_tree_is_that_of_the_grammar() {
    assert!(is_fresh(), "crates/syntax/src/grammar.rs is stale; run `cargo xtask parser`");
}
