"""Cut sets and prime implicants of a target: truncating and writing them."""
