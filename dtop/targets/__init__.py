"""The kinds of target, and the layout of surveys.

`kind.TargetKind` says what a kind must supply, and `point`, `level_point`, `disc` and `line` each
implement it. `shapes.Shapes` holds the targets of a problem, and hands each question to their
kinds. A line that bends has a `centreline`.

`line_passes` lays out a drawn line or a `corridor`, by `simplification`, `line_fitting`, `swerves`
and `pieces`. `survey_rows` lays out an area. Both leave `turning_room` at the zones.

A new kind needs a module here and an entry in `shapes.KINDS`. With paths from `dtop/`, it needs:

- A public type: `places.py`, `problem.py`, `__init__.py`, and in `scene/` `arguments.py`,
  `statement.py` and `targets.py`.
- Its figures, such as a pass's length, as a field of `Shapes` and of `TargetKind`.
- Saving: `saved_plan.py` in `writers/` and in `readers/`, with a new version of the format.
- To be read from files: `readers/targets.py` and the readers that feed it, and for an option,
  `job/fields.py`, `job/problems.py` and the command in `cli/`.
- Cells in `graphs/cells.py`, whose bound for a problem with discs must cover it, or else a refusal
  of discs in `scene/targets.py`.
- If it has a track and a free heading: intervals of headings in `solving/continuous/`, which takes
  every track to have two fixed passes, or else a refusal in `solving/settings.py`.
"""
