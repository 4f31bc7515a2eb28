# run: check
Agents = [Agent("R", ["ok"], [])]
exec(open("more.py").read())
