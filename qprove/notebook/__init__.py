"""`%%qprove` cells. `magics` alone needs IPython: `cells` keeps their order, `runs` runs one, and `views` shows it."""
