"""Adapters for `vgoal run`: `vgoal.adapter` to write one, and `vgoal.vda5050` for vehicles."""
