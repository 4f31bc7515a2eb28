//! Questions about a script that its syntax alone answers.

use std::collections::BTreeSet;

use ruff_python_ast::visitor::{Visitor, walk_expr, walk_pattern, walk_stmt};
use ruff_python_ast::{Expr, ExprContext, Pattern, Stmt, StmtClassDef, StmtFunctionDef};

use crate::library;

/// What must be known of the whole script before its first statement is followed.
#[derive(Default)]
pub(crate) struct Survey {
    /// The modules whose `Agent`, `interpreter` or `system_generation` is used.
    authors_modules: BTreeSet<String>,
    /// Those of the three that come from a module.
    pub(crate) imported_tools: BTreeSet<String>,
    /// Whether some `with` may swallow an exception.
    pub(crate) may_swallow_exceptions: bool,
    /// Each imported name, and the path that it stands for.
    imports: Vec<(String, String)>,
    /// The dotted names before `.Agent` and the like.
    tool_owners: BTreeSet<String>,
    bare_tools: BTreeSet<String>,
    star_modules: BTreeSet<String>,
    /// Whether a `*` of a standard module brings functions that change or hand on lists.
    has_changing_star: bool,
}

impl Survey {
    pub(crate) fn of(statements: &[Stmt]) -> Self {
        let mut survey = Self::default();
        survey.visit_body(statements);
        for (name, path) in &survey.imports {
            if survey.tool_owners.contains(name) {
                survey.authors_modules.insert(path.clone());
            }
        }
        if !survey.bare_tools.is_subset(&survey.imported_tools) {
            // Of several `*`, only the module's name can tell which brings the tools.
            for module in &survey.star_modules {
                let lowered = module.to_lowercase();
                let hints = ["agent", "interpreter", "generation"];
                if survey.star_modules.len() == 1 || hints.iter().any(|hint| lowered.contains(hint))
                {
                    survey.authors_modules.insert(module.clone());
                }
            }
        }
        survey
    }

    /// The authors' module from which a name that nothing assigns may have come.
    pub(crate) fn authors_star_module(&self) -> Option<&String> {
        let module = self.star_modules.intersection(&self.authors_modules).next();
        module.filter(|_| !self.has_changing_star)
    }

    pub(crate) fn is_from_authors(&self, path: &str) -> bool {
        let mut prefixes = path.match_indices('.').map(|(end, _)| &path[..end]).chain([path]);
        prefixes.any(|prefix| self.authors_modules.contains(prefix))
    }
}

impl<'a> Visitor<'a> for Survey {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::Import(import) => {
                for alias in &import.names {
                    let (name, path) = match &alias.asname {
                        Some(name) => (name.as_str(), alias.name.as_str()),
                        None => (library::first_segment(&alias.name), alias.name.as_str()),
                    };
                    self.imports.push((name.to_owned(), path.to_owned()));
                }
            }
            Stmt::ImportFrom(import) => {
                let module = import.module.as_ref().map_or("", |module| module.as_str());
                for alias in &import.names {
                    let name = alias.asname.as_ref().unwrap_or(&alias.name);
                    self.imports.push((name.to_string(), format!("{module}.{}", alias.name)));
                    if library::is_tool(&alias.name) {
                        self.authors_modules.insert(module.to_owned());
                        self.imported_tools.insert(alias.name.to_string());
                    } else if alias.name.as_str() == "*" && !library::is_standard_module(module) {
                        self.star_modules.insert(module.to_owned());
                    }
                    self.has_changing_star |= alias.name.as_str() == "*"
                        && matches!(
                            module,
                            "random" | "operator" | "functools" | "copy" | "itertools"
                        );
                    self.may_swallow_exceptions |= alias.name.as_str() == "suppress";
                }
            }
            Stmt::FunctionDef(function) => {
                let traits = Traits::of_body(&function.body);
                self.may_swallow_exceptions |=
                    function.name.as_str() == "__exit__" && traits.returns_value;
                self.may_swallow_exceptions |= traits.yields && traits.catches;
            }
            _ => {}
        }
        walk_stmt(self, statement);
    }

    fn visit_expr(&mut self, expression: &'a Expr) {
        match expression {
            Expr::Attribute(field) if library::is_tool(&field.attr) => {
                self.imported_tools.insert(field.attr.to_string());
                let mut owner = &*field.value;
                while let Expr::Attribute(outer) = owner {
                    owner = &outer.value;
                }
                self.tool_owners.extend(owner.as_name_expr().map(|name| name.id.to_string()));
            }
            Expr::Attribute(field) => {
                self.may_swallow_exceptions |= field.attr.as_str() == "suppress";
            }
            Expr::Name(name) if library::is_tool(&name.id) => {
                self.bare_tools.insert(name.id.to_string());
            }
            _ => {}
        }
        walk_expr(self, expression);
    }
}

/// What a piece of code does, leaving aside the functions that it defines.
#[derive(Default)]
pub(crate) struct Traits {
    pub(crate) yields: bool,
    pub(crate) may_change_something: bool,
    pub(crate) may_raise: bool,
    returns_value: bool,
    catches: bool,
}

impl Traits {
    pub(crate) fn of_body(statements: &[Stmt]) -> Self {
        let mut traits = Self::default();
        traits.visit_body(statements);
        traits
    }
}

impl<'a> Visitor<'a> for Traits {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::FunctionDef(_) | Stmt::ClassDef(_) => {
                self.may_change_something = true;
                self.may_raise = true;
                return;
            }
            Stmt::Return(exit) => self.returns_value |= exit.value.is_some(),
            Stmt::Assign(_) | Stmt::Expr(_) | Stmt::Pass(_) => {}
            Stmt::Global(_) | Stmt::Nonlocal(_) | Stmt::AugAssign(_) => {
                self.may_change_something = true;
                self.may_raise = true;
            }
            _ => {
                self.catches |= statement.as_try_stmt().is_some_and(|it| !it.handlers.is_empty());
                self.may_raise = true;
            }
        }
        walk_stmt(self, statement);
    }

    fn visit_expr(&mut self, expression: &'a Expr) {
        match expression {
            Expr::Yield(_) | Expr::YieldFrom(_) => self.yields = true,
            Expr::Call(call) => {
                let name = called_name(expression).unwrap_or_default();
                self.may_change_something |= match call.func.is_name_expr() {
                    true => !library::is_scalar_builtin(name),
                    false => !matches!(name, "format" | "join"),
                };
                if matches!(name, "append" | "Agent") {
                    let owner = call.func.as_attribute_expr().map(|field| &*field.value);
                    owner.into_iter().for_each(|owner| self.visit_expr(owner));
                    return self.visit_arguments(&call.arguments);
                }
            }
            Expr::Attribute(field) => self.may_change_something |= field.ctx != ExprContext::Load,
            Expr::Subscript(entry) => self.may_change_something |= entry.ctx != ExprContext::Load,
            _ => {}
        }
        self.may_raise |= match expression {
            Expr::List(list) => list.ctx != ExprContext::Load,
            Expr::Tuple(tuple) => tuple.ctx != ExprContext::Load,
            Expr::Name(_) | Expr::Dict(_) => false,
            _ => !expression.is_literal_expr(),
        };
        walk_expr(self, expression);
    }
}

/// The last name before the brackets of a call.
pub(crate) fn called_name(expression: &Expr) -> Option<&str> {
    last_name(&expression.as_call_expr()?.func)
}

pub(crate) fn last_name(expression: &Expr) -> Option<&str> {
    match expression {
        Expr::Name(name) => Some(&name.id),
        Expr::Attribute(field) => Some(&field.attr),
        _ => None,
    }
}

/// Whether it is `exit()`, `quit()` or `sys.exit()`.
pub(crate) fn is_exit(statement: &Stmt) -> bool {
    let call = statement.as_expr_stmt().and_then(|statement| statement.value.as_call_expr());
    match call.map(|call| &*call.func) {
        Some(Expr::Name(name)) => matches!(name.id.as_str(), "exit" | "quit"),
        Some(Expr::Attribute(field)) => {
            field.attr.as_str() == "exit" && last_name(&field.value) == Some("sys")
        }
        _ => false,
    }
}

/// Whether the script has its own copy of the authors' `Agent`, which only keeps its arguments.
pub(crate) fn is_plain_agent_class(class: &StmtClassDef) -> bool {
    let only_stores = |statement: &Stmt| match statement {
        Stmt::Assign(assign) => match &*assign.value {
            Expr::List(list) => list.elts.is_empty(),
            Expr::Dict(dict) => dict.items.is_empty(),
            value => value.is_name_expr() || value.is_literal_expr(),
        },
        Stmt::Expr(statement) => statement.value.is_literal_expr(),
        _ => statement.is_pass_stmt(),
    };
    let is_plain = |function: &StmtFunctionDef| {
        let mut defaults = function.parameters.iter().filter_map(|it| it.default());
        let names = Vec::from_iter(function.parameters.iter().map(|it| it.name().to_lowercase()));
        let is_in_order = names.get(2).is_some_and(|name| !name.contains("goal"));
        let is_empty = |it: &Expr| it.as_list_expr().is_some_and(|list| list.elts.is_empty());
        is_in_order
            && defaults.all(|default| default.is_none_literal_expr() || is_empty(default))
            && function.body.iter().all(only_stores)
    };
    let methods = class.body.iter().filter_map(Stmt::as_function_def_stmt);
    class.name.as_str() == "Agent"
        && class.arguments.as_ref().is_none_or(|bases| bases.is_empty())
        && methods.filter(|method| method.name.as_str() == "__init__").all(is_plain)
}

/// Whether a method of an `Agent` with this name is taken to change nothing.
pub(crate) fn sounds_harmless(method: &str) -> bool {
    ["get", "print", "show"].iter().any(|verb| method.starts_with(verb))
}

/// Whether such a method of the class does more than read, copy and print.
pub(crate) fn has_changing_getter(class: &StmtClassDef) -> bool {
    const READING: &[&str] =
        &["print", "len", "str", "repr", "list", "tuple", "copy", "deepcopy", "format", "join"];
    struct Changes(bool);
    impl Visitor<'_> for Changes {
        fn visit_stmt(&mut self, statement: &Stmt) {
            self.0 |= matches!(statement, Stmt::AugAssign(_) | Stmt::Global(_));
            walk_stmt(self, statement);
        }

        fn visit_expr(&mut self, expression: &Expr) {
            self.0 |= match expression {
                Expr::Attribute(field) => field.ctx != ExprContext::Load,
                Expr::Subscript(entry) => entry.ctx != ExprContext::Load,
                Expr::Call(_) => {
                    called_name(expression).is_none_or(|name| !READING.contains(&name))
                }
                _ => false,
            };
            walk_expr(self, expression);
        }
    }
    let mut changes = Changes(false);
    let methods = class.body.iter().filter_map(Stmt::as_function_def_stmt);
    for method in methods.filter(|method| sounds_harmless(&method.name)) {
        changes.visit_body(&method.body);
    }
    changes.0
}

/// The names that a pattern of a `match` assigns.
pub(crate) fn captured_names(pattern: &Pattern) -> Vec<&str> {
    struct Captures<'a>(Vec<&'a str>);
    impl<'a> Visitor<'a> for Captures<'a> {
        fn visit_pattern(&mut self, pattern: &'a Pattern) {
            let name = match pattern {
                Pattern::MatchAs(capture) => capture.name.as_ref(),
                Pattern::MatchStar(capture) => capture.name.as_ref(),
                Pattern::MatchMapping(mapping) => mapping.rest.as_ref(),
                _ => None,
            };
            self.0.extend(name.map(|name| name.as_str()));
            walk_pattern(self, pattern);
        }
    }
    let mut captures = Captures(Vec::new());
    captures.visit_pattern(pattern);
    captures.0
}
