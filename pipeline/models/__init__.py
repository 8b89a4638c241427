"""Published formulas, as functions of plain numbers or arrays, in N, mm, degrees and kg/m³.

`catalogue.MODELS` names those that tests are compared with.
"""
