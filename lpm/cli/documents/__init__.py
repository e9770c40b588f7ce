"""The commands that write pictures, reports and other formats."""
