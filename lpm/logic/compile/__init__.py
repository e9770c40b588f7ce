"""From a design's gates to a tree of independent modules."""
