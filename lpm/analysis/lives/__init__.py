"""The lives, in numbers, of systems and of the laws that are made of other laws."""
