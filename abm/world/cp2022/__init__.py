"""The model behind DNB's uniform scenario sets.

It follows the Technical Appendix of the Commissie Parameters 2022, and takes its symbols.
"""
