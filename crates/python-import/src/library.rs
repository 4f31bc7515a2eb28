//! What is known of Python's built-ins and common libraries. Whatever is not here is unknown code.

fn is_among(name: &str, names: &str) -> bool {
    names.split_ascii_whitespace().any(|known| known == name)
}

/// What a script takes from the authors' modules.
pub(crate) fn is_tool(name: &str) -> bool {
    is_among(name, "Agent interpreter system_generation")
}

/// Built-ins that change nothing, and give a string, a number or the like.
pub(crate) fn is_scalar_builtin(name: &str) -> bool {
    is_among(
        name,
        "print len str repr ascii int float bool complex abs round pow divmod input format range \
         isinstance issubclass hasattr callable id hash ord chr bin hex oct bytes any all exit quit \
         dir slice",
    )
}

/// Built-ins that may do anything to their arguments.
pub(crate) fn is_other_builtin(name: &str) -> bool {
    is_among(
        name,
        "getattr setattr delattr vars super object type property staticmethod classmethod aiter anext",
    )
}

/// Functions and methods that give a new collection of their arguments' entries.
pub(crate) fn is_collecting(name: &str) -> bool {
    is_among(
        name,
        "list tuple set frozenset dict sorted reversed enumerate zip map filter iter copy keys \
         values items sample choices open",
    )
}

/// Functions and methods that may give one of their arguments, or an entry of one.
pub(crate) fn is_selecting(name: &str) -> bool {
    is_among(name, "min max next sum get pop setdefault")
}

pub(crate) fn is_reading_builtin(name: &str) -> bool {
    is_collecting(name) || is_selecting(name) || name.ends_with("Error") || name == "Exception"
}

/// Modules whose functions, `shuffle` apart, change no list or dict that they are given.
pub(crate) fn is_reading_module(name: &str) -> bool {
    is_among(
        name,
        "argparse copy csv datetime decimal fractions glob io itertools json logging math \
         matplotlib numpy os pandas pathlib pickle platform pprint psutil random re resource scipy \
         seaborn shutil statistics string subprocess sys tabulate tempfile textwrap time tqdm \
         traceback tracemalloc typing warnings yaml __future__",
    )
}

/// Classes that copy the collection that they are given.
pub(crate) fn is_collection_class(path: &str) -> bool {
    let name = path.strip_prefix("collections.").unwrap_or_default();
    is_among(name, "Counter OrderedDict defaultdict deque")
}

/// Modules of which a `*` brings no name that a specification would use.
pub(crate) fn is_standard_module(name: &str) -> bool {
    is_reading_module(name) || is_among(name, "collections functools operator dataclasses enum")
}

/// Methods of lists, dicts and sets that change their receiver.
pub(crate) fn is_changing_method(name: &str) -> bool {
    name.starts_with("__")
        || name.ends_with("_update")
        || is_among(
            name,
            "append extend insert remove pop popitem clear sort reverse update setdefault add discard",
        )
}

/// Methods that write their arguments out, whatever the receiver is.
pub(crate) fn is_output_method(name: &str) -> bool {
    is_among(name, "write writelines writerow writerows format join debug info warning error")
}

pub(crate) fn is_agent_field(name: &str) -> bool {
    is_among(name, "name beliefs belief_base goals goal_base")
}

/// Attributes through which any variable can be reached.
pub(crate) fn is_reflective_attribute(name: &str) -> bool {
    is_among(
        name,
        "__globals__ __closure__ __defaults__ __kwdefaults__ __code__ __builtins__ f_globals \
         f_locals gi_frame",
    )
}

/// Imported things through which any variable can be reached.
pub(crate) fn is_reflective_path(path: &str) -> bool {
    path.starts_with("__main__.")
        || is_among(
            path,
            "__main__ builtins.exec builtins.eval builtins.globals builtins.locals \
             builtins.__import__ builtins.__builtins__ sys.modules sys.settrace sys.setprofile \
             gc.get_objects gc.get_referrers",
        )
}

/// Special methods that are followed where Python calls them.
pub(crate) fn is_followed_special_method(name: &str) -> bool {
    is_among(name, "__init__ __post_init__ __call__ __enter__ __exit__")
}

/// Special methods whose result holds no object, so that they do no harm if they change nothing.
pub(crate) fn is_scalar_special_method(name: &str) -> bool {
    is_among(
        name,
        "__str__ __repr__ __format__ __len__ __bool__ __hash__ __contains__ __eq__ __ne__ __lt__ \
         __le__ __gt__ __ge__",
    )
}

pub(crate) fn last_segment(path: &str) -> &str {
    path.rsplit('.').next().unwrap_or(path)
}

pub(crate) fn first_segment(path: &str) -> &str {
    path.split('.').next().unwrap_or(path)
}
