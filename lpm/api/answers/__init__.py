"""One module for each group of questions. The public methods and the commands both ask here."""
