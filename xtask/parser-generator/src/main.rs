//! `cargo xtask parser` puts the generated parser into the tree, so that users need not compile its
//! generator.

const IN_TREE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../crates/syntax/src/grammar.rs");
const GENERATED: &str = include_str!(concat!(env!("OUT_DIR"), "/grammar.rs"));

fn is_fresh() -> bool {
    std::fs::read_to_string(IN_TREE).is_ok_and(|text| text == GENERATED)
}

fn main() -> std::io::Result<()> {
    // Writing the same text again would make Cargo rebuild nearly everything.
    if is_fresh() { Ok(()) } else { std::fs::write(IN_TREE, GENERATED) }
}

#[test]
fn the_generated_parser_in_the_tree_is_fresh() {
    assert!(is_fresh(), "crates/syntax/src/grammar.rs is stale; run `cargo xtask parser`");
}
