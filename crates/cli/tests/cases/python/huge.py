# run: check
a = ["x"]
b = [a] * 100000
Agents = [Agent("Bot", a, b)] * 100000
