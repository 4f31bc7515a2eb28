//! Seeded random scripts that share and change lists in many ways.
//!
//! In a template, `$F` is a list of strings, `$N` a list of such lists, `$f` and `$n` variables of
//! those types, `$s` a new string, `$B` a block, and `$u` a name of the template's own.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mix {
    Modelled,
    Everything,
}

/// The templates that the reader models exactly, and the others.
struct Templates(&'static [&'static str], &'static [&'static str]);

#[rustfmt::skip]
const FLAT: Templates = Templates(
    &[
        "[$s]", "$N[0]", "$N[-1]", "list($F)", "$F[:]", "$F.copy()", "copy.copy($F)", "($F + $F)",
        "copy.deepcopy($F)", "[*$F, $s]", "table['k']", "table.get('k')", "dict(table)['k']",
        "(lambda x=$F: x)()", "$F[::-1]", "first($N)", "pick(right=$F, left=$F)", "pick(*[$F, $F])",
        "{**table, 'j': $F}['k']", "pick(**{'left': $F, 'right': $F})", "($F * 2)[1:9]",
    ],
    &[
        "($F if input() else $F)", "($F or $F)", "unknown.same($F)", "next(iter($N))", "max($F, $F)",
        "min($N, key=len)", "[x for x in $F]", "Box($F).item", "Box($F).get()", "Box($F).view",
        "list(table.values())[0]", "table.get('none', $F)", "table.setdefault('k', $F)",
        "list(zip($N, $N))[0][1]", "dict([('k', $F)])['k']", "last($N)", "next(each($N))",
        "random.choice([$F])", "sum([$N], [])[0]", "getattr(Box($F), 'item')",
        "vars(Box($F))['item']", "Crate($F).item", "collections.deque($N).popleft()", "collections.OrderedDict(table)['k']", "$N[len($F) * 0]", "next(iter([]), $F)",
    ],
);

#[rustfmt::skip]
const NESTED: Templates = Templates(
    &[
        "[$F, $F]", "list($N)", "$N[:]", "copy.copy($N)", "copy.deepcopy($N)", "($N + [$F])",
        "([$F] * 2)", "[*$N]", "$N[::-1]", "list(gather($F, $F))",
    ],
    &[
        "[x for x in $N]", "sorted($N)", "list(reversed($N))", "list(map(lambda x: x, $N))",
        "list(each($N))", "($N if input() else $N)", "list(filter(None, $N))", "unknown.same($N)",
        "list(x for x in $N)", "list(itertools.chain($N, $N))", "$N[:len($F) + 1]",
    ],
);

#[rustfmt::skip]
const STATEMENTS: Templates = Templates(
    &[
        "$f = $F", "$n = $N", "$F.append($s)", "$N.append($F)", "$F.extend($F)", "$f += [$s]",
        "$N[0] = $F", "$N[0] += [$s]", "table['k'] = $F", "$f, $f = $F, $F", "$F.insert(0, $s)",
        "$N.reverse()", "$u = $F.append\n$u($s)", "print($F, len($N))", "tools.show($N)",
        "def $u(x=$F):\n x.append($s)\n$B\n$u()", "def $u():\n global a, b, c, g, h\n $B\n$B\n$u()",
        "$n = $n + [$F]\n$f = $n.pop()", "$n = [$F] + $N\ndel $n[0]", "print(($f := $F))",
        "$u = ($F,)\n$u2 = $u\n$u += ($F,)\n$n = list($u2)", "table.update({'k': $F})",
        "def $u(x):\n def inner(y):\n  nonlocal x\n  x = y\n inner($F)\n x.append($s)\n$u($F)",
        "def $u():\n $F.append($s)", "with io.StringIO() as out:\n out.write(str($N))\n $B",
    ],
    &[
        "if input():\n $B", "if input():\n $B\nelif input():\n $B\nelse:\n $B",
        "for _ in range(3):\n $B", "for $f in list($N):\n $B", "while input():\n $B\nelse:\n $B",
        "for _ in range(2):\n $B\n if input():\n  break\n $B",
        "for _ in range(2):\n if input():\n  $B\n  continue\n $B",
        "for _ in range(4):\n c.append($s)\n c = b\n b = a\n a = $F",
        "try:\n $B\n int(input() + '1')\n $B\nexcept ValueError:\n $B\nfinally:\n $B",
        "try:\n raise ValueError($F)\nexcept ValueError as error:\n error.args[0].append($s)",
        "with contextlib.suppress(ValueError):\n int(input() + '1')\n $B",
        "def $u():\n global a, b, c, g, h\n $B\n if input():\n  return\n $B\n$u()",
        "def $u():\n global a, b, c, g, h\n $B\nunknown.keep($u)\n$B\nunknown.fire()",
        "def $u():\n $F.append($s)\n yield\n$u2 = $u()\n$B\nlist($u2)",
        "$u = (x.append($s) for x in $N)\n$B\nany($u)", "$u = map(unknown.grow, $N)\n$B\n[*$u]",
        "$u = map(lambda x: $f.append(x), [$s])\n$B\nfor _ in zip($u, 'a'):\n pass",
        "$u = iter($n)\n$n[0] = $F\nnext($u).append($s)", "[x.append($s) for x in $N]",
        "unknown.grow($F)", "Box($F).add($s)", "Crate($F).add($s)", "list.append($F, $s)",
        "$u = Box($F)\n$u.item = $F\n$u.item += [$s]", "with Box($F) as $u:\n $u.append($s)",
        "match $N:\n case [$f, *_] if input():\n  $B\n case _:\n  $B", "input() and $F.append($s)",
        "@twice\ndef $u(x):\n x.append($s)\n$u($F)", "$F.sort(reverse=True)", "$N[:1] = $N",
        "$f, *$u = $N", "*_, $u = $N\n$u.append($s)", "functools.partial($F.append, $s)()",
        "for _, x in enumerate($N):\n x += [$s]", "for _, x in table.items():\n x.append($s)",
        "class $u:\n item = $F\n$u.item.append($s)", "$f *= 2", "table |= {'k': $F}",
        "sorted($N, key=lambda x: x.append($s) or 0)", "assert $F.append($s) is None",
        "print(f'{$f.reverse()}')", "[$f := x for x in g]", "globals()['a'] = $F",
        "$u = [lambda: $f.append($s)]\n$B\n$u[0]()", "table.update(k=$F)", "operator.iadd($F, [$s])",
        "$u = unknown.same([])\n$u.append($F)\n$B\n$u[0] += [$s]",
        "$u = unknown.same($n)\n$n[0] = $F\n$u[0][0] = $s", "random.Random(1).shuffle($F)",
        "class $u(list):\n def add(self): self[0].append($s)\n$u($N).add()",
        "def $u(x, n):\n if n:\n  return $u([x], n - 1)[0]\n return x\n$u($F, 2).append($s)",
        "$u = {}\nfor x in $N:\n $u.setdefault(1, []).append(x)\n$u[1][0].append($s)",
        "$u = [$F]\nif input():\n $u = [$F]\n$u.pop().append($s)",
        "$u = [$F]\nif input():\n $u = [$F]\n(x,) = $u + []\nx.append($s)",
        "$u = Box($F)\n$u.call = $F.append\n$u.call($s)", "copy.copy(Box($F)).add($s)",
        "if input():\n $u = $F.append\nelse:\n $u = print\n$u($s)",
    ],
);

const PRELUDE: &str = "\
import collections, contextlib, copy, functools, io, itertools, operator, random, tools, unknown
def first(items): return items[0]
def pick(left, right): return right
def gather(*items): return items
def last(items): return last(items[1:]) if items[1:] else items[0]
def each(items): yield from items
def twice(function):
 def wrapper(*given):
  function(*given)
  function(*given)
 return wrapper
class Box:
 def __init__(self, item): self.item = item
 def get(self): return self.item
 def add(self, entry): self.item.append(entry)
 @property
 def view(self): return self.item
 def __enter__(self): return self.item
 def __exit__(self, *_): self.item.reverse()
class Crate(Box):
 def __init__(self, item): super().__init__(item)
a, b, c = ['a'], ['b'], ['c']
g, h = [['g'], a], [['h']]
table = {'k': ['k']}
";

struct Generator {
    random: ChaCha8Rng,
    mix: Mix,
    names: usize,
}

impl Generator {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.random.random_range(0..options.len())]
    }

    fn choose(&mut self, templates: &Templates, depth: usize) -> String {
        let is_hard = self.mix == Mix::Everything && self.random.random_bool(0.4);
        let mut template = self.pick(if is_hard { templates.1 } else { templates.0 });
        while depth > 1 && template.contains("$B") {
            template = self.pick(templates.0);
        }
        self.expand(template, depth + 1)
    }

    fn expand(&mut self, template: &str, depth: usize) -> String {
        self.names += 1;
        let own_name = format!("u{}_", self.names);
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let is_variable = depth > 3 || self.random.random_bool(0.6);
            let filling = match &piece[..1] {
                "F" if !is_variable => self.choose(&FLAT, depth),
                "N" if !is_variable => self.choose(&NESTED, depth),
                "F" | "f" => self.pick(&["a", "b", "c"]).to_owned(),
                "N" | "n" => self.pick(&["g", "h"]).to_owned(),
                "u" => own_name.clone(),
                "s" => format!("'s{}'", self.random.random_range(0..1000)),
                _ => {
                    let indent = text.rsplit('\n').next().unwrap();
                    self.choose(&STATEMENTS, depth).replace('\n', &format!("\n{indent}"))
                }
            };
            text = text + &filling + &piece[1..];
        }
        text
    }
}

pub(crate) fn random_script(mix: Mix, seed: u64) -> String {
    let mut generator = Generator { random: ChaCha8Rng::seed_from_u64(seed), mix, names: 0 };
    let blocks = "$B\n".repeat(generator.random.random_range(1..7));
    let template = format!("{blocks}tools.interpreter([tools.Agent('R', $f, $n)])\n");
    PRELUDE.to_owned() + &generator.expand(&template, 0)
}
