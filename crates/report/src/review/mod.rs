//! Joins the JSON of several commands into one page, with a row for each requirement.

mod findings;

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use self::findings::{Finding, Kind, list, setting, text};
use crate::figures::counted;
use crate::html::page::{STYLE, render};
use crate::json::FORMAT;

/// What a command has written with `--json`.
#[derive(Clone, Debug)]
pub struct Document {
    pub(crate) name: String,
    pub(crate) json: Json,
}

impl Document {
    /// `name` is what messages and pages call it. The error says why the text is no such document.
    pub fn new(name: &str, text: &str) -> Result<Self, String> {
        let json: Json =
            serde_json::from_str(text).map_err(|error| format!("it is not JSON: {error}"))?;
        let document = Self { name: name.to_owned(), json };
        match document.json["format"].as_u64() {
            Some(format) if format > FORMAT.into() => {
                Err(format!("it has format {format}, from a later vgoal"))
            }
            Some(_) if document.command().is_some() => Ok(document),
            _ => Err("it has no results of a vgoal command".into()),
        }
    }

    /// Documents without `about` are known by their fields.
    fn command(&self) -> Option<&str> {
        let marks = [
            ("model", "verify"),
            ("basis", "prove"),
            ("points", "sweep"),
            ("scenarios", "quick"),
            ("seed", "simulate"),
        ];
        let marked = marks.into_iter().find(|(field, _)| self.json.get(field).is_some());
        self.json["about"]["command"].as_str().or(marked.map(|(_, command)| command))
    }

    /// Its consts, the number of its agents, and the flags that chose the scenario.
    fn fleet(&self) -> String {
        let about = &self.json["about"];
        let points = list(&self.json["points"]);
        let mut consts = about["consts"].clone();
        let mut parts = Vec::new();
        let varied = points.first().and_then(|point| point["params"].as_object());
        for (name, first) in varied.into_iter().flatten() {
            consts.as_object_mut().map(|consts| consts.shift_remove(name));
            let last = &points[points.len() - 1]["params"][name];
            parts.push(format!("{name} from {} to {}", text(first), text(last)));
        }
        parts.push(setting(&consts));
        let agents = about["agents"].as_u64().filter(|_| consts == about["consts"]);
        parts.extend(agents.map(|agents| counted(agents as usize, "agent")));
        parts.push(Vec::from_iter(list(&about["scenario"]).iter().map(text)).join(" "));
        parts.retain(|part| !part.is_empty());
        if parts.is_empty() { "an unknown fleet".into() } else { parts.join(", ") }
    }

    fn timing(&self) -> String {
        let summary = text(&self.json["timing"]["summary"]);
        match self.json["timing"]["lockstep"] == true {
            true => "lockstep".into(),
            false => summary.trim_start_matches("Timing: ").trim_end_matches('.').to_owned(),
        }
    }

    /// What it says of no one property.
    fn remarks(&self) -> Vec<String> {
        let json = &self.json;
        let mut remarks = Vec::from_iter(list(&json["problems"]).iter().map(text));
        remarks.extend(
            json.get("shard").map(|own| format!("only shard {}/{}", own["number"], own["of"])),
        );
        remarks.extend(
            json.get("verdict")
                .map(|verdict| format!("the log {} is {}", text(&json["log"]), text(verdict))),
        );
        remarks.extend(
            json.get("actions")
                .map(|count| format!("after {count} actions: {}", text(&json["ending"]))),
        );
        remarks.extend(
            json.get("runs").map(|runs| format!("{runs} runs of up to {} cycles", json["cycles"])),
        );
        remarks
    }

    /// Whether it tried, and a problem has kept it from an answer.
    fn gave_up_on(&self, finding: &Finding) -> bool {
        let name = format!("`{}`", finding.name);
        finding.kind == Kind::Unchecked
            && list(&self.json["problems"]).iter().any(|problem| text(problem).contains(&name))
    }

    fn is_troubled(&self) -> bool {
        !list(&self.json["problems"]).is_empty() || self.json["unexplained"].is_object()
    }
}

#[derive(Default)]
struct Row<'d> {
    name: String,
    /// A default property has none.
    formula: String,
    requirement: String,
    findings: Vec<(&'d Document, Finding)>,
}

impl Row<'_> {
    fn kind(&self) -> Kind {
        self.findings.iter().map(|(_, finding)| finding.kind).min().unwrap_or(Kind::Unchecked)
    }

    fn is_undecided(&self) -> bool {
        self.findings.iter().any(|(document, finding)| document.gave_up_on(finding))
    }

    fn json(&self) -> Json {
        let is_unchecked = self.kind() == Kind::Unchecked;
        let shown = self.findings.iter().filter(|(document, own)| {
            is_unchecked || own.kind != Kind::Unchecked || document.gave_up_on(own)
        });
        let findings = shown.map(|(document, own)| {
            json!({
                "value": own.value,
                "class": standing(own.kind).1,
                "remark": own.remark,
                "command": document.command(),
                "source": format!("{}; {} ({})", document.fleet(), document.timing(), document.name),
            })
        });
        let (word, class) = match self.kind() {
            Kind::Fails | Kind::Unchecked => standing(self.kind()),
            _ if self.is_undecided() => ("partly undecided", "notice"),
            kind => standing(kind),
        };
        json!({
            "name": self.name,
            "formula": self.formula,
            "requirement": self.requirement,
            "standing": {"text": word, "class": class},
            "findings": Json::from_iter(findings),
        })
    }
}

/// A word, and the class that colours it.
fn standing(kind: Kind) -> (&'static str, &'static str) {
    match kind {
        Kind::Fails => ("FAILS", "bad"),
        Kind::Holds => ("holds", "good"),
        Kind::Computed => ("computed", "figure"),
        Kind::Estimated => ("estimated", "figure"),
        Kind::Tested => ("only tested", "notice"),
        Kind::Trivial => ("trivial", "void"),
        Kind::Unchecked => ("nobody checked", "notice"),
    }
}

/// Properties of one name are one requirement, unless their formulas are known to differ.
fn rows(documents: &[Document]) -> Vec<Row<'_>> {
    let mut rows: Vec<Row<'_>> = Vec::new();
    let listed = |document: &Document| list(&document.json["about"]["properties"]).to_vec();
    for property in documents.iter().flat_map(listed) {
        let [name, formula, requirement] =
            ["name", "formula", "requirement"].map(|key| text(&property[key]));
        if rows.iter().all(|row| (&row.name, &row.formula) != (&name, &formula)) {
            rows.push(Row { name, formula, requirement, findings: Vec::new() });
        }
    }
    for document in documents {
        let listed = listed(document);
        for finding in findings::of_document(&document.json) {
            let formula = listed
                .iter()
                .find(|own| own["name"] == *finding.name)
                .map(|own| text(&own["formula"]));
            let is_it = |row: &Row<'_>| {
                row.name == finding.name && formula.as_ref().is_none_or(|own| *own == row.formula)
            };
            let index = rows.iter().position(is_it).unwrap_or_else(|| {
                rows.push(Row { name: finding.name.clone(), ..Row::default() });
                rows.len() - 1
            });
            rows[index].findings.push((document, finding));
        }
    }
    rows
}

fn banners(documents: &[Document], rows: &[Row<'_>]) -> Json {
    let mut banners = Vec::new();
    let mut add = |class: &str, text: String| banners.push(json!({"class": class, "text": text}));
    let versions: BTreeSet<_> =
        documents.iter().map(|own| own.json["about"]["sha256"].as_str()).collect();
    if versions.iter().flatten().count() > 1 {
        add("bad", "These results are about different versions of the file. The table of inputs tells them apart.".into());
    }
    if versions.contains(&None) {
        add("notice", "Some results do not say which version of the file they are about.".into());
    }
    let names = |kind| {
        let listed = rows
            .iter()
            .filter(|row| row.kind() == kind && (kind == Kind::Fails || !row.formula.is_empty()));
        Some(Vec::from_iter(listed.map(|row| &*row.name)).join(", "))
            .filter(|names| !names.is_empty())
    };
    let troubled =
        Vec::from_iter(documents.iter().filter(|own| own.is_troubled()).map(|own| &*own.name));
    match names(Kind::Fails) {
        Some(names) => add("bad", format!("Fails: {names}.")),
        None => add("good", "No property that was checked fails.".into()),
    }
    let undecided =
        Vec::from_iter(rows.iter().filter(|row| row.is_undecided()).map(|row| &*row.name));
    if !undecided.is_empty() {
        add("bad", format!("Undecided for some fleet or timing: {}.", undecided.join(", ")));
    }
    if !troubled.is_empty() {
        add("bad", format!("See the table of inputs for problems in {}.", troubled.join(", ")));
    }
    for (kind, title) in [
        (Kind::Unchecked, "Nobody checked"),
        (Kind::Tested, "Only tested"),
        (Kind::Trivial, "Trivial"),
    ] {
        names(kind).into_iter().for_each(|names| add("notice", format!("{title}: {names}.")));
    }
    banners.into()
}

/// One self-contained page that says for each requirement what was found, by which command and for
/// which fleet and timing, and what nobody checked.
pub fn review_html(documents: &[Document]) -> String {
    let rows = rows(documents);
    let files: BTreeSet<_> =
        documents.iter().filter_map(|own| own.json["about"]["file"].as_str()).collect();
    let input = |document: &Document| {
        let about = &document.json["about"];
        json!({
            "name": document.name,
            "command": document.command(),
            "file": text(&about["file"]),
            "version": about["sha256"].as_str().and_then(|digest| digest.get(..12)).unwrap_or("unknown"),
            "fleet": document.fleet(),
            "timing": document.timing(),
            "remarks": document.remarks().join("; "),
        })
    };
    let content = json!({
        "file": Some(Vec::from_iter(files).join(", ")).filter(|all| !all.is_empty()).unwrap_or("Results".into()),
        "banners": banners(documents, &rows),
        "rows": Json::from_iter(rows.iter().map(Row::json)),
        "inputs": Json::from_iter(documents.iter().map(input)),
        "style": STYLE,
    });
    render("review.html", &content).expect("the template fits what it is given")
}
