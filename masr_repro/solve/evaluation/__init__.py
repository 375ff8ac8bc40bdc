"""What stands between a run and a user's costly function.

`guard` checks its values, `spread` shares a batch among workers, and `checkpoint` replays what is
on file. `setup` puts them together as a run's `score`, of which the algorithm sees nothing.
"""
