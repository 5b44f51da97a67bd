"""One given matrix: all of its states, an estimate at one energy, or one state in detail."""
