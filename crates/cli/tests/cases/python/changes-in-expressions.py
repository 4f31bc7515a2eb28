# run: check
# Each goal list is changed in an expression that may run never or often, or through an alias.
a, b, c, d, e, f, g, same = [["x"]], [["x"]], [["x"]], [["x"]], [["x"]], [["x"]], [["x"]], [["x"]]
(a or []).append(["y"])
[base.append("y") for base in b]
[c.append(["y"]) for _ in range(0)]
input() and d.append(["y"])
e.append(["y"]) if input() else None
input() and (lambda: f.append(["y"]))()


def add(*lists):
    lists[int(input())].append(["y"])


add(g)
print([len(same) for same in same], same or None, [base[0] for base in same].sort())
Agents = [Agent("A", ["ok"], a), Agent("B", ["ok"], b), Agent("C", ["ok"], c), Agent("D", ["ok"], d),
          Agent("E", ["ok"], e), Agent("F", ["ok"], f), Agent("G", ["ok"], g), Agent("H", ["ok"], same)]
