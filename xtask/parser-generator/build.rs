//! Runs logos and lalrpop whenever their inputs change.

use std::error::Error;
use std::{env, fs};

const SOURCES: &str = "../../crates/syntax/src";
const LEXER_HEAD: &str = "// Generated from `tokens.logos` by `cargo xtask parser`. Do not edit.

use crate::formula::Comparison;
use crate::lexer::{Keyword, Shape};
use crate::ast::Mood;

";

fn main() -> Result<(), Box<dyn Error>> {
    let out = env::var("OUT_DIR")?;
    fs::write(format!("{out}/tokens.rs"), lexer()?)?;
    lalrpop::Configuration::new().set_out_dir(out).emit_rerun_directives(true).process_dir(SOURCES)
}

fn lexer() -> Result<String, Box<dyn Error>> {
    let path = format!("{SOURCES}/tokens.logos");
    println!("cargo:rerun-if-changed={path}");
    let source = fs::read_to_string(path)?;
    let mut code = logos_codegen::strip_attributes(source.parse()?);
    code.extend(logos_codegen::generate(source.parse()?));
    Ok(format!("{LEXER_HEAD}{}", prettyplease::unparse(&syn::parse2(code)?)))
}
