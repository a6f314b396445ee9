"""Warren, Smith and Cybenko 2011: Mahalanobis distances between lanes."""
