"""A robot's drag and thrust, from a record of what it was told and how it moved."""
