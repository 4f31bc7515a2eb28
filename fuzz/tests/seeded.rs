//! A short, seeded round of each fuzzer: mutations of the fixtures and test cases.

use std::path::Path;

use vgoal_testkit::Dice;

fn files(folders: &[&str], extension: &str) -> Vec<Vec<u8>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let entries = folders.iter().flat_map(|folder| std::fs::read_dir(root.join(folder)).unwrap());
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension() == Some(extension.as_ref()));
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

fn mutate(dice: &mut Dice, samples: &[Vec<u8>]) -> Vec<u8> {
    const ODD: &[&str] = &[
        "“", "\u{a0}", "\r", "\t", "é", "e\u{301}", "\u{feff}", "\\", "\"", "1e400", "0,5", "((",
        "a-goal-", "🤖",
    ];
    let mut bytes = samples[dice.below(samples.len())].clone();
    for _ in 0..=dice.below(3) {
        let (start, other) = (dice.below(bytes.len() + 1), &samples[dice.below(samples.len())]);
        let (end, from) = (bytes.len().min(start + dice.below(8)), dice.below(other.len()));
        let replacement = match dice.below(4) {
            0 => Vec::new(),
            1 => dice.pick(ODD).into(),
            2 => vec![dice.below(256) as u8],
            _ => other[from..other.len().min(from + dice.below(30))].to_vec(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

fn round(target: fn(&[u8]) -> bool, samples: &[Vec<u8>], inputs: u64) {
    let accepted =
        (0..inputs).filter(|&seed| target(&mutate(&mut Dice::new(seed), samples))).count() as u64;
    assert!(
        accepted > inputs / 100 && accepted < inputs,
        "{accepted} of {inputs} inputs were accepted"
    );
}

#[test]
fn specifications() {
    let folders = [
        "fixtures",
        "crates/cli/tests/cases/corners",
        "crates/cli/tests/cases/errors",
        "crates/cli/tests/cases/warnings",
    ];
    round(vgoal_fuzz::specification, &files(&folders, "vgoal"), 1200);
}

#[test]
fn formulas() {
    let samples = [
        "(G F R.does-go) -> G (R.at(2) -> Y (!R.down S R.at(1)) | X (safe W final))",
        "AG (R.at(1) -> EF final) & !E [safe U \"halted\"] <-> AX TRUE",
        "P>=0.5 [F<=12 R.a-goal-at(2) | P<1 [X error]] => R<=2.5e0 [F final]",
        "P=? [!error U<=3 crash]",
        "R=? [F R.down]",
    ];
    round(vgoal_fuzz::formula, &samples.map(Vec::from), 2000);
}

#[test]
fn python_scripts() {
    round(vgoal_fuzz::python, &files(&["crates/cli/tests/cases/python"], "py"), 1200);
}
