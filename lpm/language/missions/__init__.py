"""The statements of missions and safety cases: phases, proof tests and uncertain parameters."""
