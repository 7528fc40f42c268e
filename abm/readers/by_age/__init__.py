"""Tables by age, for mortality and population.

`layout` finds them, `describing` says what each column is, and `figures` converts the wanted ones.
"""
