SPACE = {"lower": 0, "upper": [1, 4, 1, 1], "kinds": ["real", "integer", "binary", "real"]}


def draw(run):
    shape = run.pop_size, run.space.dim
    return run.stream.rand(*shape) * (run.stream.rand(*shape) < 0.5)
