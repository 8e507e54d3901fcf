"""The signal processing that methods are made of. ``help(qrslib)`` says which part serves which."""
