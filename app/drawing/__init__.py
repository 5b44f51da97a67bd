"""Descriptions of plots, and their renderers for the page, print and CSV."""
