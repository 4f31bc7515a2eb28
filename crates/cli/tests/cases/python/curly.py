# run: check
Agents = [Agent(“Bot”, [], [])]
