"""A measurement repeated over λ, over a family or over a grid."""
