"""Plain data: the formula graph, decision diagrams and the design."""
