"""A prior and error bars whose fine scales vary from place to place."""
