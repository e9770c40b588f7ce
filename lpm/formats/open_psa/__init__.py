"""Reading and writing the Open-PSA Model Exchange Format."""
