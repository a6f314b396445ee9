"""The shape of whole days (Xu 2025) and of peak periods (Lam et al.)."""
