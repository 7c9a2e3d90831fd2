"""Simulated annealing on a plant.

| file        | job                                                       |
|-------------|-----------------------------------------------------------|
| `listing`   | a plan as one list of operations, and what a delay costs  |
| `moves`     | the changes that are tried                                |
| `ties`      | what to minimise among plans that are equally good        |
| `walk`      | one chain                                                 |
| `stretches` | a few chains, for a share of the budget                   |
"""
