"""Moist air, wet solids, isotherms and the material library.

The IDAES packages are in `moist_air` and `wet_solids`. Nothing is imported here, so that the
laws and the library can be used without loading IDAES.
"""
