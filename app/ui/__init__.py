"""The workbench that `fluidry ui` serves: a page over the public functions.

`Workbench` and the tabs' own objects hold the work, which outlives any page. A page only shows them.
"""
