"""Trace the curves of events in two parameters, and label the regions between them.

Start at `plane`, which runs the stages: `curve_search` finds the curves, `arrangement` cuts the
frame into cells, `cells` finds their attractors, and `regions` assembles the result. The frame is
the rectangle of the two ranges, and geometry is done with it scaled to the unit square.
"""
