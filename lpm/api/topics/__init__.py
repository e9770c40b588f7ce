"""The methods of `System`, one base class for each topic. A method with a command asks `lpm.api.answers`."""
