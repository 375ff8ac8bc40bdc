SHARE = 0.3


def height(x):
    return 1 + x[:, 1:].sum(axis=1)
