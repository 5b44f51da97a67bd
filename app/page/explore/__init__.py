"""The Explore tab: the paper's model, with four sliders and three plots."""
