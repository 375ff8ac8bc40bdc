"""One problem of one's own: `minimize`, ask and tell, checkpoints, workers and the result."""
