"""The rules, to be read beside the statute: each recomputes or compares a kind of rate, and says what to blame."""
