"""The statements that need a Markov chain: markov, crew and when."""
