"""What a plan maps: its photos, the ground that its lines cover, and the words for both.

A swath is the ground abeam of a line, within half its area's line spacing. A footprint is the
ground that one photo shows. A grid is a set of lines that cover an area once.
"""
