"""Files of eigenvalues, or of a matrix, as programs write them. `pipeline` names the stages."""
