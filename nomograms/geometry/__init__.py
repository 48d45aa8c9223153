"""Scales, their graduation, the constructions and their accuracy, in millimetres. Nothing here knows of fonts."""
