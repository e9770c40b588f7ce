"""Dynamic fault trees in the Galileo format; docs/galileo.md says what is covered."""
