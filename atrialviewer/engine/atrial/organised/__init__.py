"""Flutter and atrial tachycardia: one wave that repeats, found and measured between the QRS complexes.

`screen` proposes cycles cheaply, `phase` follows each, `evidence` weighs it, `wave` parts it from the T wave, and
`search` runs them over a block.
"""
